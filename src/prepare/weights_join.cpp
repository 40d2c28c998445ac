#include "prepare/weights_join.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <utility>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "weights/link_evidence.hpp"

namespace bml {
namespace {

class WeightsJoiner {
 public:
  WeightsJoiner(const WeightsFile& file, const WeightsSettings& setting, const std::vector<std::uint32_t>& groups,
                Dataset& dataset)
      : file_(file), setting_(setting), groups_(groups), dataset_(dataset) {
    if (dataset.points) locations_ = locate(*dataset.points);
    std::vector<IdIndex> indexes;
    for (const auto& [name, ids] : dataset.id_columns) {
      if (name == dataset.id_column || name == setting.column) indexes.emplace_back(ids);
    }
    list_ = file.read(
        [&](const std::string& text) {
          return std::any_of(indexes.begin(), indexes.end(),
                             [&](const IdIndex& index) { return index.find(text).has_value(); });
        },
        setting.are_positions);
  }

  const ListedLinks& list() const { return list_; }

  IdReading reading() {
    if (list_.may_start_with_header) settle_first_line();
    IdReading reading = chosen_reading();
    require_fit(reading);
    report_loose_ids(reading);
    if (setting_.column || setting_.are_positions) return reading;

    const auto& named = file_.id_column();
    const bool is_as_named = named && reading.column == named;
    const std::vector<Pair> links = links_under(reading, list_);
    const LinkReach reach = locations_ ? reach_of(links, *locations_) : LinkReach::unknown;
    if ((!is_as_named || reach == LinkReach::random) && doubts_among_rivals(reading, links)) return reading;
    // Ids of the user's own can only mean their rows, so links that ignore the map are then meant, as in a network.
    if (reach == LinkReach::random &&
        (!reading.column || std::ranges::count(dataset_.numberings, reading.column) > 0)) {
      doubt_ids(
          fmt::format("Taken as {}, its ids link rows that are no nearer than any others, so the rows may be in "
                      "another order. Set neighbors.id to the column that they refer to; if such links are meant, "
                      "to {}.",
                      reading.words(), reading.setting()));
    } else if (named && !is_as_named) {
      screen_unused_header(*named, reading, reach);
    } else if (is_as_named && dataset_.id_column && named != dataset_.id_column) {
      note(
          fmt::format("joined on the column {} that its header names, and not on data.id, {}. neighbors.id chooses "
                      "another.",
                      in_quotes(*named), in_quotes(dataset_.id_column.value_or(""))));
    }
    return reading;
  }

 private:
  void note(const std::string& text) { dataset_.notes.push_back(without_folder(file_.source()) + ": " + text); }

  void doubt_ids(const std::string& text, Remedy remedy = {}) {
    dataset_.doubt({"ambiguous_ids", fmt::format("{} may not fit the rows. {}", file_.source(), text)},
                   std::move(remedy));
  }

  IdReading by_column(const std::string& name) const {
    return read_by_column(name, dataset_.id_columns.at(name), list_);
  }

  IdReading by_position() const { return read_by_position(dataset_.positions, list_); }

  // Under neighbors.within, each group may have every id.
  std::optional<std::string> repeat_in(const std::string& column) const {
    const RowIds& ids = dataset_.id_columns.at(column);
    const auto id = column == dataset_.id_column ? std::nullopt : repeated_id(ids);
    return id && !groups_.empty() ? RowsOfUnits(ids, groups_).repeated() : id;
  }

  // Whether the file just has more units than the data. Not so if all its ids fit as row numbers, which may be meant.
  bool covers_more_units(const IdReading& reading) const {
    return lacks_only_whole_units(reading, list_) && !by_position().fits();
  }

  IdReading chosen_reading() const {
    if (setting_.column) return by_column(*setting_.column);
    if (setting_.are_positions || list_.are_positions) return by_position();
    const auto fallback = [&] { return dataset_.id_column ? by_column(*dataset_.id_column) : by_position(); };
    if (const auto& named = file_.id_column(); named && dataset_.id_columns.contains(*named) && !repeat_in(*named)) {
      if (IdReading reading = by_column(*named); reading.fits() || (covers_more_units(reading) && !fallback().fits()))
        return reading;
    }
    return fallback();
  }

