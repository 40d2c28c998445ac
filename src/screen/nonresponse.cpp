#include "screen/nonresponse.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include <fmt/format.h>

#include "config/json.hpp"
#include "core/wording.hpp"
#include "screen/missing_codes.hpp"

namespace bml {
namespace {

// Keeps the ASCII letters in lower case, with one space before and after each word. "Don't" becomes "dont".
std::string label_words(const std::string& label) {
  std::string words = " ";
  for (const char letter : lower_case(label)) {
    const bool is_within_word = letter == '\'' || letter == '`' || letter == '.' || (letter & 0x80) != 0;
    if (letter >= 'a' && letter <= 'z') {
      words += letter;
    } else if (!is_within_word && words.back() != ' ') {
      words += ' ';
    }
  }
  return words.back() == ' ' ? words : words + ' ';
}

bool names_nonresponse(const std::string& label) {
  // These count anywhere in a label. They lack their accented letters, as label_words() gives them.
  constexpr auto phrases = std::to_array<std::string_view>({"dont know",
                                                            "do not know",
                                                            "doesnt know",
                                                            "does not know",
                                                            "dk",
                                                            "refused",
                                                            "refusal",
                                                            "no answer",
                                                            "not answered",
                                                            "unanswered",
                                                            "no response",
                                                            "nonresponse",
                                                            "non response",
                                                            "not applicable",
                                                            "inapplicable",
                                                            "does not apply",
                                                            "not asked",
                                                            "not ascertained",
                                                            "not stated",
                                                            "not reported",
                                                            "not available",
                                                            "in universe",
                                                            "niu",
                                                            "iap",
                                                            "cant choose",
                                                            "cannot choose",
                                                            "cant say",
                                                            "cannot say",
                                                            "prefer not",
                                                            "rather not say",
                                                            "declined to",
                                                            "wei nicht",
                                                            "weiss nicht",
                                                            "keine angabe",
                                                            "verweigert",
                                                            "ne sait pas",
                                                            "sans rponse",
                                                            "nsp",
                                                            "no sabe",
                                                            "no contesta",
                                                            "ns nc",
                                                            "no aplica",
                                                            "non sa",
                                                            "non risponde",
                                                            "weet niet",
                                                            "geen antwoord"});
  // These count only as its start, since "never skipped" is an answer.
  constexpr auto starts = std::to_array<std::string_view>({"missing", "unknown", "na", "n a", "skipped", "refus"});
  const std::string words = label_words(label);
  return std::ranges::any_of(
             phrases, [&](auto phrase) { return words.find(fmt::format(" {} ", phrase)) != std::string::npos; }) ||
         std::ranges::any_of(starts, [&](auto start) { return words.starts_with(fmt::format(" {} ", start)); });
}

// Surveys put such answers below 0, or at the top of the field's width: 7 to 9, 77, 88, 95 to 99, and so on.
bool is_survey_code(double code) {
  const std::string digits = fmt::format("{}", code);
  return code < 0 || digits.find_first_not_of("789") == std::string::npos ||
         (digits[0] == '9' && digits.find_first_not_of('9') + 1 == digits.size() && digits.back() >= '0' + 5);
}

// Finds the labelled codes that a gap parts from the scale. A label with digits, such as "97 or more", is a quantity.
std::set<double> codes_set_apart(const std::vector<double>& values, const std::map<double, std::string>& labels) {
  std::set<double> apart;
  std::set<double> scale;
  for (const auto& [code, label] : labels) {
    std::string text = label;
    if (const std::string own = fmt::format("{}", code); text.starts_with(own + ".")) text.erase(0, own.size());
    (is_survey_code(code) && text.find_first_of("0123456789") == std::string::npos ? apart : scale).insert(code);
  }
  for (const double value : values) {
    if (std::isfinite(value) && !apart.contains(value)) scale.insert(value);
  }
  if (scale.size() < 2) return {};
  double low = *scale.begin();
  double high = *scale.rbegin();
  const double step = std::max(1.0, (high - low) / static_cast<double>(scale.size() - 1));
  for (const double code : apart) high = code > high && code - high < 2 * step ? code : high;
  // A scale that runs below 0 does so about as far as above it.
  if (low < 0 || apart.contains(-high)) low = std::min(low, -high);
  std::erase_if(apart, [&](double code) { return code >= low && code <= high; });
  return apart;
}

}  // namespace

std::optional<Warning> nonresponse_finding(const Table::Entry& entry, const std::map<double, std::string>& labels,
                                           const DataConfig& config, const ColumnRoles& roles) {
  const Column& column = entry.column;
  const bool is_number = column.is_text() ? roles.numbers.contains(entry.name) : roles.measures(entry.name);
  if (!is_number) return std::nullopt;
  std::vector<std::string> marks;
  std::vector<std::string> counts;
  const auto add = [&](const std::string& label, std::string mark, std::size_t rows) {
    if (rows == 0 || roles.singles_out(entry.name, label)) return;
    counts.push_back(fmt::format("{} in {}", in_quotes(label), counted(rows, "row")));
    marks.push_back(std::move(mark));
  };
  if (!labels.empty()) {
    const std::vector<double> values = column.without_labels().numbers;
    const std::set<double> apart = codes_set_apart(values, labels);
    for (const auto& [code, label] : labels) {
      // A label is the safer mark, since its code may be a real value of another column.
      if ((apart.contains(code) || names_nonresponse(label)) && !roles.singles_out(entry.name, code))
        add(label, label.empty() ? fmt::format("{}", code) : Json(label).dump(), std::ranges::count(values, code));
    }
  } else if (!column.level_ranks.empty()) {
    // A factor of R or pandas gives the positions of its levels.
    for (std::uint32_t level = 0; level < column.levels.size(); ++level) {
      if (names_nonresponse(column.levels[level]))
        add(column.levels[level], Json(column.levels[level]).dump(), std::ranges::count(column.codes, level));
    }
  }
  if (marks.empty()) return std::nullopt;
  return Warning{"missing_code",
                 fmt::format("The column {} is used as a number, and holds {}, which seems no point on its scale. {}",
                             in_quotes(entry.name), listed(counts), advice_on_marks(marks, config))};
}

}  // namespace bml
