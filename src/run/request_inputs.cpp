#include "run/request_inputs.hpp"

#include <algorithm>

#include "config/section.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

void warn_of_unused_keys(const std::vector<std::string>& keys, Call& call) {
  if (keys.empty()) return;
  call.warn({{"unused_keys",
              fmt::format("With the other settings, these keys have no effect: {}. Remove them, or {}.", listed(keys),
                          std::count(keys.begin(), keys.end(), "inference.cutoff") > 0
                              ? "add ols/conley to the methods"
                              : "change the setting that they belong to")}});
}

}  // namespace

ConfigFile config_file_of(const Request& request) {
  if (request.config_file.empty()) return {request.config, "", request.folder, request.overrides};
  if (!request.config.empty() || !request.folder.empty())
    fail("the request has a config_file, and also a config or its folder. Give one or the other.");
  return {request.config_file, request.overrides};
}

Loans loans_of(const Request& request, const Path& folder) {
  Loans loans{.read_sheet = request.read_sheet};
  for (const auto& [name, table] : request.tables) loans.tables[full_path(folder, name)] = &table;
  for (const auto& [name, links] : request.links) loans.links[full_path(folder, name)] = {links};
  for (const auto& [name, values] : request.link_values) loans.links[full_path(folder, name)].values = values;
  return loans;
}

Inputs inputs_of(const Request& request, const ConfigFile& file) { return Inputs(loans_of(request, file.folder())); }

Json with_lent_names(const Request& request, Json document) {
  const Path folder = request.config_file.empty() ? Path(request.folder) : Path(request.config_file).parent_path();
  std::map<std::string, std::string> names;
  for (const auto& table : request.tables) names[full_path(folder, table.first)] = table.first;
  for (const auto& links : request.links) names[full_path(folder, links.first)] = links.first;
  return with_files_replaced(std::move(document),
                             [&](const std::string& path) { return names.contains(path) ? names[path] : path; });
}

FitConfig fit_config_of(const ConfigFile& file, Call& call) {
  FitConfig config = file.read(read_fit_config);
  warn_of_unused_keys(config.unused_keys, call);
  return config;
}

StudyConfig study_config_of(const ConfigFile& file, Call& call) {
  StudyConfig config = file.read(read_study_config);
  std::vector<std::string> unused = config.unused_keys;
  // In the file such a value is a usual placeholder, but --set was meant to change something.
  for (const std::string& key : file.overridden_keys()) {
    if (every_scenario_overwrites(file.document(), key)) unused.push_back(key + " (vary or the cases overwrite it)");
  }
  warn_of_unused_keys(unused, call);
  return config;
}

void warn_of_unused_loans(const ConfigFile& file, const Inputs& inputs, Call& call) {
  std::vector<std::string> unused;
  const auto look_through = [&](const auto& loans) {
    for (const auto& loan : loans) {
      if (!inputs.checksums().contains(full_path(file.folder(), loan.first))) unused.push_back(in_quotes(loan.first));
    }
  };
  look_through(call.request().tables);
  look_through(call.request().links);
  if (unused.empty()) return;
  call.warn(
      {{"unused_data", fmt::format("The request lends {}, but no file of the config has that name.", listed(unused))}});
}

}  // namespace bml