  void report_loose_ids(const IdReading& reading) {
    if (!reading.padded.empty()) {
      note(fmt::format("matched {} with {} without regard to zeros in front, such as {}.",
                       counted(reading.padded.size(), "id"), reading.words(), in_quotes(list_.ids[reading.padded[0]])));
    }
    if (reading.fits()) return;
    std::vector<std::string> ids;
    ids.reserve(reading.unknown.size());
    for (const std::uint32_t place : reading.unknown) ids.push_back(printable(list_.ids[place]));
    const auto is_lost = [&](const ListedLinks::Entry& link) {
      return std::ranges::binary_search(reading.unknown, link.from) ||
             std::ranges::binary_search(reading.unknown, link.to);
    };
    dataset_.warnings.push_back(
        {"units_not_in_data",
         fmt::format("neighbors.file has {} that the data lacks: {}. Dropped the {} listed from or to them. If the "
                     "data should have them, check {}.",
                     counted(ids.size(), "unit"), listed(ids, 5),
                     counted(std::ranges::count_if(list_.links, is_lost), "link"), reading.words())});
  }

  // The header names a column that cannot serve, so the reading in use needs other support.
  void screen_unused_header(const std::string& named, const IdReading& used, LinkReach reach) {
    std::string fault = "the data lacks it";
    // A column that numbers the rows in their order shows that they have not been moved.
    bool is_supported = used.column || std::ranges::any_of(dataset_.numberings, [&](const std::string& name) {
                          return by_column(name).rows == used.rows;
                        });
    if (dataset_.id_columns.contains(named)) {
      const IdReading meant = by_column(named);
      const auto repeat = repeat_in(named);
      fault = meant.fits() ? "that repeats " + in_quotes(repeat.value_or(""))
                           : "that lacks the id " + in_quotes(list_.ids[meant.unknown[0]]);
      // A column that holds most of the ids is the one that was meant, and one bad cell must not change the join.
      if (2 * meant.unknown.size() < list_.ids.size()) {
        is_supported = std::ranges::equal(meant.rows, used.rows,
                                          [](Row own, Row other) { return own == other || own == IdIndex::dropped; });
      }
    }
    const std::string found = fmt::format("header names the column {}, but {}", in_quotes(named), fault);
    if (is_supported || reach == LinkReach::near)
      return note(fmt::format("its {}, so its ids are taken as {}.", found, used.words()));
    doubt_ids(fmt::format("Its {}. Correct the data, or set neighbors.id to {} if the ids are {}.", found,
                          used.setting(), used.words()));
  }

  void require_fit(const IdReading& reading) const {
    const std::size_t unknown = reading.fits() ? 0 : reading.unknown[0];
    if (reading.column) {
      if (const auto id = repeat_in(*reading.column)) {
        fail(
            "neighbors.id is {}, in which {} is repeated{}. Name a column that has its own id for each row, or set "
            "data.panel.",
            reading.setting(), in_quotes(*id), groups_.empty() ? "" : " within one value of neighbors.within");
      }
      if (reading.fits() || covers_more_units(reading)) return;
      fail(
          "{}, line {}: the data has no id {} in {}. Set neighbors.id to the column that this file refers to, or to "
          "false for row numbers.",
          file_.source(), list_.first_lines[unknown], in_quotes(list_.ids[unknown]), reading.words());
    }
    const std::size_t rows = dataset_.rows_read;
    const std::string advice = fmt::format(
        "As row numbers, its ids must run from 0 or from 1 over all {}. Set neighbors.id or data.id to a column{}.",
        counted(rows, "row"),
        file_.id_column() && !setting_.are_positions ? "; the data lacks the header's " + in_quotes(*file_.id_column())
                                                     : "");
    if (list_.units.value_or(rows) != rows)
      fail("{}, line 1: it is for {}. {}", file_.source(), counted(*list_.units, "unit"), advice);
    if (!reading.fits())
      fail("{}, line {}: the id {} is not a row's number. {}", file_.source(), list_.first_lines[unknown],
           in_quotes(list_.ids[unknown]), advice);
    if (!list_.are_positions && !has_id(list_, 0) && !has_id(list_, rows))
      fail("{} has neither the id 0 nor {}, so it may count from either. {}", file_.source(), rows, advice);
  }

