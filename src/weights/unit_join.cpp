#include "weights/unit_join.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include <fmt/ranges.h>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "csv/numbers.hpp"
#include "weights/id_reading.hpp"
#include "weights/link_lengths.hpp"

namespace bml {
namespace {

std::vector<double> labels_as_numbers(const Column& labels) {
  if (!labels.is_text()) return labels.numbers;
  std::vector<double> numbers;
  numbers.reserve(labels.size());
  for (std::size_t row = 0; row < labels.size(); ++row)
    numbers.push_back(labels.is_missing(row) ? missing : parse_number(labels.text(row)).value_or(missing));
  return numbers;
}

bool counts_from(const std::vector<double>& numbers, double first) {
  return std::ranges::all_of(numbers, [&](double number) { return number == first++; });
}

// Whether the labels are 0 to n - 1 or 1 to n in some order. Two such sets fit each other whatever they stand for.
bool is_numbering(const Column& labels) {
  std::vector<double> numbers = labels_as_numbers(labels);
  if (std::ranges::any_of(numbers, [](double number) { return std::isnan(number); })) return false;
  std::ranges::sort(numbers);
  return counts_from(numbers, 0) || counts_from(numbers, 1);
}

// One way to give each unit its row.
struct UnitReading {
  enum class Trust {
    // It counts only if the locations bear it out.
    doubtful,
    // It counts unless the locations or another reading speak against it.
    plausible,
    // The ids name the rows, and so need not link rows that are near.
    certain
  };

  // The labels that the ids were found in, or nothing for a join by order.
  std::optional<std::string> labels;
  std::string words;
  Trust trust;
  SparseWeights weights;
  std::size_t padded_ids = 0;
};

using Trust = UnitReading::Trust;

class UnitJoiner {
 public:
  explicit UnitJoiner(const UnitJoin& join)
      : join_(join),
        units_(join.ids.size()),
        has_ids_(units_ > 0 && !join.ids.is_missing(0)),
        only_count_(!has_ids_ || counts_from(labels_as_numbers(join.ids), join.first_row)),
        are_numbering_(only_count_ || is_numbering(join.ids)) {
    for (std::size_t unit = 0; unit < units_ && (has_ids_ || units_ == join.rows); ++unit) {
      list_.ids.push_back(has_ids_ ? join.ids.text(unit)
                                   : fmt::format("{:.0f}", join.first_row + static_cast<double>(unit)));
    }
  }

  UnitReading settled() const {
    if (join_.labels.empty()) {
      if (units_ != join_.rows) refuse_sizes();
      return by_position(Trust::certain);
    }
    std::optional<UnitReading> reading = by_labels(join_.labels[0]);
    if (!reading)
      fail("neighbors.id names labels that the weights lack, or that repeat. Give each row one of its ids.");
    return std::move(*reading);
  }

  UnitReading inferred(std::vector<std::string>& notes) {
    add_usual_readings();
    const auto is_certain = [](const UnitReading& reading) { return reading.trust == Trust::certain; };
    if (const auto named = std::ranges::find_if(readings_, is_certain); named != readings_.end()) return *named;
    std::vector<const UnitReading*> credible = credible_readings();
    const bool is_usual = !credible.empty();
    if (!is_usual) {
      add_other_readings();
      credible = credible_readings();
    }
    const UnitReading& chosen = best_of(credible);
    if (!is_usual || (readings_.size() > 1 && chosen.labels)) {
      notes.push_back(fmt::format("neighbors: joined the weights to the data by {}, {}. neighbors.id chooses another.",
                                  chosen.words,
                                  is_certain(chosen) || join_.places.empty() ? "which holds their ids"
                                                                             : "as that links the rows that are near"));
    }
    return chosen;
  }

 private:
  SparseWeights weights_under(const std::vector<Row>& rows) const {
    SparseWeights joined;
    for (std::size_t index = 0; index < join_.weights.links.size(); ++index) {
      const auto [from, to] = join_.weights.links[index];
      const double value = join_.weights.values[index];
      if (value == 0 || rows[from] == IdIndex::dropped || rows[to] == IdIndex::dropped) continue;
      joined.links.push_back({rows[from], rows[to]});
      joined.values.push_back(value);
    }
    return joined;
  }

  std::vector<Row> positions() const {
    std::vector<Row> rows(units_);
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
  }

  UnitReading by_position(Trust trust) const {
    return {std::nullopt, join_.is_panel ? "the order of the units' first rows" : "position", trust,
            weights_under(positions())};
  }

  // This is the order in which splm and Stata take a panel's units.
  UnitReading by_sorted_units() const {
    const Column units = as_factor(join_.labels[0].values);
    std::vector<Row> rows = positions();
    std::ranges::sort(rows, {}, [&](Row row) { return units.codes[row]; });
    return {std::nullopt, "the sorted order of the units", Trust::plausible, weights_under(rows)};
  }

  // Gives nothing unless every row has a unit of its own.
  std::optional<UnitReading> by_labels(const RowLabels& labels) const {
    const IdReading found = read_by_column(labels.name, {labels.values, {}, true}, list_);
    std::vector<std::size_t> units_of_row(join_.rows);
    for (const Row row : found.rows) {
      if (row != IdIndex::dropped) ++units_of_row[row];
    }
    if (std::ranges::count(units_of_row, 1) != std::ssize(units_of_row)) return std::nullopt;
    return UnitReading{labels.name, labels.name == join_.row_names ? "its " + labels.name : found.words(),
                       are_numbering_ ? Trust::plausible : Trust::certain, weights_under(found.rows),
                       found.padded.size()};
  }

