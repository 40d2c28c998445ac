#include "weights/weights_file.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "csv/header.hpp"
#include "read/data_source.hpp"
#include "weights/arcgis_weights.hpp"
#include "weights/weights_matrix.hpp"
#include "weights/word_lines.hpp"

namespace bml {
namespace {

// Says which cells of a row in an edge list hold the two ids and the weight.
struct LinkColumns {
  std::size_t from;
  std::size_t to;
  // This lies past the end of the row if there is no weight.
  std::size_t weight;
  std::size_t most;
};

std::size_t position_starting(const std::vector<std::string>& names, std::initializer_list<std::string_view> starts) {
  const auto is_it = [&](const std::string& name) {
    return std::ranges::any_of(starts,
                               [&](std::string_view start) { return (lower_case(name) + "_").starts_with(start); });
  };
  return std::ranges::find_if(names, is_it) - names.begin();
}

// Finds the columns that are named like the two ends of a link, such as "from" and "to".
std::optional<std::pair<std::size_t, std::size_t>> named_ends(const std::vector<std::string>& names) {
  const std::size_t from = position_starting(names, {"from", "source", "focal", "origin"});
  const std::size_t to = position_starting(names, {"to_", "to.", "toid", "target", "neighbo", "dest"});
  if (std::max(from, to) < names.size()) return std::pair(from, to);
  // ArcGIS puts NID after the id's own name.
  const std::size_t neighbor = position_starting(names, {"nid_"});
  return neighbor > 0 && neighbor < names.size() ? std::optional(std::pair(neighbor - 1, neighbor)) : std::nullopt;
}

// Infers the columns from the header, if any, and the first link. R's row names have an empty header cell, or none.
LinkColumns link_columns(std::vector<std::string> names, const WordLines& first_link) {
  // A single cell is a title.
  if (names.size() < 2) return {0, 1, 2, 3};
  if (!names[0].empty() && first_link.words.size() == names.size() + 1) names.insert(names.begin(), "");
  const std::size_t weight = position_starting(names, {"w"});
  if (const auto ends = named_ends(names)) return {ends->first, ends->second, weight, names.size()};

  const std::size_t first = names[0].empty() ? 1 : 0;
  if (names.size() == first + 2) return {first, first + 1, names.size(), names.size()};
  if (names.size() == first + 3 && (weight == first + 2 || position_starting(names, {"dist"}) == first + 2))
    return {first, first + 1, weight == first + 2 ? weight : names.size(), names.size()};
  first_link.refuse(R"(the header does not tell which columns hold the two ids. Name them "from" and "to".)");
}

// Without a header, three cells may also be a row's number and two ids, as R and pandas write them.
class RowNumberDoubt {
 public:
  void add(const std::vector<std::string>& words, const IdTest& is_id) {
    if (!is_possible_) return;
    const auto number = parse_count(words[0]);
    if (rows_ == 0) {
      first_number_ = number == 0 ? 0 : 1;
      first_last_cell_ = words.back();
    }
    is_possible_ = words.size() == 3 && number == first_number_ + rows_++ && (parse_count(words[2]) || is_id(words[2]));
    last_cell_varies_ = last_cell_varies_ || words.back() != first_last_cell_;
  }

  bool stands() const { return is_possible_ && last_cell_varies_; }

