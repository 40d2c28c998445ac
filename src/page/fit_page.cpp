#include <fmt/format.h>

#include "config/analysis_config.hpp"
#include "core/limits.hpp"
#include "family/family.hpp"
#include "page/fit_charts.hpp"
#include "page/maps.hpp"
#include "page/pages.hpp"
#include "report/check_tables.hpp"
#include "report/fit_tables.hpp"
#include "report/headline_table.hpp"
#include "typeset/values.hpp"

namespace bml {
namespace {

void add_charts(Page& page, const std::string& kind, const std::vector<Chart>& charts, const std::string& reading,
                const std::string& why_none) {
  page.paragraph(charts.empty() ? why_none : reading);
  page.charts(kind, charts);
}

// The counts, and the settings that a paper should state.
TextTable run_table(const Json& summary) {
  TextTable table = counts_table(summary);
  if (const std::string rule = neighbors_text(summary); !rule.empty()) table.rows.push_back({"neighbors", rule});
  if (summary.contains("seed")) table.rows.push_back({"seed", json_line(summary.at("seed"))});
  return table;
}

TextTable within_between_table(const Json& summary) {
  TextTable table{"Slopes within pairs and between them", {"", "within", "between", "se of the difference", "p-value"}};
  if (is_instrumented(summary)) {
    table.title = "Slopes by tuned and by two-stage least squares on the same edges";
    table.header[1] = "tuned";
    table.header[2] = "two-stage";
  }
  for (const Json& slope : summary.at("tests").at("within_between").at("slopes")) {
    const double se = number_at(slope, "se_of_difference");
    table.rows.push_back({text_at(slope, "term"), rounded(number_at(slope, "within"), se),
                          rounded(number_at(slope, "between"), se), rounded(se, se),
                          p_value_text(number_in(slope.value("p_value", Json())))});
  }
  return table;
}

void add_residual_map(Page& page, const Json& summary, const Json& data) {
  page.section("Residual map", 70);
  add_charts(page, "map", residual_maps(summary, data),
             "The headline's residuals, averaged in squares. Broad patches of one color are correlation of long range, "
             "or a variable that the model lacks. A square with few rows is noisier than one with many.",
             data.contains("residuals") ? "This needs coordinates that differ." : "Fit again to have it drawn.");
}

void add_border_sections(Page& page, const Json& summary, const Json& data) {
  page.section("Borders", 220);
  add_charts(page, "map", border_maps(summary, data),
             "Each line joins two neighbors in different regions. Only their differences are fitted, so the slopes "
             "describe these places. Dense pairs and rows are thinned.",
             "The data has no coordinates.");
  add_residual_map(page, summary, data);
  page.section("Tests", 40);
  page.paragraph("A small p-value speaks against the statement.");
  page.table(fit_tests_table(summary));
}

void add_diagnostic_sections(Page& page, const Json& summary, const Json& data) {
  page.section("Resampling distribution", 330);
  add_charts(page, "resampling", resampling_charts(summary, data),
             "The bars show how the estimate varies with the choice of coding, and the solid line is their average. "
             "All codings share one data set, so the bars' spread is not a confidence interval. Dashed lines mark the "
             "confidence interval, if the methods include one for besag.",
             "No coding could be fitted.");

  page.section("Running average", 310);
  add_charts(page, "running-average", running_average_charts(summary, data),
             "There are enough codings once the line settles on its final value, dashed, and wanders far less than a "
             "standard error.",
             "This needs at least two fitted codings.");

  page.section("Maps", 220);
  add_charts(
      page, "map", map_charts(summary, data),
      std::string(group_size_in(summary) > 2
                      ? "Lines join every two members of a group, which takes the place of a pair. "
                      : "") +
          "A coding joins neighbors into pairs, and keeps the points in a pair's buffer out of all other pairs. "
          "Block intervals come from leaving out or redrawing whole blocks, each a patch of one color here; colors "
          "repeat, and dense points are thinned.",
      "The data has no coordinates.");

  add_residual_map(page, summary, data);

  page.section("Likelihood in psi", 20);
  add_charts(
      page, "profile", profile_charts(data),
      "One coding's log-likelihood at each psi, with the other parameters at their best. The estimate is at the "
      "highest peak, where the score falls through 0; a sharp peak far from psi = 0 is strong evidence of correlation.",
      !is_gaussian(summary)      ? "This is drawn for the family gaussian."
      : is_instrumented(summary) ? "A fit with instruments has no likelihood."
                                 : "The first coding with any pairs could not be fitted.");

  page.section("Residual correlation", 40);
  add_charts(page, "correlation", correlation_charts(summary),
             "The correlation of residuals that are so far apart. Block intervals can be trusted if it fades to about "
             "0 well within the width of a block, and adaptive ones allow it to reach further. A single coding's "
             "intervals need it to fade within the buffer.",
             "There are too few couples of rows to estimate it.");

  page.section("Tests", 170);
  page.paragraph(!is_gaussian(summary) ? "A small p-value speaks against the statement."
                                       : "A small p-value speaks against the statement. If the slopes within "
                                         "pairs differ from those between pairs, the "
                                         "estimators aim at different slopes: look for an omitted variable that "
                                         "is smooth in space, or for noise in a "
                                         "predictor.");
  page.table(fit_tests_table(summary));
  page.table(within_between_table(summary));
  page.table(first_stage_table(summary));
  page.table(unit_roots_table(summary));
  if (const TextTable spatial = spatial_tests_table(summary); !spatial.rows.empty()) {
    page.paragraph(
        "Moran's I and the Lagrange multiplier (LM) tests ask whether least squares leaves spatial dependence. Each "
        "robust "
        "test allows for the other kind, so a robust LM lag that is far the larger points to a spatial lag of the "
        "response.");
    page.table(spatial);
  }
}

}  // namespace

ReportFiles fit_page(const Json& summary, const Json& data, bool lists_charts) {
  Page page("Spatial regression", text_at(summary, "formula"), lists_charts);
  page.warnings(summary);

  page.section("Estimates", 330);
  page.table(run_table(summary));
  TextTable headline = headline_table(summary);
  headline.title = "Headline: " + text_at(summary, "headline");
  page.table(headline);
  if (!summary.contains("border")) page.paragraph(spec_of(family_in(summary)).reading);
  if (headline.rows.size() > limits::plotted_coefficients + 2)
    page.paragraph(fmt::format("Only the first {} coefficients are plotted below.", limits::plotted_coefficients));

  if (const TextTable impacts = impacts_table(summary); !impacts.rows.empty()) {
    page.table(impacts);
    page.paragraph(
        "Where neighbors affect each other, a coefficient is not the whole effect. Raise a predictor by 1 in one row: "
        "the direct "
        "impact is the mean change in that row's response, with what comes back from its neighbors, and the indirect "
        "one is the "
        "change in all other rows together. Their total is the change in each row when the predictor rises by 1 in "
        "all.");
  }

  if (const TextTable effects = marginal_effects_table(summary); !effects.rows.empty()) {
    page.table(effects);
    page.paragraph(
        "A marginal effect is what a variable does to the mean response, through all its terms and on average over the "
        "rows: the slope for a number, and for a dummy or a level the change from its base.");
  }

  if (const std::vector<Chart> curves = curve_charts(summary, data); !curves.empty()) {
    page.section("Curves", 100);
    add_charts(page, "curve", curves,
               "What each polynomial or spline adds to the fit, measured from its mean over the rows, with an interval "
               "at each point. Its single coefficients say little: read the curve, and its joint test. Interactions "
               "are left out.",
               "");
  }

  if (const std::vector<Chart> events = event_study_charts(summary); !events.empty()) {
    page.section("Event studies", 30);
    add_charts(
        page, "event", events,
        "The headline's coefficient at each level of an i() term. Each interval holds by itself; to judge several "
        "at once, such as those before an event, name them under hypotheses.",
        "");
  }

  if (const std::vector<Chart> scales = scale_charts(summary); !scales.empty()) {
    page.section("Slopes by scale", 330);
    add_charts(page, "scale", scales,
               "The slope of least squares when only the rows of one cell are compared, from cells of a few rows to "
               "the whole map. "
               "A flat line says that one slope holds at every distance. One that moves as the cells widen points to "
               "an omitted "
               "variable of that reach; one that sinks toward 0 in the smallest cells may be noise in the predictor.",
               "");
  }

  if (const std::vector<Chart> curves = conley_charts(summary); !curves.empty()) {
    page.section("Conley's errors by cutoff", 30);
    add_charts(page, "conley", curves,
               "A short cutoff misses correlation, and a long one leaves too few independent places. Both make the "
               "standard error too small, so read it near its peak.",
               "");
    page.table(conley_table(summary));
  }

  page.section("Methods side by side", 340);
  add_charts(page, "intervals", interval_charts(summary),
             "Each line is one method's interval around its estimate; one that reaches the frame is unbounded. A "
             "shorter line is a more precise method, if it "
             "keeps its level; lines that do not overlap suggest that the methods aim at different slopes.",
             "No method has an estimate.");
  for (const TextTable& table : comparison_tables(summary)) page.table(table);

  summary.contains("border") ? add_border_sections(page, summary, data) : add_diagnostic_sections(page, summary, data);
  return page.finish();
}

}  // namespace bml