  void add(UnitReading reading) {
    const auto same = std::ranges::find_if(
        readings_, [&](const UnitReading& known) { return are_same_weights(known.weights, reading.weights); });
    if (same == readings_.end()) return readings_.push_back(std::move(reading));
    if (same->trust < reading.trust) *same = std::move(reading);
  }

  void add_usual_readings() {
    if (only_count_ && units_ == join_.rows) add(by_position(Trust::plausible));
    for (const RowLabels& labels : join_.labels) {
      std::optional<UnitReading> reading = by_labels(labels);
      if (!reading) continue;
      const bool are_row_names = labels.name == join_.row_names;
      // Rows that were numbered anew after a filter fit the first of the ids, whichever rows they are.
      if (units_ > join_.rows && is_numbering(labels.values)) {
        if (are_row_names) continue;
        if (only_count_) reading->trust = Trust::doubtful;
      }
      add(std::move(*reading));
      // The ids may be row names that were reset since.
      if (are_row_names && counts_from(labels_as_numbers(labels.values), join_.first_row))
        add(by_position(Trust::plausible));
    }
    const auto is_by_labels = [](const UnitReading& reading) { return reading.labels.has_value(); };
    if (join_.is_panel && only_count_ && units_ == join_.rows && std::ranges::none_of(readings_, is_by_labels))
      add(by_sorted_units());
  }

  void add_other_readings() {
    const auto plain = [](const std::string& id) {
      const std::optional<double> number = parse_number(id);
      return number ? fmt::format("{}", *number) : id;
    };
    std::unordered_set<std::string> ids;
    for (const std::string& id : list_.ids) ids.insert(plain(id));
    for (const RowLabels& column : join_.other_columns([&](const auto& cell) { return ids.contains(plain(cell)); })) {
      std::optional<UnitReading> reading = by_labels(column);
      if (!reading || (units_ > join_.rows && is_numbering(column.values))) continue;
      // Any column of small whole numbers may fit a count by chance.
      if (only_count_ || (are_numbering_ && units_ > join_.rows)) reading->trust = Trust::doubtful;
      add(std::move(*reading));
    }
    if (units_ == join_.rows) add(by_position(Trust::doubtful));
  }

  std::vector<const UnitReading*> credible_readings() const {
    std::vector<const UnitReading*> certain;
    std::vector<const UnitReading*> credible;
    for (const UnitReading& reading : readings_) {
      if (reading.trust == Trust::certain) certain.push_back(&reading);
      if (join_.places.empty() ? reading.trust != Trust::doubtful : links_nearest_rows(reading.weights, join_.places))
        credible.push_back(&reading);
    }
    return certain.size() == 1 ? certain : credible;
  }

  const UnitReading& best_of(const std::vector<const UnitReading*>& credible) const {
    for (const UnitReading* reading : credible) {
      const auto loses = [&](const UnitReading* rival) {
        return rival == reading ||
               (!join_.places.empty() && has_shorter_links(reading->weights, rival->weights, join_.places));
      };
      if (std::ranges::all_of(credible, loses)) return *reading;
    }
    if (!credible.empty()) refuse_rivals(credible);
    if (units_ != join_.rows) refuse_sizes();
    if (std::ranges::all_of(readings_, [](const UnitReading& reading) { return reading.trust == Trust::doubtful; }))
      fail("the ids of the weights, such as {}, are in no column of the data. {}", in_quotes(list_.ids[0]), advice());
    fail(
        "joined by {}, the weights do not link the rows that lie nearest to each other. If the data was sorted after "
        "they were built, build them again. {}",
        readings_[0].words, advice());
  }

  std::string advice() const {
    return fmt::format(
        "Set neighbors.id to the column of their ids{}, or to " BML_OPTION("false") " if they are in the order of {}.",
        join_.row_names.empty() || join_.is_panel ? "" : " or to " + in_quotes(join_.row_names),
        join_.is_panel ? "the units' first rows" : "the rows");
  }

  [[noreturn]] void refuse_rivals(const std::vector<const UnitReading*>& credible) const {
    std::vector<std::string> ways;
    ways.reserve(credible.size());
    for (const UnitReading* reading : credible) ways.push_back("by " + reading->words);
    fail("the weights can be joined to the data {}, which link different rows. {}", fmt::join(ways, " and "), advice());
  }

  [[noreturn]] void refuse_sizes() const {
    fail(
        "neighbors has {} units and the data {}, and their ids do not say which is which. Build it from the same rows, "
        "or set neighbors.id to the column of its ids{}.",
        grouped(units_), grouped(join_.rows),
        join_.row_names.empty() || !has_ids_ ? "" : ", or to " + in_quotes(join_.row_names));
  }

  const UnitJoin& join_;
  std::size_t units_;
  bool has_ids_;
  // Whether the ids are absent, or are those that the host gives by default.
  bool only_count_;
  bool are_numbering_;
  // Weights without ids get the default ones, if they are for as many rows as the data has.
  ListedLinks list_;
  std::vector<UnitReading> readings_;
};

}  // namespace

SparseWeights join_units(const UnitJoin& join, std::vector<Warning>& warnings, std::vector<std::string>& notes) {
  UnitJoiner joiner(join);
  UnitReading reading = join.is_settled ? joiner.settled() : joiner.inferred(notes);
  if (reading.padded_ids > 0) {
    notes.push_back(fmt::format("neighbors: matched {} with {} without regard to zeros in front.",
                                counted(reading.padded_ids, "id"), reading.words));
  }
  if (const std::size_t units = join.ids.size(); units > join.rows) {
    warnings.push_back(
        {"units_not_in_data", fmt::format("The data lacks {} of the {} units of the weights; dropped with their links.",
                                          grouped(units - join.rows), grouped(units))});
  }
  return std::move(reading.weights);
}

}  // namespace bml
