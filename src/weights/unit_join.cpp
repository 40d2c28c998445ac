#include "weights/unit_join.hpp"

#include <algorithm>
#include <numeric>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "weights/id_reading.hpp"

namespace bml {
namespace {

bool only_counts(const Column& labels, double first) {
  return !labels.is_text() && std::ranges::all_of(labels.numbers, [&](double label) { return label == first++; });
}

// Finds the first of the candidates under which every row has a unit of its own.
std::optional<IdReading> reading_by_label(const UnitJoin& join) {
  if (join.candidates.empty() || join.ids.size() == 0 || join.ids.is_missing(0)) return std::nullopt;
  ListedLinks list;
  for (std::size_t unit = 0; unit < join.ids.size(); ++unit) list.ids.push_back(join.ids.text(unit));
  for (const RowLabels& labels : join.candidates) {
    IdReading reading = read_by_column(labels.name, {labels.values, {}, true}, list);
    std::vector<std::size_t> units(join.rows);
    for (const Row row : reading.rows) {
      if (row != IdIndex::dropped) ++units[row];
    }
    if (std::ranges::count(units, 1) == std::ssize(units)) return reading;
  }
  return std::nullopt;
}

void warn_of_position(const UnitJoin& join, bool is_count, const std::optional<IdReading>& by_label,
                      std::vector<Warning>& warnings) {
  const std::string confirm = "Set neighbors.id to " BML_OPTION("false") " to confirm that, or";
  if (!is_count || (by_label && !std::ranges::is_sorted(by_label->rows))) {
    warnings.push_back(
        {"ambiguous_ids",
         fmt::format(
             "The weights are joined to the data by position, but their ids {}. {} else to a column or {}.",
             is_count ? "also fit its labels, in another order" : "match neither its id nor its " + join.row_names,
             confirm, in_quotes(join.row_names))});
    return;
  }
  // A matrix without names says nothing of a panel's units, which may be sorted or in the order of their first rows.
  const Column& units = join.candidates[0].values;
  if (by_label || !join.is_panel ||
      (std::ranges::is_sorted(units.numbers) && std::ranges::is_sorted(as_factor(units).codes)))
    return;
  warnings.push_back({"ambiguous_ids", fmt::format("The weights do not name the panel's units, so those are taken in "
                                                   "the order of their first rows: {}, {} and so on. {} name them.",
                                                   units.text(0), units.text(1), confirm)});
}

}  // namespace

std::vector<Row> rows_of_units(const UnitJoin& join, std::vector<Warning>& warnings, std::vector<std::string>& notes) {
  const std::size_t units = join.ids.size();
  const std::optional<IdReading> by_label = reading_by_label(join);
  const bool is_by_row_number =
      by_label && by_label->column == join.row_names && only_counts(join.candidates.back().values, join.first_row);
  const bool is_count =
      units == 0 || join.ids.is_missing(0) || only_counts(join.ids, join.first_row) || is_by_row_number;
  if (by_label && (join.is_settled || !is_count || units != join.rows)) {
    if (!by_label->padded.empty())
      notes.push_back(fmt::format("neighbors: matched {} with {} without regard to zeros in front.",
                                  counted(by_label->padded.size(), "id"), by_label->words()));
    if (units > join.rows) {
      warnings.push_back({"units_not_in_data",
                          fmt::format("The data lacks {} of the {} units of the weights; dropped with their links.",
                                      grouped(units - join.rows), grouped(units))});
    }
    return by_label->rows;
  }
  if (join.is_settled && !join.candidates.empty())
    fail("neighbors.id names labels that the weights lack, or that repeat. Give each row one of its ids.");
  if (units != join.rows) {
    fail(
        "neighbors has {} units and the data {}, and their ids do not match. Build it from the same rows, or name the "
        "column of its ids as neighbors.id.",
        grouped(units), grouped(join.rows));
  }
  if (!join.candidates.empty()) warn_of_position(join, is_count, by_label, warnings);
  std::vector<Row> positions(units);
  std::iota(positions.begin(), positions.end(), 0);
  return positions;
}

}  // namespace bml
