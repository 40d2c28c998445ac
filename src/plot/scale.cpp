#include "plot/scale.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "core/wording.hpp"

namespace bml {
namespace {

// With the digits down to 10^power.
std::string tick_label(double value, int power) {
  const std::string sign = value < 0 ? "−" : "";
  const double size = std::abs(value);
  if (size == 0) return "0";
  if (power >= 0 && power <= 6 && size < 1e15) return sign + grouped(std::llround(size));
  if (power < 0 && power >= -5) return sign + fmt::format("{:.{}f}", size, -power);
  const int digits = static_cast<int>(std::floor(std::log10(size) + 1e-9)) - power + 1;
  return sign + fmt::format("{:.{}g}", size, std::clamp(digits, 1, 17));
}

std::vector<Tick> even_ticks(double low, double high, std::size_t most, bool whole_numbers) {
  const int finest = static_cast<int>(std::floor(std::log10((high - low) / static_cast<double>(most + 1))));
  for (int power = whole_numbers ? std::max(0, finest) : finest;; ++power) {
    for (const double multiple : {1, 2, 5}) {
      const double step = multiple * std::pow(10, power);
      const auto first = static_cast<long long>(std::ceil(low / step));
      const auto last = static_cast<long long>(std::floor(high / step));
      if (last - first >= static_cast<long long>(most)) continue;
      std::vector<Tick> ticks;
      for (long long index = first; index <= last; ++index) {
        const double value = static_cast<double>(index) * step;
        ticks.push_back({value, tick_label(value, power)});
      }
      return ticks;
    }
  }
}

}  // namespace

void Extent::include(double value) {
  if (!(std::abs(value) < 1e300)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

AxisScale::AxisScale(Extent extent, bool logarithmic) : logarithmic_(logarithmic) {
  if (extent.is_empty()) extent = {1, 1};
  low_ = logarithmic ? std::log10(extent.low) : extent.low;
  high_ = logarithmic ? std::log10(extent.high) : extent.high;
  const double size = std::max(std::abs(low_), std::abs(high_));
  const bool is_one_value = high_ - low_ <= std::max(1e-10 * size, 1e-290);
  const double margin = !is_one_value ? (high_ - low_) / 25 : logarithmic || size < 1e-280 ? 0.5 : size / 10;
  low_ -= margin;
  high_ += margin;
}

double AxisScale::place(double value) const {
  if (logarithmic_) value = value > 0 ? std::log10(value) : low_;
  return std::clamp((value - low_) / (high_ - low_), 0.0, 1.0);
}

std::vector<Tick> AxisScale::ticks(std::size_t most, bool whole_numbers) const {
  if (!logarithmic_) return even_ticks(low_, high_, most, whole_numbers);
  // Less than a factor of five holds too few of the usual ticks.
  if (high_ - low_ > 0.7) return logarithmic_ticks(most);
  return even_ticks(std::pow(10, low_), std::pow(10, high_), most, whole_numbers);
}

// 1, 2 and 5 times the powers of ten; or 1 and 3; or the powers alone, or every few of them.
std::vector<Tick> AxisScale::logarithmic_ticks(std::size_t most) const {
  const std::array<std::vector<double>, 3> multiples{{{1, 2, 5}, {1, 3}, {1}}};
  for (int attempt = 0;; ++attempt) {
    std::vector<Tick> ticks;
    for (auto power = static_cast<int>(std::floor(low_)); power <= high_; ++power) {
      if (power % std::max(1, attempt - 1) != 0) continue;
      for (const double multiple : multiples[std::min(attempt, 2)]) {
        const double place = power + std::log10(multiple);
        if (place >= low_ && place <= high_)
          ticks.push_back({std::pow(10, place), tick_label(std::pow(10, place), power)});
      }
    }
    if (ticks.size() <= most) return ticks;
  }
}

}  // namespace bml
