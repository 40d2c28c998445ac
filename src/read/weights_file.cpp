#include "read/weights_file.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "read/header.hpp"
#include "read/numbers.hpp"
#include "read/records.hpp"

namespace bml {
namespace {

// The lines that are not blank, split into words.
class WordLines {
 public:
  WordLines(std::string_view text, char delimiter, const std::string& source)
      : text_(text), delimiter_(delimiter), source_(source) {}

  bool next() {
    while (!text_.empty()) {
      const std::string_view row = text_.substr(0, text_.find('\n'));
      text_.remove_prefix(std::min(text_.size(), row.size() + 1));
      ++line;
      if (!RecordReader(row, delimiter_).read(cells_)) refuse("a quote is not closed. Close it.");
      if (is_blank(cells_)) continue;
      words.clear();
      for (const Cell& cell : cells_) words.push_back(cell.text());
      return true;
    }
    return false;
  }

  [[noreturn]] void refuse(std::string_view problem) const { fail("{}, line {}: {}", source_, line, problem); }

  std::size_t line = 0;
  std::vector<std::string> words;

 private:
  std::string_view text_;
  char delimiter_;
  const std::string& source_;
  std::vector<Cell> cells_;
};

std::optional<std::size_t> parse_count(const std::string& word) {
  const auto number = parse_number(word);
  if (!number || *number < 0 || *number > 1e15 || *number != std::floor(*number)) return std::nullopt;
  return static_cast<std::size_t>(*number);
}

std::optional<double> parse_weight(const std::string& word) {
  const auto with_point = parse_number(word);
  return with_point ? with_point : parse_number(word, {','});
}

class LinkCollector {
 public:
  void add_record(const std::string& id, std::size_t line) { list.records.push_back({position_of(id, line), line}); }

  void add_link(const std::string& from, const std::string& to, std::size_t line,
                std::optional<double> weight = std::nullopt) {
    const ListedLinks::Entry link{position_of(from, line), position_of(to, line), weight.value_or(std::nan("")), line};
    list.links.push_back(link);
    if (!weight || link.from == link.to) return;
    list.has_values = list.has_values || first_weights_[link.from].value_or(*weight) != *weight;
    first_weights_[link.from] = weight;
  }

  ListedLinks list;

 private:
  std::uint32_t position_of(const std::string& id, std::size_t line) {
    const auto [entry, is_new] = positions_.try_emplace(id, list.ids.size());
    if (is_new) {
      list.ids.push_back(id);
      list.first_lines.push_back(line);
      first_weights_.emplace_back();
    }
    return entry->second;
  }

  std::unordered_map<std::string, std::uint32_t> positions_;
  std::vector<std::optional<double>> first_weights_;
};

// Positions in a row of an edge list.
struct LinkColumns {
  std::size_t from;
  std::size_t to;
  // Past the end, where there is none.
  std::size_t weight;
  std::size_t most;
};

// From the header, if there is one, and the first link. R's row names have an empty name, or none.
LinkColumns link_columns(std::vector<std::string> names, const WordLines& first_link) {
  for (std::string& name : names) name = lower_case(name);
  // A single cell is a title.
  if (names.size() < 2) return {0, 1, 2, 3};
  if (!names[0].empty() && first_link.words.size() == names.size() + 1) names.insert(names.begin(), "");
  const auto position = [&](std::initializer_list<std::string_view> starts) -> std::size_t {
    const auto is_it = [&](const std::string& name) {
      return std::any_of(starts.begin(), starts.end(),
                         [&](std::string_view start) { return (name + "_").starts_with(start); });
    };
    return std::find_if(names.begin(), names.end(), is_it) - names.begin();
  };
  const std::size_t weight = position({"w"});
  const std::size_t from = position({"from", "source", "focal", "origin"});
  const std::size_t to = position({"to_", "to.", "toid", "target", "neighbo", "dest"});
  if (std::max(from, to) < names.size()) return {from, to, weight, names.size()};

  const std::size_t first = names[0].empty() ? 1 : 0;
  if (names.size() == first + 2) return {first, first + 1, names.size(), names.size()};
  if (names.size() == first + 3 && (weight == first + 2 || position({"dist"}) == first + 2))
    return {first, first + 1, weight == first + 2 ? weight : names.size(), names.size()};
  first_link.refuse(R"(the header does not tell which columns hold the two ids. Name them "from" and "to".)");
}

// Without a header, three cells may also be a row's number and two ids, as R and pandas write them.
class RowNumberDoubt {
 public:
  void add(const std::vector<std::string>& words, const WeightsFile::IdTest& is_id) {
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

WeightsFile::WeightsFile(const std::filesystem::path& path, Inputs& inputs)
    : source_(shown(path)), text_(inputs.kept_text(path)) {
  std::string name = lower_case(path.filename().string());
  if (name.ends_with(".gz")) name.resize(name.size() - 3);
  if (name.ends_with(".gal")) format_ = Format::gal;
  if (name.ends_with(".gwt") || name.ends_with(".kwt")) format_ = Format::gwt;
  if (format_ != Format::csv) read_header();
}

// "49", or "0 49 layer ID", where the flag may be 1 and the layer's name may have spaces.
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

ListedLinks WeightsFile::read(const IdTest& is_id) const {
  return format_ == Format::gal ? read_gal() : format_ == Format::gwt ? read_gwt() : read_csv(is_id);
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

// Two ids a row, with or without a header, and perhaps a weight, where 0 is no link.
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
