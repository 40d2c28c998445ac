#include "summary/fit_result_tables.hpp"

#include <cmath>

#include <fmt/format.h>

#include "effects/impact_sources.hpp"
#include "family/family.hpp"
#include "math/distributions.hpp"
#include "sample/fitted_parts.hpp"
#include "space/space.hpp"
#include "summary/fit_summary.hpp"

namespace bml {
namespace {

void write_estimates(RowWriter& writer, Method method, const std::vector<Estimate>& rows) {
  for (const Estimate& row : rows) {
    writer.row(name(method.estimator), name(method.interval), row.term, name(row.status), row.estimate, row.se,
               row.lower, row.upper, row.statistic, row.df, row.p_value);
  }
}

void write_codings(RowWriter& table, const Result& result) {
  table.rows_of(result.codings.size(), [&](RowWriter& writer, std::size_t coding) {
    const CodingFit& fit = result.codings[coding];
    const bool ok = fit.status == Status::ok;
    for (std::size_t term = 0; term < result.terms.size(); ++term) {
      writer.row(coding + 1, name(fit.status), fit.pairs, fit.loglik, result.terms[term],
                 ok ? fit.estimate[term] : missing, ok ? fit.se[term] : missing);
    }
  });
}

void write_coding_tests(RowWriter& table, const Result& result) {
  table.rows_of(result.codings.size(), [&](RowWriter& writer, std::size_t coding) {
    const CodingFit& fit = result.codings[coding];
    writer.fields(coding + 1, name(fit.status), fit.status == Status::ok ? static_cast<double>(fit.peaks) : missing);
    const PsiTests& tests = fit.psi_statistics;
    for (const double statistic : {tests.wald, tests.likelihood_ratio, tests.score})
      writer.fields(statistic, two_sided_p(std::sqrt(statistic), missing));
    writer.end_row();
  });
}

void write_pairs(RowWriter& table, const Column& ids, const Result& result) {
  for (std::size_t coding = 0; coding < result.exported_codings.size(); ++coding) {
    const std::vector<Link>& pairs = result.exported_codings[coding];
    table.rows_of(pairs.size(), [&](RowWriter& writer, std::size_t index) {
      writer.field(coding + 1);
      for (const std::size_t row : {pairs[index].first, pairs[index].second}) writer.id(ids, row);
      writer.end_row();
    });
  }
}

void write_groups(RowWriter& table, const Column& ids, const Result& result, std::size_t size) {
  for (std::size_t coding = 0; coding < result.exported_groups.size(); ++coding) {
    const std::vector<std::size_t>& rows = result.exported_groups[coding];
    table.rows_of(rows.size(), [&](RowWriter& writer, std::size_t index) {
      writer.fields(coding + 1, index / size + 1);
      writer.id(ids, rows[index]);
      writer.end_row();
    });
  }
}

void write_residuals(RowWriter& table, const FitInput& input, const Result& result) {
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

void write_impacts(RowWriter& writer, const Result& result) {
  for (const MethodResult* method : headline_first(result)) {
    each_impact(*method, [&](const char* kind, const Estimate& row) {
      writer.row(name(method->method.estimator), name(method->method.interval), row.term, kind, name(row.status),
                 row.estimate, row.se, row.lower, row.upper, row.p_value);
    });
  }
}

void write_effects(RowWriter& writer, const FitInput& input, const Result& result) {
  std::vector<double> coefficients;
  for (const Estimate& row : result.methods[result.headline].terms) coefficients.push_back(row.estimate);
  const FittedParts parts =
      fitted_parts(input.frame, input.graph, input.options, coefficients, tuning_in(result.methods[result.headline]));
  for (std::size_t effect = 0; effect < parts.effects.size(); ++effect) {
    const std::string columns = fmt::format("{}", fmt::join(input.formula.absorbed[effect], "^"));
    std::vector<std::size_t> rows(parts.effects[effect].size());
    for (const std::uint32_t group : input.frame.absorbed_groups[effect]) ++rows[group];
    for (std::size_t group = 0; group < rows.size(); ++group)
      writer.row(columns, input.effect_levels[effect][group], parts.effects[effect][group], rows[group]);
  }
}

}  // namespace

std::vector<ResultTable> fit_result_tables(const FitConfig& config, const FitInput& input, const Result& result) {
  std::vector<ResultTable> tables{
      {"estimates",
       {"estimator", "interval", "term", "status", "estimate", "se", "lower", "upper", "statistic", "df", "p_value"},
       [&](RowWriter& writer) {
         for (const MethodResult& method : result.methods) write_estimates(writer, method.method, method.terms);
       }},
      {"codings",
       {"coding", "status", "pairs", "loglik", "term", "estimate", "se"},
       [&](RowWriter& writer) { write_codings(writer, result); }},
      {"coding_tests",
       {"coding", "status", "peaks", "psi_wald", "psi_wald_p", "psi_lr", "psi_lr_p", "psi_score", "psi_score_p"},
       [&](RowWriter& writer) { write_coding_tests(writer, result); }}};
  if (!config.analysis.options.combinations.empty())
    tables.push_back({"combinations", tables[0].columns, [&](RowWriter& writer) {
                        for (const MethodResult* method : headline_first(result))
                          write_estimates(writer, method->method, method->combinations);
                      }});
  if (spec_of(input.options.family).discrete ||
      !impact_sources(coefficient_names(input.frame, input.options), input.options.spatial_lag).sources.empty())
    tables.push_back(
        {"impacts",
         {"estimator", "interval", "term", "impact", "status", "estimate", "se", "lower", "upper", "p_value"},
         [&](RowWriter& writer) { write_impacts(writer, result); }});
  if (config.export_effects)
    tables.push_back({"effects", {"effect", "level", "estimate", "rows"}, [&](RowWriter& writer) {
                        write_effects(writer, input, result);
                      }});
  if (input.options.exported_codings > 0 && input.options.codings.group_size > 2)
    tables.push_back({"pairs", {"coding", "group", "id"}, [&](RowWriter& writer) {
                        write_groups(writer, input.unit_ids, result, input.options.codings.group_size);
                      }});
  else if (input.options.exported_codings > 0)
    tables.push_back({"pairs", {"coding", "first", "second"}, [&](RowWriter& writer) {
                        write_pairs(writer, input.unit_ids, result);
                      }});
  if (config.export_residuals)
    tables.push_back({"residuals", {"id", "block", "fitted", "residual", "east", "north"}, [&](RowWriter& writer) {
                        write_residuals(writer, input, result);
                      }});
  return tables;
}

}  // namespace bml
