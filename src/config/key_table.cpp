#include "config/keys.hpp"
#include "core/limits.hpp"
#include "core/names.hpp"
#include "method/methods.hpp"
#include "study/scenario.hpp"

namespace bml {
namespace {

constexpr Key::Range positive{.least = 0, .excludes_least = true};
constexpr Key::Range not_negative{.least = 0};
constexpr Key::Range between(std::size_t least, std::size_t most) {
  return {static_cast<double>(least), static_cast<double>(most)};
}

void append(std::vector<Key>& keys, const std::vector<Key>& more) { keys.insert(keys.end(), more.begin(), more.end()); }

// The keys that say how to read a table, under "data" or a study's layout.
std::vector<Key> table_keys(const std::string& at) {
  return {
      {at + ".file", Key::text, "The data file, relative to the config."},
      {at + ".layer", Key::text | Key::null,
       "The layer of a GeoPackage, the sheet of a workbook, or the file in a zip."},
      {at + ".id", Key::text | Key::null, "The column that names the rows."},
      {at + ".coordinates", Key::list | Key::null, "Two columns: east and north, or longitude and latitude."},
      {at + ".coordinates[]", Key::text, "A column."},
      {at + ".geometry", Key::text | Key::null, "A column of points or polygons as WKT."},
      {at + ".geographic", Key::boolean | Key::null,
       "Whether the coordinates are longitude and latitude; distances are then km."},
      {at + ".filter", Key::text | Key::null, "The rows to keep, as a condition in R's syntax."},
      {at + ".delimiter", Key::text | Key::null, "The character between cells; guessed unless given."},
      {at + ".decimal", Key::text | Key::null, "The decimal mark; guessed unless given.", {}, {".", ","}},
      {at + ".encoding", Key::text | Key::null, "The text encoding, such as windows-1250; guessed unless given."},
      {at + ".missing", Key::list | Key::text | Key::number | Key::null,
       "What marks a missing value, beside an empty cell."},
      {at + ".missing[]", Key::text | Key::number, "A mark for a missing value."},
      {at + ".panel", Key::object | Key::null, "The columns that make the rows of a fit a panel."},
      {at + ".panel.unit", Key::text, "The column that names each row's unit."},
      {at + ".panel.time", Key::text, "The column that names each row's period."},
  };
}

std::vector<Key> neighbor_keys(const std::string& at) {
  return {
      {at, Key::object, "Who is whose neighbor."},
      {at + ".type", Key::text, "The kind of graph.", {}, {"knn", "distance", "rook", "queen", "file", "pairs"}},
      {at + ".file", Key::text, "For file: GAL, GWT, KWT, ArcGIS weights, a matrix, or a CSV with two ids a row."},
      {at + ".id", Key::text | Key::boolean | Key::null,
       "For file: the column that its ids refer to, or false for the rows' positions."},
      {at + ".values",
       Key::text | Key::null,
       "The entries of W before its rows are standardized.",
       {},
       {"binary", "file", "inverse_distance"}},
      {at + ".directed", Key::boolean, "For knn and file: whether a one-way link stays one-way in W."},
      {at + ".filtered",
       Key::text | Key::null,
       "Whether rows that data.filter rejects stay neighbors in lags.",
       {},
       {"keep", "drop"}},
      {at + ".k", Key::integer, "For knn: the number of nearest neighbors.", between(1, limits::rows)},
      {at + ".radius", Key::number, "For distance: the greatest distance between neighbors.", positive},
      {at + ".snap", Key::number | Key::boolean | Key::null,
       "For polygons: borders this close touch. With false, only shared vertices count.", not_negative},
      {at + ".min_distance", Key::number | Key::null, "Look for neighbors only beyond this distance.", not_negative},
      {at + ".within", Key::text | Key::null, "Look for neighbors only among rows with the same value of this column."},
  };
}

// Those of the methods, after any other words.
std::vector<std::string> method_names(std::vector<std::string> names = {}) {
  for (const Method method : valid_methods()) names.push_back(name(method));
  return names;
}

std::vector<Key> analysis_keys() {
  std::vector<Key> keys{
      {"$schema", Key::text, "Where an editor finds the JSON Schema; bml ignores it."},
      {"format_version", Key::integer, "The version of the config format.", between(1, 1)},
      {"model", Key::object, "The regression."},
      {"model.formula", Key::text, "The model in R's syntax."},
      {"model.family", Key::text, "The model of a pair's responses.", {}, {family_names.begin(), family_names.end()}},
      {"model.df", Key::number | Key::null, "For student_t: nu, if it is not to be estimated.", {0.1, 1e6}},
      {"model.spatial_lag", Key::boolean, "Whether to add the spatial lag of the response, as the term rho."},
      {"model.weights", Key::text | Key::null, "A column of precision weights, or an expression in parentheses."},
      {"model.border", Key::text | Key::null, "A column of regions. Only neighbors across their borders are compared."},
  };
  append(keys, neighbor_keys("neighbors"));
  append(
      keys,
      {
          {"codings", Key::object, "How pairs are chosen."},
          {"codings.scheme", Key::text, "How codings are made.", {}, {scheme_names.begin(), scheme_names.end()}},
          {"codings.count", Key::integer, "The number of codings.", between(1, limits::codings)},
          {"codings.pairs",
           Key::integer | Key::text | Key::object,
           "The size of a coding.",
           between(1, limits::rows),
           {"auto", "maximal"}},
          {"codings.pairs.share", Key::number, "The share of a maximal coding to keep.", {0, 1, true}},
          {"codings.group_size", Key::integer, "The rows in each group of a coding: 2 for pairs.",
           between(2, limits::group_size)},
          {"codings.buffer", Key::integer | Key::object, "Other pairs stay more than so many graph steps away.",
           between(0, limits::rows)},
          {"codings.buffer.distance", Key::number, "Other pairs stay more than this far away, on top of buffer 1.",
           not_negative},
          {"codings.file", Key::text, "For the scheme file: the codings, in the format of pairs.csv."},
          {"codings.cell_size", Key::number, "For the scheme cells: the side of a hexagon.", positive},
          {"inference", Key::object, "How intervals are made."},
          {"inference.level", Key::number, "The level of the intervals.", {0, 1, true, true}},
          {"inference.blocks",
           Key::integer | Key::text | Key::object,
           "The blocks of the jackknife and the bootstrap.",
           between(2, limits::blocks),
           {"auto"}},
          {"inference.blocks.column", Key::text, "The column that names each row's block."},
          {"inference.bootstrap_draws", Key::integer, "The number of bootstrap draws.",
           between(2, limits::bootstrap_draws)},
          {"inference.cutoff", Key::number | Key::list,
           "For conley: the distance beyond which errors count as independent.", positive},
          {"inference.cutoff[]", Key::number, "A cutoff for conley.csv. The first is also that of the method.",
           positive},
          {"inference.clusters", Key::text | Key::list | Key::null,
           "One or two columns within whose groups errors may be correlated."},
          {"inference.clusters[]", Key::text, "A column."},
          {"inference.kernel",
           Key::text,
           "For conley: the weight of two rows within the cutoff.",
           {},
           {cutoff_kernel_names.begin(), cutoff_kernel_names.end()}},
          {"inference.tuning", Key::number | Key::text, "The c of the estimator tuned.", {-1, 1, true, true}, {"auto"}},
          {"inference.refit",
           Key::text,
           "Outside the family gaussian: how codings and blocks are refitted.",
           {},
           {refitting_names.begin(), refitting_names.end()}},
          {"methods", Key::list, "What to report."},
          {"methods[]", Key::text, "An estimator and an interval.", {}, method_names()},
          {"combinations", Key::object, "Named functions of the terms, each with an interval."},
          {"combinations.*", Key::text, "A smooth function of the terms, in R's syntax."},
          {"hypotheses", Key::object, "Named joint tests."},
          {"hypotheses.*", Key::list | Key::text, "What is 0 under the hypothesis."},
          {"hypotheses.*[]", Key::text, "A term, the start of some and *, a factor, a combination or an equation."},
          {"seed", Key::integer, "The seed of every random stream.", not_negative},
      });
  return keys;
}

std::vector<Key> fit_keys() {
  std::vector<std::string> headlines{"auto"};
  headlines.insert(headlines.end(), estimator_names.begin(), estimator_names.end());
  std::vector<Key> keys{{"data", Key::object, "The data file and how to read it."}};
  append(keys, table_keys("data"));
  append(keys, analysis_keys());
  append(keys,
         {
             {"inference.headline",
              Key::text,
              "The method, or the estimator, to report first.",
              {},
              method_names(headlines)},
             {"inference.unit_roots", Key::boolean,
              "Whether to test the variables and the residuals for spatial unit roots."},
             {"inference.scales", Key::boolean | Key::text, "Whether to give the slopes by scale.", {}, {"auto"}},
             {"export", Key::object, "Optional result files."},
             {"export.codings", Key::integer, "How many codings to write to pairs.csv.", between(0, limits::codings)},
             {"export.residuals", Key::boolean, "Whether to write residuals.csv."},
             {"export.cells", Key::boolean, "Whether to write each row's cells at every scale to cells.csv."},
             {"export.effects", Key::boolean, "Whether to write the absorbed effects to effects.csv."},
             {"export.matrix", Key::boolean, "Whether to write the model matrix, and each row's influence."},
         });
  return keys;
}

std::vector<Key> process_keys(const std::string& at) {
  constexpr Key::Range correlation{-1, 1, true, true};
  return {
      {at + ".process", Key::text, "How the values depend on each other.", {}, {"iid", "pairs", "sem", "field"}},
      {at + ".sigma2", Key::number, "For all but sem: the variance.", positive},
      {at + ".innovation_variance", Key::number, "For sem: the variance of the innovations.", positive},
      {at + ".psi", Key::number, "For pairs: the correlation within a pair.", correlation},
      {at + ".lambda", Key::number, "For sem: the spatial coefficient.", correlation},
      {at + ".kernel", Key::text, "For field: the correlation function.", {}, {"exponential", "gaussian", "matern"}},
      {at + ".range", Key::number | Key::list,
       "For field: the unit of distance in the kernel, or those of a sum of kernels.", positive},
      {at + ".range[]", Key::number, "A range.", positive},
      {at + ".shares", Key::list, "With several ranges: the variance of each, in proportion."},
      {at + ".shares[]", Key::number, "A share.", positive},
      {at + ".nugget", Key::number, "For field: the share of the variance that is noise.", {0, 1}},
      {at + ".smoothness", Key::number, "For the kernel matern: its smoothness.", {0, 30, true}},
  };
}

std::vector<Key> design_keys() {
  const Key::Range count = between(1, limits::rows);
  std::vector<Key> keys{
      {"design", Key::object, "How the data is made."},
      {"design.layout", Key::object, "Where the units are."},
      {"design.layout.type",
       Key::text,
       "The kind of layout.",
       {},
       {"lattice", "uniform", "clustered", "pairs", "file", "fit"}},
      {"design.layout.side", Key::integer, "For a square lattice: the cells along a side.", count},
      {"design.layout.rows", Key::integer, "For an oblong lattice: its rows.", count},
      {"design.layout.columns", Key::integer, "For an oblong lattice: its columns.", count},
      {"design.layout.n", Key::integer | Key::null,
       "For uniform and clustered: the number of points. For file: a random subset of so many rows.", count},
      {"design.layout.clusters", Key::integer, "For clustered: the number of clusters.", count},
      {"design.layout.sd", Key::number, "For clustered: the sd of a point around its center.", positive},
      {"design.layout.pairs", Key::integer, "For pairs: the number of separate pairs.", count},
  };
  append(keys, table_keys("design.layout"));
  append(keys, neighbor_keys("design.neighbors"));
  append(keys, {
                   {"design.predictors", Key::list, "The predictors x1, x2 and so on."},
                   {"design.predictors[]", Key::object, "One predictor."},
                   {"design.predictors[].column", Key::text, "A column of the layout's file, in place of a process."},
                   {"design.predictors[].loadings", Key::object,
                    "Multiples of earlier predictors, or of the errors, to add."},
                   {"design.predictors[].loadings.*", Key::number, "The multiple of this predictor."},
               });
  append(keys, process_keys("design.predictors[]"));
  append(keys,
         {
             {"design.family",
              Key::text,
              "How y comes from X beta and the errors.",
              {},
              {family_names.begin(), family_names.end()}},
             {"design.intercept", Key::boolean, "Whether beta starts with an intercept."},
             {"design.beta", Key::list, "The true coefficients."},
             {"design.beta[]", Key::number, "A coefficient."},
             {"design.rho", Key::number, "The coefficient of the spatial lag of y.", {-1, 1, true, true}},
             {"design.gaps", Key::object | Key::null, "Rows that stay on the map, but that the fit leaves out."},
             {"design.gaps.filtered", Key::number, "The share of the rows that a filter rejects.", {0, 0.9}},
             {"design.gaps.y", Key::number, "The share that lacks y.", {0, 0.9}},
             {"design.gaps.x1", Key::number, "The share that lacks x1.", {0, 0.9}},
             {"design.panel", Key::object | Key::null, "Observes the units in several periods."},
             {"design.panel.periods", Key::integer, "The number of periods.", between(2, 10'000)},
             {"design.panel.persistence",
              Key::number,
              "The correlation of the errors, and of each predictor, with the period before.",
              {-1, 1, true, true}},
             {"design.panel.missing", Key::number, "The share of the rows that is left out at random.", {0, 0.9}},
             {"design.panel.unit_effects", Key::number, "The sd of the units' effects.", not_negative},
             {"design.errors", Key::object, "The errors."},
             {"design.errors.innovations", Key::object, "The distribution that drives the errors."},
             {"design.errors.innovations.type", Key::text, "Its family.", {}, {"normal", "student_t", "lognormal"}},
             {"design.errors.innovations.df",
              Key::number,
              "For student_t: the degrees of freedom.",
              {.least = 2, .excludes_least = true}},
             {"design.errors.innovations.sigma", Key::number, "For lognormal: the sd of the logarithm.", {0, 10, true}},
             {"design.errors.heteroskedasticity", Key::number, "h multiplies each error by exp(h x1 / 2)."},
             {"design.errors.regions", Key::object | Key::null, "Regions that each have a shock of their own."},
             {"design.errors.regions.count", Key::integer, "The number of regions.", between(2, 10'000)},
             {"design.errors.regions.column", Key::text, "For the layout fit: the column that gives the regions."},
             {"design.errors.regions.sd", Key::number, "The sd of a region's shock.", not_negative},
             {"design.errors.weighted_noise", Key::number,
              "For the layout fit: more variance for each row, over its relative weight.", not_negative},
             {"design.errors.local_variance", Key::boolean,
              "For the layout fit: whether the variance follows that of the real residuals."},
             {"design.errors.outliers", Key::object | Key::null, "A normal shift that is added to random rows."},
             {"design.errors.outliers.share", Key::number, "The chance that a row gets one.", {0, 1}},
             {"design.errors.outliers.mean", Key::number, "The mean of the shift."},
             {"design.errors.outliers.sd", Key::number, "The sd of the shift.", not_negative},
         });
  append(keys, process_keys("design.errors"));
  return keys;
}

std::vector<Key> study_keys() {
  std::vector<Key> keys = design_keys();
  append(keys, analysis_keys());
  append(keys,
         {
             {"replications", Key::integer, "The replications of each scenario.", between(1, limits::replications)},
             {"redraw", Key::list, "What each replication draws anew, beside the errors."},
             {"redraw[]", Key::text, "A part of the scenario.", {}, {"layout", "predictors", "codings"}},
             {"tests", Key::list, "The tests whose rejection rates are wanted."},
             {"tests[]", Key::text, "A test.", {}, {study_test_names.begin(), study_test_names.end()}},
             {"truth", Key::object, "True values by term, over those of the design."},
             {"truth.*", Key::number, "The true value of this term."},
             {"observed", Key::object, "For the layout fit: the real estimates, which get placebo p-values."},
             {"observed.*", Key::object, "Those of this method."},
             {"observed.*.*", Key::object, "That of this term."},
             {"observed.*.*.estimate", Key::number, "The estimate."},
             {"observed.*.*.se", Key::number | Key::null, "Its standard error."},
             {"parameters", Key::object, "Settings for your own generator and estimators."},
             {"parameters.*", Key::any, "Any value."},
             {"user_code", Key::object, "What the study takes from R, Python or C++, which fill this in."},
             {"user_code.estimators", Key::list, "The names of your estimators."},
             {"user_code.estimators[]", Key::text, "A name."},
             {"user_code.generator", Key::boolean, "Whether your generator makes the data."},
             {"user_code.version", Key::text, "Your label for the state of the code."},
             {"vary", Key::object, "Key paths, each with a list of values. All combinations are run."},
             {"vary.*", Key::list, "The values of this key."},
             {"vary.*[]", Key::any, "A value."},
             {"cases", Key::list, "Named sets of settings, each run with all combinations of vary."},
             {"cases[]", Key::object, "One case."},
             {"cases[].name", Key::text, "The name of the case in the results."},
             {"cases[].set", Key::object, "Key paths with their values in this case."},
             {"cases[].set.*", Key::any, "The value of this key."},
         });
  return keys;
}

}  // namespace

const std::vector<Key>& config_keys(ConfigKind kind) {
  static const std::vector<Key> fit = fit_keys();
  static const std::vector<Key> study = study_keys();
  return kind == ConfigKind::fit ? fit : study;
}

}  // namespace bml
