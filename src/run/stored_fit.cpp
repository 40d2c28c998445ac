#include "run/stored_fit.hpp"

#include <algorithm>
#include <cmath>

#include "config/section.hpp"
#include "core/wording.hpp"
#include "effects/impact_sources.hpp"
#include "family/family.hpp"
#include "report/fit_tables.hpp"
#include "report/model_column.hpp"
#include "run/earlier.hpp"
#include "run/request_inputs.hpp"
#include "store/result_folder.hpp"
#include "store/stored_results.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

std::vector<double> coefficients_in(const Json& model, std::size_t rows_fitted, const FitInput& input,
                                    const Path& folder) {
  const std::string method = text_at(model, "method");
  std::vector<double> coefficients;
  for (const std::string& name : coefficient_names(input.frame, input.options)) {
    const Json& rows = model.at("estimates");
    if (coefficients.size() >= rows.size() || rows[coefficients.size()].at("term") != name ||
        rows_fitted != input.graph.size())
      fail("the data and the model are no longer those that {} was fitted with. Fit it again.", shown(folder));
    coefficients.push_back(number_at(rows[coefficients.size()], "estimate"));
    if (std::isnan(coefficients.back()))
      fail("{} has no estimate in {}. Choose another " BML_OPTION("--method") ".", method, shown(folder));
  }
  return coefficients;
}

// It is the last term of `tuned`.
double tuning_in(const Json& summary) {
  double tuning = missing;
  for (const Json& row : summary.at("estimates")) {
    if (row.at("estimator") == "tuned") tuning = number_at(row, "estimate");
  }
  return tuning;
}

// Intervals other than Student's differ between terms in their ratio to the standard error, so the widest is taken.
void add_uncertainty(const Json& summary, const Json& model, FittedCoefficients& coefficients) {
  const Json& matrix = summary.at("covariances").at(text_at(model, "method")).at("matrix");
  for (std::size_t term = 0; term < coefficients.values.size(); ++term) {
    const Json& row = model.at("estimates").at(term);
    coefficients.critical_value = std::fmax(
        coefficients.critical_value, (number_at(row, "upper") - number_at(row, "lower")) / (2 * number_at(row, "se")));
    for (std::size_t other = 0; other < coefficients.values.size(); ++other)
      coefficients.covariance.push_back(number_in(matrix.at(term).at(other)));
  }
}

bool is_one_of(std::string_view key, std::initializer_list<std::string_view> keys) {
  return std::ranges::count(keys, key) > 0;
}

void require_unchanged(const Inputs& inputs, const Json& record, const Path& folder, std::string_view advice) {
  if (!record.is_object() || record.value("inputs", Json()).empty())
    fail(
        "{} lacks its {}, or that is damaged, so nothing shows whether its data has changed. Restore the file, or fit "
        "again.",
        shown(folder), record_file_name);
  for (const auto& [path, sum] : inputs.checksums()) {
    const auto is_it = [&checksum = sum](const Json& file) { return file.value("checksum", "") == checksum; };
    if (std::none_of(record["inputs"].begin(), record["inputs"].end(), is_it))
      fail("{} has changed since {} was fitted. Fit it again. {}", shown(path), shown(folder), advice);
  }
}

// The summary repeats what the config said of the model, which shows whether that was edited since.
void require_same_model(const Json& summary, const FitConfig& config, const Path& folder) {
  const auto differs = [](const Json& stored, const char* key, const Json& now) {
    return stored.value(key, now) != now;
  };
  bool is_other = differs(summary, "formula", config.formula) ||
                  differs(summary, "family", name(config.analysis.options.family)) ||
                  summary.value(Json::json_pointer("/border/column"), "") != config.analysis.border.value_or("") ||
                  differs(summary, "weights", config.analysis.weights ? Json(*config.analysis.weights) : Json());
  for (const auto& [key, value] : config.resolved.at("neighbors").items())
    is_other = is_other || differs(summary.value("neighbors", Json::object()), key.c_str(), value);
  if (is_other)
    fail("the {} of {} no longer has the model that was fitted. Undo the change, or fit it again.", config_file_name,
         shown(folder));
}

}  // namespace

