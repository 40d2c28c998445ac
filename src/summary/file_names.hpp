#pragma once

// The names in a result folder that several modules use.
namespace bml {

inline constexpr const char* config_file_name = "config.json";
inline constexpr const char* summary_file_name = "summary.json";
inline constexpr const char* plot_data_file_name = "plot_data.json";
inline constexpr const char* shard_file_name = "shard.json";
inline constexpr const char* plots_folder_name = "plots";

}  // namespace bml
