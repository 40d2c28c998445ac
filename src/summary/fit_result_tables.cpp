#include "summary/fit_result_tables.hpp"

#include <cmath>

#include "effects/impact_sources.hpp"
#include "family/family.hpp"
#include "math/distributions.hpp"
#include "sample/fitted_parts.hpp"
#include "scales/scales.hpp"
#include "space/space.hpp"
#include "summary/fit_summary.hpp"

namespace bml {
namespace {

// Each row starts with the same fields, if any are given.
template <class... Fields>
void write_terms(RowWriter& writer, Method method, const std::vector<Estimate>& rows, const Fields&... first) {
  for (const Estimate& row : rows) {
    writer.row(first..., name(method.estimator), name(method.interval), row.term, name(row.status), row.estimate,
               row.se, row.lower, row.upper, row.statistic, row.df, row.p_value);
  }
}

void write_first_stages(RowWriter& writer, const FitResults& fit) {
  for (const FirstStage& stage : fit.result.first_stages) {
    for (const MethodCoefficients& one : stage.methods) write_terms(writer, one.method, one.terms, stage.endogenous);
  }
}

void write_conley(RowWriter& writer, const FitResults& fit) {
  for (const ConleyRows& rows : fit.result.conley)
    write_terms(writer, rows.coefficients.method, rows.coefficients.terms, rows.cutoff);
}

void write_hypotheses(RowWriter& writer, const FitResults& fit) {
  for (const MethodResult* one : headline_first(fit.result)) {
    for (const JointTest& test : one->hypotheses)
      writer.row(test.name, name(one->method.estimator), name(one->method.interval), test.statistic, test.p_value);
  }
}

void write_by_row(RowWriter& writer, const FitResults& fit, const std::vector<const std::vector<double>*>& columns) {
  std::vector<RowWriter::NumberOfRow> readers;
  readers.reserve(columns.size());
  for (const std::vector<double>* column : columns)
    readers.emplace_back([column](std::size_t row) { return column == nullptr ? 1 : (*column)[row]; });
  writer.rows_with_ids(fit.input.graph.size(), fit.input.ids.kept, readers);
}

void write_matrix(RowWriter& writer, const FitResults& fit) {
  const Frame& frame = fit.input.frame;
  std::vector<const std::vector<double>*> columns(frame.intercept && frame.regions.empty() ? 1 : 0);
  for (const Predictor& one : frame.predictors)
    columns.push_back(frame.absorbed_groups.empty() ? &one.values : &one.values_before_sweep);
  write_by_row(writer, fit, columns);
}

void write_influence(RowWriter& writer, const FitResults& fit) {
  std::vector<const std::vector<double>*> columns;
  columns.reserve(fit.result.influence.size());
  for (const std::vector<double>& column : fit.result.influence) columns.push_back(&column);
  if (!columns.empty()) write_by_row(writer, fit, columns);
}

void write_scales(RowWriter& writer, const FitResults& fit) {
  for (const ScaleSlopes& scale : fit.result.scales) {
    for (const Estimate& row : scale.slopes)
      writer.row(scale.cells, scale.width, row.term, row.estimate, row.se, row.lower, row.upper);
  }
}

bool writes_scales(const FitResults& fit) {
  const FitInput& input = fit.input;
  return has_scales(input.options, features_of(input.options) + features_of(input.graph) + features_of(input.frame));
}

void write_cells(RowWriter& writer, const FitResults& fit) {
  std::vector<RowWriter::NumberOfRow> readers;
  readers.reserve(fit.result.scales.size());
  for (const ScaleSlopes& scale : fit.result.scales)
    readers.emplace_back([&scale](std::size_t row) { return scale.cell_of_row[row]; });
  writer.rows_with_ids(fit.input.graph.size(), fit.input.ids.kept, readers);
}

std::vector<std::string> cell_columns(const FitResults& fit) {
  std::vector<std::string> names;
  names.reserve(fit.result.scales.size());
  for (const ScaleSlopes& scale : fit.result.scales) names.push_back("cells_" + std::to_string(scale.cells));
  return names;
}

void write_estimates(RowWriter& writer, const FitResults& fit) {
  for (const MethodResult& method : fit.result.methods) write_terms(writer, method.method, method.terms);
}

void write_combinations(RowWriter& writer, const FitResults& fit) {
  for (const MethodResult* method : headline_first(fit.result))
    write_terms(writer, method->method, method->combinations);
}

void write_codings(RowWriter& table, const FitResults& all) {
  const Result& result = all.result;
  table.rows_of(result.codings.size(), [&](RowWriter& writer, std::size_t coding) {
    const CodingFit& fit = result.codings[coding];
    const bool ok = fit.status == Status::ok;
    for (std::size_t term = 0; term < result.terms.size(); ++term) {
      writer.row(coding + 1, name(fit.status), fit.pairs, fit.loglik, result.terms[term],
                 ok ? fit.estimate[term] : missing, ok ? fit.se[term] : missing);
    }
  });
}

void write_coding_tests(RowWriter& table, const FitResults& all) {
  const Result& result = all.result;
  table.rows_of(result.codings.size(), [&](RowWriter& writer, std::size_t coding) {
    const CodingFit& fit = result.codings[coding];
    writer.fields(coding + 1, name(fit.status), fit.status == Status::ok ? static_cast<double>(fit.peaks) : missing);
    const PsiTests& tests = fit.psi_statistics;
    for (const double statistic : {tests.wald, tests.likelihood_ratio, tests.score})
      writer.fields(statistic, two_sided_p(std::sqrt(statistic), missing));
    writer.end_row();
  });
}

void write_pairs(RowWriter& table, const FitResults& fit) {
  for (std::size_t coding = 0; coding < fit.result.exported_codings.size(); ++coding) {
    const std::vector<Link>& pairs = fit.result.exported_codings[coding];
    table.rows_of(pairs.size(), [&](RowWriter& writer, std::size_t index) {
      writer.field(coding + 1);
      for (const std::size_t row : {pairs[index].first, pairs[index].second}) writer.id(fit.input.unit_ids, row);
      writer.end_row();
    });
  }
}

void write_groups(RowWriter& table, const FitResults& fit) {
  for (std::size_t coding = 0; coding < fit.result.exported_groups.size(); ++coding) {
    const std::vector<std::size_t>& rows = fit.result.exported_groups[coding];
    table.rows_of(rows.size(), [&](RowWriter& writer, std::size_t index) {
      writer.fields(coding + 1, index / fit.input.options.codings.group_size + 1);
      writer.id(fit.input.unit_ids, rows[index]);
      writer.end_row();
    });
  }
}

void write_residuals(RowWriter& table, const FitResults& fit) {
  const FitInput& input = fit.input;
  const Result& result = fit.result;
  const std::vector<double>& observed = unswept_response(input.frame);
  const Locations& locations = Space::of(input.graph).locations;
  const std::vector<Point2>& points = locations.geographic() ? locations.degrees : locations.plane;
  const auto coordinate = [&](std::size_t axis) {
    return [&, axis](std::size_t row) { return points.empty() ? missing : points[locations.unit_of_row[row]][axis]; };
  };
  table.rows_with_ids(result.residuals.size(), input.ids.kept,
                      {[&](std::size_t row) { return result.block_of_row[row] + 1.0; },
                       [&](std::size_t row) { return observed[row] - result.residuals[row]; },
                       [&](std::size_t row) { return result.residuals[row]; }, coordinate(0), coordinate(1)});
}

void write_impacts(RowWriter& writer, const FitResults& fit) {
  for (const MethodResult* method : headline_first(fit.result)) {
    each_impact(*method, [&](const char* kind, const Estimate& row) {
      writer.row(name(method->method.estimator), name(method->method.interval), row.term, kind, name(row.status),
                 row.estimate, row.se, row.lower, row.upper, row.p_value);
    });
  }
}

void write_effects(RowWriter& writer, const FitResults& fit) {
  const FitInput& input = fit.input;
  const MethodResult& headline = fit.result.methods[fit.result.headline];
  std::vector<double> coefficients;
  coefficients.reserve(headline.terms.size());
  for (const Estimate& row : headline.terms) coefficients.push_back(row.estimate);
  const FittedParts parts = fitted_parts(input.frame, input.graph, input.options, coefficients, tuning_in(headline));
  const std::vector<std::string> names = effect_names(input.formula);
  const auto groups = groups_of_all_effects(input.frame);
  for (std::size_t effect = 0; effect < parts.effects.size(); ++effect) {
    std::vector<std::size_t> rows(parts.effects[effect].size());
    for (const std::uint32_t group : *groups[effect]) ++rows[group];
    for (std::size_t group = 0; group < rows.size(); ++group)
      writer.row(names[effect], input.effect_levels[effect][group], parts.effects[effect][group], rows[group]);
  }
}

bool has_impacts(const FitResults& fit) {
  const Options& options = fit.input.options;
  return spec_of(options.family).discrete || !spillovers_of(fit.input.frame, options).empty();
}

bool draws_codings(const FitResults& fit) { return fit.input.frame.regions.empty(); }

bool exports_matrix(const FitResults& fit) { return fit.input.options.exports_influence; }

std::vector<TableColumn> after(TableColumn first, std::vector<TableColumn> columns) {
  columns.insert(columns.begin(), std::move(first));
  return columns;
}

template <bool OfGroups>
bool exports_codings(const FitResults& fit) {
  return fit.input.options.exported_codings > 0 && (fit.input.options.codings.group_size > 2) == OfGroups;
}

}  // namespace

const std::vector<TableSpec<FitResults>>& fit_table_specs() {
  static const std::vector<TableColumn> of_terms{"estimator", "interval", texts("term"), "status", "estimate", "se",
                                                 "lower",     "upper",    "statistic",   "df",     "p_value"};
  static const std::vector<TableSpec<FitResults>> specs{
      {"estimates", of_terms, write_estimates},
      {"codings",
       {counts("coding"), "status", counts("pairs"), "loglik", texts("term"), "estimate", "se"},
       write_codings,
       draws_codings,
       "A border design draws none."},
      {"coding_tests",
       {counts("coding"), "status", counts("peaks"), "psi_wald", "psi_wald_p", "psi_lr", "psi_lr_p", "psi_score",
        "psi_score_p"},
       write_coding_tests,
       draws_codings,
       "A border design draws no codings."},
      {"combinations", of_terms, write_combinations,
       [](const FitResults& fit) { return !fit.input.options.combinations.empty(); }, "Name some under combinations."},
      {"impacts",
       {"estimator", "interval", texts("term"), "impact", "status", "estimate", "se", "lower", "upper", "p_value"},
       write_impacts,
       has_impacts,
       "It takes a spatial lag, a lag() term, or a discrete family."},
      {"hypotheses",
       {texts("name"), "estimator", "interval", "statistic", "p_value"},
       write_hypotheses,
       [](const FitResults& fit) { return !fit.input.options.hypotheses.empty(); },
       "Name some under hypotheses."},
      {"first_stage", after(texts("endogenous"), of_terms), write_first_stages,
       [](const FitResults& fit) { return !fit.input.frame.instruments.empty(); }, "It takes instruments."},
      {"conley", after("cutoff", of_terms), write_conley,
       [](const FitResults& fit) { return !fit.input.options.inference.cutoffs.empty(); },
       "Give inference.cutoff as a list."},
      {"scales",
       {counts("cells"), "width", texts("term"), "estimate", "se", "lower", "upper"},
       write_scales,
       writes_scales,
       "It takes a Gaussian fit with coordinates and, beside absorbed effects, inference.scales."},
      {"cells",
       {counts("id")},
       write_cells,
       [](const FitResults& fit) { return fit.input.options.exports_cells; },
       "Fit with export.cells.",
       cell_columns},
      {"matrix",
       {counts("id")},
       write_matrix,
       exports_matrix,
       "Fit with export.matrix.",
       [](const FitResults& fit) { return coefficient_names(fit.input.frame, {}); }},
      {"influence",
       {counts("id")},
       write_influence,
       exports_matrix,
       "Fit with export.matrix.",
       [](const FitResults& fit) { return coefficient_names(fit.input.frame, fit.input.options); }},
      {"effects",
       {texts("effect"), texts("level"), "estimate", counts("rows")},
       write_effects,
       [](const FitResults& fit) { return fit.config.export_effects; },
       "Fit with export.effects."},
      {"pairs",
       {counts("coding"), counts("first"), counts("second")},
       write_pairs,
       exports_codings<false>,
       "Set export.codings to 1 or more."},
      {"pairs", {counts("coding"), counts("group"), counts("id")}, write_groups, exports_codings<true>},
      {"residuals",
       {counts("id"), counts("block"), "fitted", "residual", "east", "north"},
       write_residuals,
       [](const FitResults& fit) { return fit.config.export_residuals; },
       "Fit with export.residuals."}};
  return specs;
}

}  // namespace bml
