#include "newdata/respelling.hpp"

#include <set>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "csv/numbers.hpp"
#include "table/dates.hpp"
#include "table/text_column.hpp"

namespace bml {
namespace {

// The spelling of each level of the new column. It is empty for a value that is not of the fit's kind.
using Levels = std::vector<std::string>;

// Labels decide where both files have them, since each file numbers its labels in its own way.
void match_labels(Levels& levels, const Spellings& spellings) {
  const Column& fitted = spellings.fitted;
  std::multimap<std::string, double> codes_of_label;
  for (const auto& [code, label] : spellings.fitted_labels) codes_of_label.emplace(label, code);
  const bool knows_codes_alone = codes_of_label.empty() && !fitted.is_text();
  for (std::string& level : levels) {
    std::optional<double> code = parse_number(level);
    const auto own = code ? spellings.new_labels.find(*code) : spellings.new_labels.end();
    const bool has_label = own != spellings.new_labels.end() && !knows_codes_alone;
    if (has_label) level = own->second;
    const auto [first, end] = codes_of_label.equal_range(level);
    if (first == end && (has_label || !code || codes_of_label.empty())) {
      // A new label, such as 3, must not pass for a fitted code.
      if (has_label && !codes_of_label.empty() && !fitted.is_text()) level = in_quotes(level);
      continue;
    }
    if (first != end && std::next(first) == end) code = first->second;
    if (!code) continue;
    const auto found = std::ranges::find(fitted.level_codes, *code);
    level =
        found == fitted.level_codes.end() ? Column{{*code}}.text(0) : fitted.levels[found - fitted.level_codes.begin()];
  }
}

std::optional<Date> date_in(const std::string& text, DayOrder order) {
  const std::optional<Date> date = parse_date(text);
  return date ? date : parse_date(text, order);
}

// Where the new dates do not show whether the day or the month comes first, the fit does: by its own order, or by
// having all of the dates that one order gives.
DayOrder order_of(const Levels& levels, const std::map<double, std::string>& fitted_dates, DayOrder fitted_order,
                  const std::string& place) {
  if (const DayOrder proven = proven_order(levels); proven != DayOrder::unknown) return proven;
  const auto seconds = [](const std::string& level, DayOrder order) {
    const std::optional<Date> date = date_in(level, order);
    return date ? std::optional(date->seconds()) : std::nullopt;
  };
  const auto doubtful = std::ranges::find_if(levels, [&](const std::string& level) {
    return seconds(level, DayOrder::day_first) != seconds(level, DayOrder::month_first);
  });
  if (doubtful == levels.end() && fitted_order == DayOrder::unknown) return DayOrder::day_first;
  if (fitted_order != DayOrder::unknown) return fitted_order;
  const auto all_match = [&](DayOrder order) {
    return std::ranges::all_of(levels, [&](const std::string& level) {
      const std::optional<double> time = seconds(level, order);
      return !time || fitted_dates.contains(*time);
    });
  };
  if (all_match(DayOrder::day_first) == all_match(DayOrder::month_first))
    fail("{}: {} may have the day or the month first. Write the dates as in 2020-07-31.", place, in_quotes(*doubtful));
  return all_match(DayOrder::day_first) ? DayOrder::day_first : DayOrder::month_first;
}

void match_dates(Levels& levels, const Column& fitted, const std::vector<Date>& dates, const std::string& place) {
  std::map<double, std::string> known;
  for (std::size_t level = 0; level < dates.size(); ++level)
    known.emplace(dates[level].seconds(), fitted.levels[level]);
  const DayOrder fitted_order = proven_order(fitted.levels);
  const DayOrder order = order_of(levels, known, fitted_order, place);
  for (std::string& level : levels) {
    if (order == fitted_order || parse_date(level)) {
      if (std::ranges::binary_search(fitted.levels, level)) continue;
    }
    const std::optional<Date> date = date_in(level, order);
    if (!date) {
      level.clear();
    } else if (const auto same = known.find(date->seconds()); same != known.end()) {
      level = same->second;
    } else if (order != fitted_order && !parse_date(level)) {
      level = iso_date(date->day);
    }
  }
}

void match_truths(Levels& levels, const Column& fitted) {
  for (std::string& level : levels) {
    const std::optional<double> truth = level == "0" || level == "1" ? parse_number(level) : truth_in(level);
    const auto same = std::ranges::find(fitted.levels, truth, truth_in);
    level = !truth ? "" : same != fitted.levels.end() ? *same : *truth == 1 ? "TRUE" : "FALSE";
  }
}

// A level that is new to a factor with an order has no place in it.
Column with_fitted_levels(const Column& given, const Levels& levels, const Column& fitted,
                          std::vector<RowStatus>& statuses) {
  Column column{.levels = fitted.levels,
                .level_ranks = fitted.level_ranks,
                .level_numbers = fitted.level_numbers,
                .level_codes = fitted.level_codes};
  if (fitted.level_ranks.empty()) {
    std::set<std::string> all(levels.begin(), levels.end());
    all.insert(fitted.levels.begin(), fitted.levels.end());
    all.erase("");
    column.levels.assign(all.begin(), all.end());
  }
  for (std::size_t row = 0; row < given.size(); ++row) {
    const std::string& level = given.is_missing(row) ? "" : levels[given.codes[row]];
    const auto found = std::ranges::lower_bound(column.levels, level);
    const bool is_known = found != column.levels.end() && *found == level;
    column.codes.push_back(is_known ? static_cast<std::uint32_t>(found - column.levels.begin()) : Column::missing_code);
    if (!is_known && !level.empty()) worsen(statuses[row], RowStatus::unseen_level);
  }
  return column;
}

}  // namespace

Column respelled(const Table::Entry& entry, const Spellings& spellings, const std::string& source,
                 std::vector<RowStatus>& statuses) {
  const Column& fitted = spellings.fitted;
  const auto text_of = [&](std::size_t row) {
    return entry.column.is_missing(row) ? std::nullopt : std::optional(entry.column.text(row));
  };
  const Column given = entry.column.is_text() ? entry.column : text_column(entry.column.size(), text_of);
  Levels levels = given.levels;
  match_labels(levels, spellings);
  const ColumnKind kind = kind_of(fitted);
  if (kind == ColumnKind::truth) match_truths(levels, fitted);
  if (const auto dates = kind == ColumnKind::date ? parse_dates(fitted.levels) : std::nullopt)
    match_dates(levels, fitted, *dates, fmt::format("{}, column {}", source, in_quotes(entry.name)));
  for (std::size_t row = 0; row < given.size(); ++row) {
    if (!given.is_missing(row) && levels[given.codes[row]].empty()) worsen(statuses[row], RowStatus::invalid_value);
  }
  return with_fitted_levels(given, levels, spellings.as_label ? Column() : fitted, statuses);
}

}  // namespace bml
