#include "io/fit_files.hpp"

#include <cmath>

#include "core/distributions.hpp"
#include "io/csv_writer.hpp"

namespace bml {
namespace {

void write_estimates(CsvWriter csv, const Result& result) {
  csv.row("estimator", "interval", "term", "status", "estimate", "se", "lower", "upper", "statistic", "df", "p_value");
  for (const MethodResult& method : result.methods) {
    for (const Estimate& row : method.terms) {
      csv.row(name(method.method.estimator), name(method.method.interval), row.term, name(row.status), row.estimate,
              row.se, row.lower, row.upper, row.statistic, row.df, row.p_value);
    }
  }
}

void write_codings(CsvWriter table, const Result& result) {
  table.row("coding", "status", "pairs", "loglik", "term", "estimate", "se");
  table.rows_of(result.codings.size(), [&](CsvWriter& csv, std::size_t coding) {
    const CodingFit& fit = result.codings[coding];
    const bool ok = fit.status == Status::ok;
    for (std::size_t term = 0; term < result.terms.size(); ++term) {
      csv.row(coding + 1, name(fit.status), fit.pairs, fit.loglik, result.terms[term],
              ok ? fit.estimate[term] : missing, ok ? fit.se[term] : missing);
    }
  });
}

void write_coding_tests(CsvWriter table, const Result& result) {
  table.row("coding", "status", "peaks", "psi_wald", "psi_wald_p", "psi_lr", "psi_lr_p", "psi_score", "psi_score_p");
  table.rows_of(result.codings.size(), [&](CsvWriter& csv, std::size_t coding) {
    const CodingFit& fit = result.codings[coding];
    csv.fields(coding + 1, name(fit.status), fit.status == Status::ok ? static_cast<double>(fit.peaks) : missing);
    const PsiTests& tests = fit.psi_statistics;
    for (const double statistic : {tests.wald, tests.likelihood_ratio, tests.score})
      csv.fields(statistic, two_sided_p(std::sqrt(statistic), missing));
    csv.end_row();
  });
}

void write_pairs(CsvWriter table, const Column& ids, const Result& result) {
  table.row("coding", "first", "second");
  for (std::size_t coding = 0; coding < result.exported_codings.size(); ++coding) {
    const std::vector<Link>& pairs = result.exported_codings[coding];
    table.rows_of(pairs.size(), [&](CsvWriter& csv, std::size_t index) {
      csv.row(coding + 1, ids.text(pairs[index].first), ids.text(pairs[index].second));
    });
  }
}

void write_residuals(CsvWriter table, const FitInput& input, const Result& result) {
  table.row("id", "block", "fitted", "residual");
  table.rows_of(result.residuals.size(), [&](CsvWriter& csv, std::size_t row) {
    csv.row(input.ids.kept.text(row), result.block_of_row[row] + 1, input.observed[row] - result.residuals[row],
            result.residuals[row]);
  });
}

}  // namespace

std::vector<std::string> fit_file_names(const FitConfig& config) {
  std::vector<std::string> names{"estimates.csv", "codings.csv", "coding_tests.csv", "config.json"};
  if (config.analysis.options.exported_codings > 0) names.emplace_back("pairs.csv");
  if (config.export_residuals) names.emplace_back("residuals.csv");
  return names;
}

void stage_fit_files(ResultFolder& folder, const FitConfig& config, const FitInput& input, const Result& result) {
  folder.stage("estimates.csv", [&](OutputFile& file) { write_estimates(CsvWriter(file), result); });
  folder.stage("codings.csv", [&](OutputFile& file) { write_codings(CsvWriter(file), result); });
  folder.stage("coding_tests.csv", [&](OutputFile& file) { write_coding_tests(CsvWriter(file), result); });
  if (!result.exported_codings.empty())
    folder.stage("pairs.csv", [&](OutputFile& file) { write_pairs(CsvWriter(file), input.ids.kept, result); });
  if (config.export_residuals)
    folder.stage("residuals.csv", [&](OutputFile& file) { write_residuals(CsvWriter(file), input, result); });

  folder.stage_json("config.json", config.resolved);
}

}  // namespace bml
