#include <cmath>

#include "run/commands.hpp"
#include "run/publish.hpp"
#include "run/request_inputs.hpp"

namespace bml {

void run_fit_command(Call& call) {
  const Request& request = call.request();
  const ConfigFile file = config_file_of(request);
  const FitConfig config = fit_config_of(file, call);
  Inputs inputs = inputs_of(request, file);
  FitInput input = read_fit_input(config, inputs, call.progress());
  if (!config.export_residuals) input.ids.kept = Column();
  for (const std::string& note : input.notes) call.note(note);
  warn_of_unused_loans(file, inputs, call);
  std::unique_ptr<ResultFolder> folder;
  if (!request.out.empty()) {
    folder = std::make_unique<ResultFolder>(request.out, fit_file_names(config, input), inputs);
    folder->require_kind("fit");
  }

  const auto release_predictors = [&] {
    for (Predictor& predictor : input.frame.predictors) predictor.values = std::vector<double>();
  };
  Analysis analysis = [&] {
    try {
      return analyze_table(input.frame, input.graph, input.options, {input.period_column, release_predictors},
                           folder != nullptr || request.returns_plot_data);
    } catch (const InputError&) {
      // Dropped rows or islands are often the cause.
      call.warn(input.warnings);
      throw;
    }
  }();
  Result& result = analysis.result;
  result.warnings.insert(result.warnings.begin(), input.warnings.begin(), input.warnings.end());
  if (std::isnan(result.methods[result.headline].terms[0].estimate)) {
    call.warn(result.warnings);
    fail("no method has an estimate. The warnings above say why, and what to change.");
  }

  publish_fit(call, folder.get(), inputs, config, input, analysis);
  if (const TableView* lent = request.returns_results ? inputs.lent_table(config.data.file) : nullptr) {
    for (const ColumnView& column : lent->columns) call.response().columns_read.push_back(column.name);
    call.response().rows.reserve(input.lines.size());
    for (const std::uint32_t line : input.lines) call.response().rows.push_back(static_cast<std::int32_t>(line) - 1);
  }
}

}  // namespace bml
