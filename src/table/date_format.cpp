// Windows has no strptime, and elsewhere it would follow the host's locale.
#include <algorithm>
#include <array>
#include <chrono>
#include <map>

#include "core/wording.hpp"
#include "table/dates.hpp"

namespace bml {
namespace {

// Reads the fields that a format names, each under its letter.
class FormatReader {
 public:
  explicit FormatReader(std::string_view text) : text_(text) {}

  bool follows(std::string_view format) {
    for (std::size_t at = 0; at < format.size(); ++at) {
      const bool is_field = format[at] == '%' && at + 1 < format.size();
      if (!(is_field ? take_field(format[++at]) : take_letter(format[at]))) return false;
    }
    return true;
  }

  std::optional<int> day() const {
    using namespace std::chrono;
    const int short_year = field('y', -1);
    const year own_year(field('Y', short_year < 0 ? 0 : short_year + (short_year < 69 ? 2000 : 1900)));
    const year_month_day date = own_year / field('m', 1) / field('d', 1);
    if (own_year < year(1000) || !date.ok()) return std::nullopt;
    sys_days found = date;
    if (!fields_.contains('d') && fields_.contains('j')) found += days(field('j', 1) - 1);
    for (const auto& [letter, first] : {std::pair{'U', Sunday}, {'W', Monday}}) {
      if (fields_.contains('d') || !fields_.contains(letter) || !fields_.contains('w')) continue;
      found = sys_days(own_year / January / first[1]) + weeks(field(letter, 1) - 1) + (weekday(field('w', 0)) - first);
    }
    return found.time_since_epoch().count();
  }

 private:
  int field(char letter, int otherwise) const { return fields_.contains(letter) ? fields_.at(letter) : otherwise; }

  bool take_field(char letter) {
    static const std::map<char, std::string_view> short_forms{
        {'F', "%Y-%m-%d"}, {'D', "%m/%d/%y"}, {'x', "%m/%d/%y"}, {'T', "%H:%M:%S"}, {'X', "%H:%M:%S"}, {'R', "%H:%M"},
        {'e', "%d"},       {'u', "%w"},       {'k', "%H"},       {'I', "%H"},       {'l', "%H"},       {'B', "%b"},
        {'h', "%b"},       {'A', "%a"},       {'n', " "},        {'t', " "}};
    static const std::map<char, int> largest{{'Y', 9999}, {'y', 99}, {'m', 12}, {'d', 31}, {'j', 366}, {'U', 53},
                                             {'W', 53},   {'w', 7},  {'H', 23}, {'M', 59}, {'S', 61}};
    if (short_forms.contains(letter)) return follows(short_forms.at(letter));
    if (largest.contains(letter)) return take_number(letter, largest.at(letter));
    if (letter == 'b') return take_name('m', month_names);
    if (letter == 'a') return take_name('w', weekday_names);
    if (letter == 'p') return take_name('p', std::to_array<std::string_view>({"am", "pm"}));
    if (letter != 'z' && letter != 'Z') return letter == '%' && take_letter('%');
    // The day is that of the text, whatever its time zone.
    text_.remove_prefix(std::min(text_.find(' '), text_.size()));
    return true;
  }

  // A space stands for any number of them.
  bool take_letter(char letter) {
    if (letter != ' ' && !text_.starts_with(letter)) return false;
    text_.remove_prefix(letter != ' ' ? 1 : std::min(text_.find_first_not_of(" \t"), text_.size()));
    return true;
  }

  // It takes digits while another could still fit, so that 20200701 needs no separators.
  bool take_number(char letter, int most) {
    take_letter(' ');
    int value = 0;
    std::size_t digits = 0;
    for (int room = most; room > 0 && digits < text_.size() && 10 * value <= most; room /= 10) {
      if (text_[digits] < '0' || text_[digits] > '9') break;
      value = 10 * value + (text_[digits++] - '0');
    }
    text_.remove_prefix(digits);
    fields_[letter] = value;
    return digits > 0 && value <= most;
  }

  // A name may be cut to three letters. Its number counts from 1.
  bool take_name(char letter, std::span<const std::string_view> names) {
    for (const std::string_view& name : names) {
      for (const std::string_view form : {name, name.substr(0, 3)}) {
        if (!same_letters(text_.substr(0, form.size()), form)) continue;
        text_.remove_prefix(form.size());
        fields_[letter] = static_cast<int>(&name - names.data()) + 1;
        return true;
      }
    }
    return false;
  }

  std::string_view text_;
  std::map<char, int> fields_;
};

}  // namespace

std::optional<int> parse_day_as(const std::string& text, const std::string& format) {
  FormatReader reader(text);
  return reader.follows(format) ? reader.day() : std::nullopt;
}

}  // namespace bml
