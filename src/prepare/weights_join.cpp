#include "prepare/weights_join.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>
#include <utility>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "math/statistics.hpp"
#include "weights/id_reading.hpp"

namespace bml {
namespace {

class WeightsJoiner {
 public:
  WeightsJoiner(const WeightsFile& file, const WeightsSettings& setting, const std::vector<std::uint32_t>& groups,
                Dataset& dataset)
      : file_(file), setting_(setting), groups_(groups), dataset_(dataset) {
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
    if (named && reading.column != named) warn_if_nearly_usable(*named, reading);
    if (named && reading.column == named) {
      if (dataset_.id_column && named != dataset_.id_column) {
        dataset_.notes.push_back(
            fmt::format("{}: joined on the column {} that its header names, and not on data.id, {}. "
                        "neighbors.id chooses another.",
                        file_.source(), in_quotes(*named), in_quotes(dataset_.id_column.value_or(""))));
      }
    } else if (!warn_of_rivals(reading) && named && !reading.column) {
      dataset_.warnings.push_back(
          {"joined_by_row",
           fmt::format("The data lacks the column {} that neighbors.file names, so its ids are taken as "
                       "row numbers. If the rows are in another order, set neighbors.id.",
                       in_quotes(*named))});
    }
    return reading;
  }

 private:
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
      dataset_.notes.push_back(fmt::format("{}: matched {} with {} without regard to zeros in front, such as {}.",
                                           file_.source(), counted(reading.padded.size(), "id"), reading.words(),
                                           in_quotes(list_.ids[reading.padded[0]])));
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

  // A column that holds most of the ids is the one that was meant, and one bad cell should not change the join unseen.
  void warn_if_nearly_usable(const std::string& named, const IdReading& used) {
    const auto column = dataset_.id_columns.find(named);
    if (column == dataset_.id_columns.end()) return;
    const IdIndex index(column->second);
    const auto is_known = [&](const std::string& id) { return index.find(id).has_value(); };
    if (2 * std::count_if(list_.ids.begin(), list_.ids.end(), is_known) <= std::ssize(list_.ids)) return;
    const auto unknown = std::find_if_not(list_.ids.begin(), list_.ids.end(), is_known);
    dataset_.warnings.push_back(
        {"header_ids_unusable",
         fmt::format("neighbors.file names the column {}, but that {}, so its ids are taken as {}. The wrong choice "
                     "scrambles the graph. Correct the column, or set neighbors.id.",
                     in_quotes(named),
                     unknown != list_.ids.end() ? "lacks the id " + in_quotes(*unknown)
                                                : "repeats " + in_quotes(repeated_id(column->second).value_or("")),
                     used.words())});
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
    if (is_header) {
      drop_first_link();
      dataset_.notes.push_back(file_.source() + ": took its first line, which numbers the columns, as a header.");
    } else if (!rest.contains({1, 0})) {
      dataset_.warnings.push_back(
          {"numbered_header",
           "neighbors.file starts with 0,1, which is taken as a link but is also the header that pandas "
           "writes. Replace it with \"from,to\" if it is that; otherwise add such a header above it."});
    }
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

  // Returns the median length of the links under this reading of the ids, in the units of the coordinates.
  double link_length(const IdReading& reading, const Locations& locations) const {
    std::vector<double> lengths;
    for (const auto& link : list_.links) {
      const Row from = reading.rows[link.from];
      const Row to = reading.rows[link.to];
      if (from != IdIndex::dropped && to != IdIndex::dropped && from != to)
        lengths.push_back(locations.distance(locations.unit_of_row[from], locations.unit_of_row[to]));
    }
    return median(std::move(lengths));
  }

  // Ids from 1 to n may be the rows' positions, or any column that numbers the rows.
  bool warn_of_rivals(const IdReading& used) {
    std::vector<IdReading> readings{used};
    const auto consider = [&](IdReading rival) {
      const auto is_same = [&](const IdReading& known) { return known.rows == rival.rows; };
      if (rival.fits() && std::none_of(readings.begin(), readings.end(), is_same)) readings.push_back(std::move(rival));
    };
    if (has_id(list_, 0) || has_id(list_, dataset_.rows_read) || list_.units == dataset_.rows_read)
      consider(by_position());
    for (const std::string& name : dataset_.numberings) consider(by_column(name));
    if (readings.size() == 1) return false;

    std::vector<std::string> rivals;
    for (const IdReading& rival : std::span(readings).subspan(1)) rivals.push_back(rival.words());
    std::string advice =
        "Set neighbors.id to the right column (data.id does not settle it), or to false for row numbers.";
    if (dataset_.points) {
      const Locations locations = locate(*dataset_.points);
      std::vector<double> lengths;
      lengths.reserve(readings.size());
      for (const IdReading& reading : readings) lengths.push_back(link_length(reading, locations));
      const std::size_t best = std::min_element(lengths.begin(), lengths.end()) - lengths.begin();
      const std::size_t other = best == 0 ? std::min_element(lengths.begin() + 1, lengths.end()) - lengths.begin() : 0;
      advice = fmt::format(
          "The links are shortest by {} (median {:.4g}, against {:.4g}): if that is right, set neighbors.id to {}.",
          readings[best].words(), lengths[best], lengths[other], readings[best].setting());
    }
    dataset_.warnings.push_back(
        {"ambiguous_ids",
         fmt::format(
             "The ids of neighbors.file were taken as {}{}, but they also fit {}, which would give another graph. {}",
             used.words(), used.column ? ", which is data.id" : "", listed(rivals), advice)});
    return true;
  }

  const WeightsFile& file_;
  const WeightsSettings& setting_;
  const std::vector<std::uint32_t>& groups_;
  Dataset& dataset_;
  ListedLinks list_;
};

std::size_t count_one_way(std::vector<Link> links) {
  const auto before = [](Link a, Link b) { return a.first != b.first ? a.first < b.first : a.second < b.second; };
  std::sort(links.begin(), links.end(), before);
  links.erase(std::unique(links.begin(), links.end(), [&](Link a, Link b) { return !before(a, b); }), links.end());
  return std::count_if(links.begin(), links.end(), [&](Link link) {
    return !std::binary_search(links.begin(), links.end(), Link{link.second, link.first}, before);
  });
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
  if (const std::size_t one_way = setting.is_directed ? 0 : count_one_way(usable.links); one_way > 0) {
    dataset.warnings.push_back(
        {"one_way_links", fmt::format("neighbors.file lists {} in one direction only; made symmetric. To keep W as "
                                      "it is, set neighbors.directed to true.",
                                      counted(one_way, "link"))});
  }
  if (self_links > 0)
    dataset.warnings.push_back(
        {"self_links", fmt::format("neighbors.file lists {}; dropped.", counted(self_links, "self link"))});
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
  dataset.notes.push_back(source +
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
  dataset.notes.push_back(file.source() + ": applied within each value of neighbors.within.");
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
