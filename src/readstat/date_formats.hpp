#pragma once

#include <optional>
#include <string>

namespace bml {

enum class Program { stata, spss, sas };

// How a program counts time in a column.
struct DateCount {
  // From 1970-01-01.
  double days(double value) const;

  // The day of the value 0, and the values a day; or else the months a value from January 1960.
  double first_day = 0;
  double per_day = 1;
  int months = 0;
};

// Nothing unless the display format shows a date. Years, weeks and times of day stay numbers.
std::optional<DateCount> date_count(Program program, std::string format);

}  // namespace bml
