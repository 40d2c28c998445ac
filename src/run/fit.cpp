#include <cmath>

#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "input/column_view.hpp"
#include "prepare/coordinates.hpp"
#include "prepare/settled_input.hpp"
#include "run/commands.hpp"
#include "run/publish.hpp"
#include "run/request_inputs.hpp"

namespace bml {

namespace {

// Numeric ids that can be read again from the caller's table need no memory during the fit. Empty for any others.
std::function<double(Row)> lent_ids(const FitConfig& config, Inputs& inputs, const FitInput& input) {
  const TableView* table = inputs.lent_table(config.data.file);
  if (table == nullptr || input.ids.kept.is_text()) return {};
  if (!input.ids.from_column) return [&input](Row row) { return input.lines[row]; };
  const auto column = std::ranges::find(table->columns, config.data.id.value_or(""), &ColumnView::name);
  if (column == table->columns.end() || !number_in(*column, 0)) return {};
  return [&input, column](Row row) { return number_in(*column, input.lines[row] - 1).value_or(missing); };
}

// A host that has turned a distorted projection into degrees gives the projection's unit as meters_per_unit.
std::optional<std::string> adopt_hosts_degrees(ConfigFile& file) {
  Json document = file.document();
  if (!document.contains("meters_per_unit") || !document["meters_per_unit"].is_number()) return std::nullopt;
  turn_to_degrees(document, document["meters_per_unit"].get<double>());
  document.erase("meters_per_unit");
  file = ConfigFile(document.dump(), "", file.folder(), {});
  return "The geometry's projection is far from true scale. So distances are taken on the globe, in km, and the "
         "config's lengths were converted.";
}

}  // namespace

void run_fit_command(Call& call) {
  const Request& request = call.request();
  ConfigFile file = config_file_of(request);
  const std::optional<std::string> projection_note = adopt_hosts_degrees(file);
  FitConfig config = fit_config_of(file, call);
  Inputs inputs = inputs_of(request, file);
  FitInput input = read_settled_input(file, config, inputs, call.progress());
  if (projection_note) input.notes.push_back(*projection_note);
  const std::function<double(Row)> id_of = lent_ids(config, inputs, input);
  if (!config.exports_rows() || id_of) input.ids.kept = Column();
  for (const std::string& note : input.notes) call.note(note);
  warn_of_unused_loans(file, inputs, call);
  std::unique_ptr<ResultFolder> folder;
  if (!request.out.empty()) {
    folder = std::make_unique<ResultFolder>(request.out, fit_file_names(config, input), inputs);
    folder->require_kind("fit");
  }

  const auto release_predictors = [&] {
    if (input.options.exports_influence) return;
    for (Predictor& predictor : input.frame.predictors) predictor.values = std::vector<double>();
  };
  Analysis analysis = [&] {
    try {
      return analyze_table(input.frame, input.graph, input.options,
                           {input.period_column, release_predictors, input.place_of_row, input.distance_unit},
                           folder != nullptr || request.returns_plot_data);
    } catch (const InputError&) {
      // Dropped rows or islands are often the cause.
      call.warn(input.warnings);
      throw;
    }
  }();
  Result& result = analysis.result;
  for (const std::string& note : result.notes) call.note(note);
  result.warnings.insert(result.warnings.begin(), input.warnings.begin(), input.warnings.end());
  if (std::isnan(result.methods[result.headline].terms[0].estimate)) {
    call.warn(result.warnings);
    fail("{}. The warnings above say why, and what to change.",
         input.options.inference.headline ? "the method that inference.headline names has no estimate"
                                          : "no method has an estimate");
  }

  if (config.exports_rows() && id_of) {
    resize_mapped(input.ids.kept.numbers, input.lines.size());
    parallel_each(input.lines.size(), [&](Row row) { input.ids.kept.numbers[row] = id_of(row); });
  }
  publish_fit(call, folder.get(), inputs, config, input, analysis);
  if (const TableView* lent = request.returns_results ? inputs.lent_table(config.data.file) : nullptr) {
    for (const ColumnView& column : lent->columns) call.response().columns_read.push_back(column.name);
    std::vector<std::int32_t>& rows = call.response().rows;
    resize_mapped(rows, input.lines.size());
    parallel_each(rows.size(), [&](Row row) { rows[row] = static_cast<std::int32_t>(input.lines[row]) - 1; });
  }
}

}  // namespace bml