 private:
  std::size_t rows_ = 0;
  std::size_t first_number_ = 0;
  std::string first_last_cell_;
  bool is_possible_ = true;
  bool last_cell_varies_ = false;
};

}  // namespace

WeightsFile::WeightsFile(const Path& path, Inputs& inputs) : path_(path), inputs_(inputs), source_(shown(path)) {
  std::string name = lower_case(path.filename().string());
  if (name.ends_with(".gz")) name.resize(name.size() - 3);
  if (name.ends_with(".gal")) format_ = Format::gal;
  if (name.ends_with(".gwt") || name.ends_with(".kwt")) format_ = Format::gwt;
  if (name.ends_with(".swm") || name.ends_with(".dbf")) {
    format_ = name.ends_with(".swm") ? Format::swm : Format::dbf;
    id_column_ = format_ == Format::swm ? swm_id_column(inputs.bytes(path), source_) : dbf_id_column(path, inputs);
    if (id_column_->empty() || same_letters(*id_column_, "unknown")) id_column_.reset();
    return;
  }
  cells_ = cells_as_csv(path, inputs);
  text_ = cells_ ? *cells_ : inputs.kept_text(path);
  if (format_ != Format::text) read_header();
}

// The header is "49" or "0 49 layer ID" for 49 units. The leading flag may be 1, and the layer's name may have spaces.
void WeightsFile::read_header() {
  WordLines lines(text_, ' ', source_);
  if (!lines.next()) fail("{} is empty. Export the weights again.", source_);
  const std::vector<std::string>& words = lines.words;
  if (format_ == Format::gwt && words.size() == 3 && parse_weight(words[2])) return;
  has_header_ = true;
  if (words.size() == 1 || words[0] == "0" || words[0] == "1") units_ = parse_count(words[words.size() == 1 ? 0 : 1]);
  if (!units_) lines.refuse("this is not a header. It should be the number of units, or \"0 number layer id_column\".");
  const std::string last = lower_case(words.back());
  if (words.size() > 3 && last != "unknown" && last != "na") id_column_ = words.back();
}

ListedLinks WeightsFile::read(const IdTest& is_id, bool by_position) const {
  if (format_ == Format::swm) return read_swm(inputs_.bytes(path_), source_);
  if (format_ == Format::dbf) return read_dbf_weights(path_, inputs_);
  if (format_ != Format::text) {
    ListedLinks list = format_ == Format::gal ? read_gal() : read_gwt();
    list.units = units_;
    return list;
  }
  if (is_matrix_market(text_)) return read_matrix_market(text_, source_);
  const auto is_link_header = [](const std::vector<std::string>& names) { return named_ends(names).has_value(); };
  const auto delimiter = matrix_delimiter(text_, is_link_header);
  return delimiter ? read_square_matrix(text_, *delimiter, source_, is_id, by_position) : read_csv(is_id);
}

ListedLinks WeightsFile::read_gal() const {
  LinkCollector collector;
  WordLines lines(text_, ' ', source_);
  lines.next();
  std::size_t records = 0;
  for (std::string id; lines.next(); ++records) {
    const auto count = lines.words.size() == 2 ? parse_count(lines.words[1]) : std::nullopt;
    if (!count) {
      lines.refuse(
          fmt::format("expected an id and its number of neighbors. {}",
                      records == 0 ? "Is this a GAL file?" : "Check the count of the id " + in_quotes(id) + " above."));
    }
    id = lines.words[0];
    collector.add_record(id, lines.line);
    if (*count == 0) continue;
    const std::size_t listed = lines.next() ? lines.words.size() : 0;
    if (listed != *count) {
      lines.refuse(fmt::format("the id {} has a count of {}, but its list has {}. Correct one of them.", in_quotes(id),
                               *count, listed));
    }
    for (const std::string& neighbor : lines.words) collector.add_link(id, neighbor, lines.line);
  }
  if (records != *units_) {
    fail("{}, line 1: the header says {}, but the file has {}. It may be cut short; export it again.", source_,
         counted(*units_, "unit"), grouped(records));
  }
  return std::move(collector.list);
}

ListedLinks WeightsFile::read_gwt() const {
  LinkCollector collector;
  WordLines lines(text_, ' ', source_);
  if (has_header_) lines.next();
  while (lines.next()) {
    if (lines.words.size() != 3 || !parse_weight(lines.words[2]))
      lines.refuse("expected two ids and a weight. Correct or remove the line.");
    collector.add_link(lines.words[0], lines.words[1], lines.line, parse_weight(lines.words[2]));
  }
  return std::move(collector.list);
}

// Reads an edge list with an optional header. Each row has two ids and perhaps a weight, where 0 means no link.
ListedLinks WeightsFile::read_csv(const IdTest& is_id) const {
  using Words = std::vector<std::string>;
  LinkCollector collector;
  WordLines lines(text_, find_header(text_, source_, std::nullopt, {}).delimiter, source_);
  const auto is_data = [&](const std::string& word) { return parse_number(word) || is_id(word); };
  std::vector<std::string> names;
  std::optional<LinkColumns> columns;
  RowNumberDoubt doubt;
  while (lines.next()) {
    std::vector<std::string>& words = lines.words;
    while (words.back().empty()) words.pop_back();
    if (!columns && std::none_of(words.begin(), words.end(), is_data)) {
      names = words;
      continue;
    }
    // pandas numbers the columns that have no names, and leaves that of its index empty.
    if (!columns && (words == Words{"", "0", "1"} || words == Words{"", "0", "1", "2"})) {
      names = {"", "from", "to", "weight"};
      names.resize(words.size());
      continue;
    }
    const bool may_be_header = !columns && names.empty() && (words == Words{"0", "1"} || words == Words{"0", "1", "2"});
    if (may_be_header) collector.list.may_start_with_header = true;
    if (!columns) columns = link_columns(names, lines);
    if (names.size() < 2) doubt.add(words, is_id);
    const bool has_weight = columns->weight < words.size();
    if (words.size() <= std::max(columns->from, columns->to) || words.size() > columns->most ||
        (has_weight && !parse_weight(words[columns->weight])))
      lines.refuse("expected two ids, and at most a weight. A GAL, GWT or KWT file needs that extension.");
    const auto weight = has_weight && !may_be_header ? parse_weight(words[columns->weight]) : std::nullopt;
    if (weight != 0) collector.add_link(words[columns->from], words[columns->to], lines.line, weight);
  }
  if (doubt.stands()) {
    fail(
        "{} may hold a row number and two ids, or two ids and a weight. Give it a header: \"row,from,to\" or "
        "\"from,to,weight\".",
        source_);
  }
  if (!columns) fail("{} links no ids of the data. Set neighbors.id to the column that it refers to.", source_);
  return std::move(collector.list);
}

}  // namespace bml