  // Decides whether a first line "0,1" is pandas' header or a link. It is a header if it does not fit the data, or if
  // it is the only link without its reverse. It is a link if the reverse is there.
  void settle_first_line() {
    std::set<std::pair<std::uint32_t, std::uint32_t>> rest;
    for (const auto& link : std::span(list_.links).subspan(1)) rest.emplace(link.from, link.to);
    const auto has_reverse = [&](const auto& link) { return rest.contains({link.second, link.first}); };
    const bool is_header = rest.contains({0, 1}) || !chosen_reading().fits() ||
                           (!rest.empty() && std::all_of(rest.begin(), rest.end(), has_reverse));
    if (!is_header && rest.contains({1, 0})) return;
    const std::optional<bool> is_link = is_header ? false : is_first_link_near();
    if (!is_link) {
      dataset_.doubt({"numbered_header",
                      fmt::format(R"({} starts with 0,1, which may be a link or the header that pandas writes. )"
                                  R"(Replace it with "from,to" if it is a header; otherwise add that line above it.)",
                                  file_.source())});
    } else if (*is_link) {
      note("took its first line, 0,1, as a link, since those rows are near each other.");
    } else {
      drop_first_link();
      note("took its first line, which numbers the columns, as a header.");
    }
  }

  // The first link is near if one of its ends has another as long, and far if it is much longer than any other.
  std::optional<bool> is_first_link_near() const {
    if (!locations_) return std::nullopt;
    const IdReading reading = chosen_reading();
    const Pair first = ordered_pair(reading.rows[list_.links[0].from], reading.rows[list_.links[0].to]);
    if (first.second == IdIndex::dropped) return true;
    const double length = mean_length({first}, *locations_);
    double longest = 0;
    for (const Pair link : links_under(reading, list_)) {
      if (link == first) continue;
      const double other = mean_length({link}, *locations_);
      if (other >= length && (link.first == first.first || link.first == first.second || link.second == first.first ||
                              link.second == first.second))
        return true;
      longest = std::max(longest, other);
    }
    return longest > 0 && length > 1.5 * longest ? std::optional(false) : std::nullopt;
  }

  // Removes the first link, and any id that only it mentions.
  void drop_first_link() {
    ListedLinks rest{.has_values = list_.has_values};
    std::vector<std::optional<std::uint32_t>> places(list_.ids.size());
    const auto place_of = [&](std::uint32_t id) {
      if (!places[id]) {
        places[id] = rest.ids.size();
        rest.ids.push_back(list_.ids[id]);
        rest.first_lines.push_back(list_.first_lines[id]);
      }
      return *places[id];
    };
    for (const auto& link : std::span(list_.links).subspan(1))
      rest.links.push_back({place_of(link.from), place_of(link.to), link.value, link.line});
    list_ = std::move(rest);
  }

  // Ids from 1 to n may be the rows' positions, or any column that numbers the rows. If those give several graphs, the
  // one whose links are clearly the shortest is right. Returns whether the reading in use is in doubt.
  bool doubts_among_rivals(const IdReading& used, const std::vector<Pair>& used_links) {
    std::vector<IdReading> readings{used};
    std::vector<std::vector<Pair>> graphs{used_links};
    const auto consider = [&](IdReading rival) {
      if (!rival.fits() || rival.rows == used.rows) return;
      std::vector<Pair> links = links_under(rival, list_);
      if (std::ranges::count(graphs, links) > 0) return;
      readings.push_back(std::move(rival));
      graphs.push_back(std::move(links));
    };
    for (const std::string& name : dataset_.numberings) consider(by_column(name));
    if (has_id(list_, 0) || has_id(list_, dataset_.rows_read) || list_.units == dataset_.rows_read)
      consider(by_position());
    if (readings.size() == 1) return false;

    std::vector<std::string> words;
    words.reserve(readings.size());
    for (const IdReading& reading : readings) words.push_back(reading.words());
    const std::string found = fmt::format("ids fit {}, which give different graphs", fmt::join(words, " and "));
    const auto best = std::ranges::find_if(graphs, [&](const std::vector<Pair>& links) {
      const auto is_beaten = [&](const auto& other) {
        return &other == &links || is_clearly_shorter(links, other, *locations_);
      };
      return locations_ && std::ranges::all_of(graphs, is_beaten) && reach_of(links, *locations_) != LinkReach::random;
    });
    if (best == graphs.end()) {
      doubt_ids(
          fmt::format("Its {}. Set neighbors.id to the right column (data.id does not settle it), or to false for "
                      "row numbers.",
                      found));
      return true;
    }
    const IdReading& shortest = readings[best - graphs.begin()];
    const std::string choice =
        fmt::format("its {}. Took {}, whose links are clearly the shortest.", found, shortest.words());
    if (best == graphs.begin()) {
      note(choice);
      return false;
    }
    doubt_ids(
        fmt::format("Its {}. The links are clearly the shortest by {}, so set neighbors.id to {}.", found,
                    shortest.words(), shortest.setting()),
        {without_folder(file_.source()) + ": " + choice, [id = shortest.column ? Json(*shortest.column) : Json(false)](
                                                             Json& config) { config["neighbors"]["id"] = id; }});
    return true;
  }

