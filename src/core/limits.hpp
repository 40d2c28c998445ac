#pragma once

#include <algorithm>
#include <cstddef>

// The sizes past which bml refuses. docs/limits.md lists them for users.
namespace bml::limits {

inline constexpr std::size_t rows = 500'000'000;
inline constexpr std::size_t model_columns = 2'000;
inline constexpr std::size_t text_levels = 100;
inline constexpr std::size_t codings = 1'000'000;
inline constexpr std::size_t group_size = 8;
inline constexpr std::size_t enumeration_steps = 100'000'000;
inline constexpr std::size_t blocks = 100'000;
inline constexpr std::size_t bootstrap_draws = 1'000'000;
inline constexpr std::size_t scenarios = 10'000;
inline constexpr std::size_t replications = 100'000'000;
inline constexpr std::size_t config_bytes = 1'000'000;
inline constexpr std::size_t config_depth = 32;
inline constexpr std::size_t config_keys = 1'000;
inline constexpr std::size_t formula_depth = 100;
inline constexpr std::size_t formula_bytes = 100'000;
inline constexpr std::size_t formula_operators = 2'500;
inline constexpr std::size_t line_bytes = 16'000'000;
inline constexpr std::size_t table_columns = 1'000'000;
inline constexpr std::size_t shards = 100'000;
inline constexpr std::size_t absorbing_rounds = 20'000;
inline constexpr std::size_t threads = 1'024;

// Past this many, a report only lists them.
inline constexpr std::size_t plotted_coefficients = 100;

constexpr std::size_t links(std::size_t units) { return std::max<std::size_t>(10'000'000, 100 * units); }
constexpr std::size_t buffer_links(std::size_t units) { return 10 * links(units); }

}  // namespace bml::limits
