#include "typeset/values.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace bml {

double number_at(const Json& object, const char* key) {
  const double number = number_in(object.at(key));
  const std::string_view name = key;
  if (!std::isnan(number) || (name != "lower" && name != "upper") || object.value("status", "") != "unbounded")
    return number;
  return name == "lower" ? -HUGE_VAL : HUGE_VAL;
}

std::size_t count_at(const Json& object, const char* key) {
  return object.at(key).get_ref<const Json::number_unsigned_t&>();
}

std::string text_at(const Json& object, const char* key) { return object.at(key).get<std::string>(); }

std::string value_text(const Json& value) { return value.is_string() ? value.get<std::string>() : json_excerpt(value); }

std::string distance_unit(const Json& summary) {
  if (summary.at("geographic").get<bool>()) return "km";
  return summary.value("distance_unit", Json()).is_null() ? "" : text_at(summary, "distance_unit");
}

const Json& scenario_numbered(const Json& summary, std::size_t number) {
  return summary.at("scenarios").at(number - 1);
}

double level_of(const Json& summary, std::size_t scenario) {
  return number_at(scenario_numbered(summary, scenario).at("settings").at("inference"), "level");
}

std::string method_of(const Json& row) { return text_at(row, "estimator") + "/" + text_at(row, "interval"); }

std::string rounded(double value, double precision) {
  if (!std::isfinite(value)) return value > 0 ? "Inf" : value < 0 ? "-Inf" : "-";
  if (!(precision > 0 && std::isfinite(precision))) return fmt::format("{:.4g}", value);
  const int decimals = 2 - static_cast<int>(std::floor(std::log10(precision)));
  if (decimals <= 7 && std::abs(value) < 1e12) return fmt::format("{:.{}f}", value, std::max(0, decimals));
  const int digits = value == 0 ? 2 : decimals + static_cast<int>(std::floor(std::log10(std::abs(value))));
  return fmt::format("{:.{}e}", value, std::clamp(digits, 2, 8));
}

std::string with_error(double value, double error) {
  if (std::isnan(value) || std::isnan(error)) return rounded(value, error);
  return fmt::format("{} ({})", rounded(value, 10 * error), rounded(error, 10 * error));
}

std::string p_value_text(double p_value) {
  if (std::isnan(p_value)) return "-";
  if (p_value < 1e-16) return "<1e-16";
  return p_value < 0.001 ? fmt::format("{:.1e}", p_value) : fmt::format("{:.3f}", p_value);
}

std::string level_text(double level) { return fmt::format("{:.6g}%", 100 * level); }

}  // namespace bml