bool moves_a_file(const std::string& assignment) {
  return is_one_of(assignment.substr(0, assignment.find('=')), {"data.file", "neighbors.file", "codings.file"});
}

StoredFit::StoredFit(Call& call, const std::vector<std::string>& overrides, std::string_view purpose)
    : folder_(call.request().earlier != nullptr ? earlier_name : call.request().fit_folder) {
  const Request& request = call.request();
  summary_ =
      request.earlier != nullptr ? earlier_document(request.earlier->summary) : read_stored(folder_, summary_file_name);
  if (summary_["kind"] != "fit") fail("{} holds a study. Give the result folder of a fit.", shown(folder_));
  // This shows whether the summary is whole.
  refusing_damage(folder_, [&] { model_of(shown(folder_), summary_, ""); });

  const ConfigFile file = config_file(request, overrides);
  config_ = file.read(read_fit_config);
  config_.data.merges_spellings =
      std::ranges::count(summary_.value("warning_codes", Json()), Json("merged_levels")) > 0;
  require_same_model(summary_, config_, folder_);
  inputs_.emplace(loans_of(request, file.folder()));
  read_data(call, purpose);
}

FittedCoefficients StoredFit::coefficients_by(const std::string& method) const {
  return refusing_damage(folder_, [&] {
    const Json model = model_of(shown(folder_), summary_, method);
    FittedCoefficients coefficients{
        coefficients_in(model, count_at(summary_.at("counts"), "rows_used"), input_.value(), folder_)};
    if (method.starts_with("tuned/")) coefficients.tuning = tuning_in(summary_);
    if (spec_of(config_.analysis.options.family).discrete) add_uncertainty(summary_, model, coefficients);
    return coefficients;
  });
}

// An override may say where a file has moved, or how the new rows are written. Any other would put another model under
// the stored coefficients.
ConfigFile StoredFit::config_file(const Request& request, const std::vector<std::string>& overrides) {
  const auto open_with = [&](const std::vector<std::string>& changes) {
    return request.earlier != nullptr ? ConfigFile(request.earlier->config, "", "", changes)
                                      : ConfigFile(folder_ / config_file_name, changes);
  };
  const ConfigFile stored = open_with({});
  std::vector<std::string> moves;
  Json described{{"data", {{"file", request.new_data}}}, {"model", {{"formula", "y ~ 1"}}}};
  for (const std::string& assignment : overrides) {
    const std::string key = assignment.substr(0, assignment.find('='));
    if (moves_a_file(assignment)) {
      moves.push_back(assignment);
    } else if (is_one_of(key, {"data.delimiter", "data.decimal", "data.encoding", "data.missing", "data.layer"})) {
      apply_override(described, assignment);
    } else if (open_with({assignment}).document() != stored.document()) {
      fail("--set {} would put another model under the stored coefficients. Fit again with it{}.", key,
           key == "inference.level" ? ", or use " BML_OPTION("--level") : "");
    }
  }
  if (!request.new_data.empty()) {
    new_data_ = ConfigFile(described.dump(), "", "", {}).read(read_fit_config).data;
    new_data_.file = full_path(request.tables.contains(request.new_data) ? stored.folder() : "", request.new_data);
  }
  return open_with(moves);
}

void StoredFit::read_data(Call& call, std::string_view purpose) {
  const Response* earlier = call.request().earlier;
  const std::string advice = fmt::format(
      "{} needs the data {}", purpose,
      earlier != nullptr ? "as it was fitted." : "that was fitted; if that has moved, give --set data.file=FULL_PATH.");
  try {
    input_ = read_fit_input(config_, inputs(), call.progress(), &dataset_);
  } catch (const InputError& error) {
    fail("{} {}", error.what(), advice);
  }
  const Json record = earlier != nullptr ? parse_stored(earlier->record) : record_in(folder_);
  require_unchanged(inputs(), record, folder_, advice);
  // A fit from before columns were described is read as its config says.
  if (record.contains("data") && record["data"].value("columns", Json()) != input_->description["columns"])
    fail("the columns are not read as they were when {} was fitted. Undo any change to its {}, or fit it again.",
         shown(folder_), config_file_name);
}

}  // namespace bml
