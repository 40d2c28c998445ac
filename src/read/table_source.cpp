#include "read/table_source.hpp"

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "csv/numbers.hpp"

namespace bml {

std::string TableSource::where(std::size_t row) const {
  return fmt::format("{}, {} {}", source_, line_word_, lines_[row]);
}

std::size_t TableSource::position_of(const std::string& name) const {
  const std::vector<std::string>& names = header_.names;
  const auto count = std::count(names.begin(), names.end(), name);
  if (count > 1) fail("{} has {} columns named {}. Rename all but one.", source_, count, in_quotes(name));
  if (count == 0) {
    std::vector<std::string> quoted;
    quoted.reserve(names.size());
    for (const std::string& known : names) {
      if (!known.empty()) quoted.push_back(in_quotes(known));
    }
    fail("{} has no column {}.{} Its columns are {}.{}", source_, in_quotes(name), did_you_mean(name, names),
         listed(quoted, 30), names.size() == 1 ? " If that is several, set data.delimiter." : "");
  }
  return std::find(names.begin(), names.end(), name) - names.begin();
}

MissingMarks::MissingMarks(const TextFormat& format)
    : texts_(format.missing.value_or(
          std::vector<std::string>{"NA", "NaN", "nan", ".", "#N/A", "N/A", "n/a", "<NA>", "NULL", "null"})) {
  for (const std::string& text : texts_) {
    if (const auto number = parse_number(text)) numbers_.push_back(*number);
  }
}

}  // namespace bml