  const WeightsFile& file_;
  const WeightsSettings& setting_;
  const std::vector<std::uint32_t>& groups_;
  Dataset& dataset_;
  std::optional<Locations> locations_;
  ListedLinks list_;
};

// Pairs have no direction, so it matters only to lags. A file that lists no link both ways lists each one once.
void screen_one_way_links(std::vector<Link> links, const WeightsSettings& setting, Dataset& dataset) {
  const auto before = [](Link a, Link b) { return a.first != b.first ? a.first < b.first : a.second < b.second; };
  std::sort(links.begin(), links.end(), before);
  links.erase(std::unique(links.begin(), links.end(), [&](Link a, Link b) { return !before(a, b); }), links.end());
  const std::size_t one_way = std::count_if(links.begin(), links.end(), [&](Link link) {
    return !std::binary_search(links.begin(), links.end(), Link{link.second, link.first}, before);
  });
  if (one_way == 0) return;
  const std::string found = fmt::format("neighbors.file lists {} in one direction only", counted(one_way, "link"));
  if (dataset.roles.has_lag && !setting.is_directed && one_way < links.size()) {
    dataset.doubt(
        {"one_way_links", found + ", and the model's lags depend on that. Set neighbors.directed to true to "
                                  "keep W as it is, as spdep and libpysal do, or to false to make it symmetric."});
  } else {
    dataset.notes.push_back(found + "; made symmetric. neighbors.directed keeps W as it is.");
  }
}

// Drops the links of rows that are not used, and those of a row to itself.
SparseWeights usable_links(const SparseWeights& all, const WeightsSettings& setting, Dataset& dataset) {
  SparseWeights usable;
  std::size_t self_links = 0;
  for (std::size_t index = 0; index < all.links.size(); ++index) {
    const Link link = all.links[index];
    if (link.first == IdIndex::dropped || link.second == IdIndex::dropped) continue;
    self_links += link.first == link.second ? 1 : 0;
    if (link.first == link.second) continue;
    usable.links.push_back(link);
    if (!all.values.empty()) usable.values.push_back(all.values[index]);
  }
  if (!setting.is_directed.value_or(false)) screen_one_way_links(usable.links, setting, dataset);
  if (self_links > 0)
    dataset.notes.push_back(fmt::format("neighbors.file lists {}; dropped.", counted(self_links, "self link")));
  return usable;
}

bool is_usable_weight(double value) { return value >= 0 && value < 1e100; }

bool differ_within_a_row(const LentLinks& lent, std::size_t rows) {
  std::vector<double> last(lent.values.empty() ? 0 : rows, missing);
  for (std::size_t index = 0; index < lent.values.size(); ++index) {
    const double before = std::exchange(last[lent.links[index].first], lent.values[index]);
    if (!std::isnan(before) && before != lent.values[index]) return true;
  }
  return false;
}

void note_unused_weights(const std::string& source, Dataset& dataset) {
  dataset.notes.push_back(without_folder(source) +
                          R"(: its weights are not used, only who is linked, so all of a row's neighbors count alike. )"
                          R"(Set neighbors.values to "file" to use them, or to "binary" to accept that.)");
}

SparseWeights within_each_group(const SparseWeights& of_units, const RowsOfUnits& units) {
  SparseWeights joined;
  for (std::size_t index = 0; index < of_units.links.size(); ++index) {
    for (const auto& [first, second] : units.couples(of_units.links[index].first, of_units.links[index].second)) {
      joined.links.push_back({first, second});
      if (!of_units.values.empty()) joined.values.push_back(of_units.values[index]);
    }
  }
  return joined;
}

}  // namespace

void add_weights_needs(DataNeeds& needs, const WeightsFile& file, const WeightsSettings& setting) {
  if (setting.are_positions) return;
  const auto& column = setting.column ? setting.column : file.id_column();
  if (column) (setting.column ? needs.link_ids : needs.optional_link_ids).push_back(*column);
  if (column) needs.fallback_id = column;
  needs.seeks_numberings = needs.seeks_numberings || !setting.column;
}

SparseWeights join_weights(const WeightsFile& file, const WeightsSettings& setting,
                           const std::vector<std::uint32_t>& groups, Dataset& dataset) {
  WeightsJoiner joiner(file, setting, groups, dataset);
  const IdReading reading = joiner.reading();
  const std::vector<Row>& rows = reading.rows;
  const ListedLinks& list = joiner.list();

  std::vector<std::size_t> record_line(dataset.table.rows());
  for (const auto& [id, line] : list.records) {
    if (rows[id] == IdIndex::dropped) continue;
    if (const std::size_t earlier = std::exchange(record_line[rows[id]], line); earlier != 0)
      fail("{}, line {}: the id {} already has a record, on line {}. Remove one.", file.source(), line,
           in_quotes(list.ids[id]), earlier);
  }
  SparseWeights all;
  all.links.reserve(list.links.size());
  for (const auto& entry : list.links) {
    all.links.push_back({rows[entry.from], rows[entry.to]});
    if (!setting.takes_values) continue;
    if (!is_usable_weight(entry.value)) {
      fail(R"({}, line {}: the link has {}, and neighbors.values is "file". {}, or use "binary".)", file.source(),
           entry.line, std::isnan(entry.value) ? "no weight" : fmt::format("the weight {}", entry.value),
           std::isnan(entry.value) ? "Give a file with weights" : "Give a finite one that is not negative");
    }
    all.values.push_back(entry.value);
  }

  if (list.has_values && !setting.settles_values) note_unused_weights(file.source(), dataset);
  SparseWeights usable = usable_links(all, setting, dataset);
  if (groups.empty() || !reading.column || !repeated_id(dataset.id_columns.at(*reading.column))) return usable;
  dataset.notes.push_back(without_folder(file.source()) + ": applied within each value of neighbors.within.");
  return within_each_group(usable, RowsOfUnits(dataset.id_columns.at(*reading.column), groups));
}

SparseWeights join_lent_links(const LentLinks& lent, const WeightsSettings& setting, Dataset& dataset) {
  if (setting.column) fail("links in memory refer to the positions of rows, and not to ids. Leave neighbors.id out.");
  std::vector<Row> row_at(dataset.rows_read, IdIndex::dropped);
  const std::vector<double>& numbers = dataset.positions.kept.numbers;
  for (Row row = 0; row < numbers.size(); ++row) row_at[static_cast<std::size_t>(numbers[row]) - 1] = row;
  std::vector<Link> links;
  links.reserve(lent.links.size());
  for (const Link link : lent.links) {
    if (std::max(link.first, link.second) >= row_at.size()) {
      fail("link {} joins the rows {} and {}, but {} has {}. Count them from 0.", links.size() + 1, link.first,
           link.second, dataset.table.source, counted(row_at.size(), "row"));
    }
    links.push_back({row_at[link.first], row_at[link.second]});
  }
  if (lent.values.size() != links.size() && (setting.takes_values || !lent.values.empty()))
    fail("the links in memory have {} for {}. Give one for each.", counted(lent.values.size(), "value"),
         counted(links.size(), "link"));
  if (!setting.settles_values && differ_within_a_row(lent, row_at.size())) note_unused_weights("neighbors", dataset);
  if (!setting.takes_values) return usable_links({std::move(links)}, setting, dataset);
  if (const auto bad = std::ranges::find_if_not(lent.values, is_usable_weight); bad != lent.values.end())
    fail(R"(link {} has the weight {}. Give a finite one that is not negative, or set neighbors.values to "binary".)",
         bad - lent.values.begin() + 1, *bad);
  return usable_links({std::move(links), {lent.values.begin(), lent.values.end()}}, setting, dataset);
}

}  // namespace bml
