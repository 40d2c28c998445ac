#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bml/error.hpp"
#include "bml/export.hpp"
#include "bml/graph.hpp"
#include "bml/options.hpp"
#include "bml/result.hpp"
#include "bml/table_view.hpp"
#include "bml/user_code.hpp"

namespace bml {

/// What the program's command of the same name does. Four serve only a host such as R: `load` reads a result folder
/// into a response, `save` writes one from it, `select` finds one of a fit's methods, and `link` finds the links
/// between a table's rows from its polygons or from weights that have ids. docs/library.md describes them.
enum class Command { fit, study, check, simulate, predict, merge, report, load, save, select, link, placebo };

enum class TableStyle { text, markdown, latex, html };

/// What predict gives. docs/prediction.md describes each.
struct PredictionOptions {
  /// That of the intervals. With 0 it is the fit's.
  double level = 0;
  /// Whether to undo a logarithm or a square root of the response.
  bool on_response_scale = false;
  /// Whether to give the table "accuracy", for which there need be no new rows.
  bool accuracy = false;
  /// Whether to give the trend alone. That needs no weights, nor without lags any coordinates.
  bool trend_alone = false;
  /// Whether to give the table "map" and the file "map.svg", of the predictions and their widths.
  bool map = false;
  /// If this is not empty, the map is written there.
  std::string map_file{};
};

struct Response;

struct Request {
  Command command = Command::fit;

  /// The config as JSON, with the folder that its paths start from; or else the path of a file that holds it.
  std::string config{};
  std::string folder{};
  std::string config_file{};
  /// Each "key.path=VALUE", as for --set.
  std::vector<std::string> overrides{};

  /// These stand in for the files that the config calls by the same names: a table for data.file, design.layout.file
  /// or codings.file, and links for neighbors.file. A link joins two of the table's rows, counted from 0.
  std::map<std::string, TableView> tables{};
  std::map<std::string, std::span<const Link>> links{};

  /// The result folder, or for simulate and predict the CSV file. If it is empty, nothing is written.
  std::string out{};
  /// Whether the response holds the summary and the tables. Turn it off if the files are enough.
  bool returns_results = true;
  /// Of the response's text.
  TableStyle style = TableStyle::text;
  /// The most threads that this call uses. With 0, it runs on the caller's oneTBB arena if that is not of the default
  /// size, and otherwise on the cores that the container's quota and the process's limits allow.
  std::size_t threads = 0;

  /// For a study or a placebo with `out`: whether to discard saved work, which part to run ("I/N" or "slurm"), and
  /// whether to share the work with the other ranks if mpirun started this process.
  bool force = false;
  std::string shard{};
  bool joins_ranks = false;

  /// For simulate, both from 1.
  std::size_t scenario = 1;
  std::size_t replication = 1;

  /// All four are called on the caller's thread alone. To cancel, throw: run() throws the same once its threads have
  /// stopped. `progress` is also called between steps, up to 20 times a second, so that a host can look for Ctrl-C.
  ProgressCallback progress{};
  std::function<void(std::string_view)> on_note{};
  std::function<void(const Warning&)> on_warning{};
  std::function<void(std::string_view)> on_text{};

  /// For predict, in place of a config: a fit's result folder, the file or lent table of the new rows, and a method or
  /// an estimator if it is not to be `tuned`. The overrides apply to the stored config. Placebo takes the folder
  /// alone, and its overrides apply to the study, but for those that say where a file of the fit has moved.
  std::string fit_folder{};
  std::string new_data{};
  std::string method{};

  /// For predict, placebo, report, save and select: the response of a fit or a study, in place of its folder. Predict
  /// and save need the tables and links again that were lent to it.
  const Response* earlier = nullptr;
  /// Whether the response holds what plots are drawn from, which report and save need.
  bool returns_plot_data = false;
  /// For load and merge: one result folder, or a study's shards.
  std::vector<std::string> folders{};
  /// In step with the links of the same name, for neighbors.values "file".
  std::map<std::string, std::span<const double>> link_values{};
  /// For study; and for simulate, which then calls the estimators as in that replication.
  UserCode user_code{};
  /// How the caller's users write what messages would call "--out", "--force", "--method", "--scenario", "--shard",
  /// "bml merge" and "false".
  std::map<std::string, std::string> spellings{};
  /// For a host that opens workbooks itself, in place of the GDAL module: the cells of the sheet with this name, or of
  /// the first that has any, as CSV in UTF-8. bml finds the header and the types. It is called on any one thread.
  std::function<std::string(const std::string& path, const std::string& sheet)> read_sheet{};

  PredictionOptions prediction{};
};

struct Response {
  /// The text of summary.json. For check, the config with its defaults filled in.
  std::string summary{};
  /// By the name of the CSV file, without ".csv". Simulate gives one, "data", and predict "predictions".
  std::map<std::string, std::vector<ResultColumn>> tables{};
  /// What the program prints: its tables, its warnings and its notes.
  std::string text{};
  std::vector<Warning> warnings{};
  std::vector<std::string> notes{};

  /// The texts of config.json, run.json and plot_data.json. What was lent goes by the name that it was lent under.
  std::string config{};
  std::string record{};
  std::string plot_data{};
  /// From report, if there is plot data: report.html and plots/*.svg, by name; and charts.json, with what each plot
  /// draws.
  std::map<std::string, std::string> files{};
  /// Of a fit: the terms that are coefficients, and not parameters such as psi.
  std::vector<std::string> coefficients{};
  /// Of a fit to a lent table: the columns that it read, and for each row of "residuals" its row there, from 0.
  std::vector<std::string> columns_read{};
  std::vector<std::int32_t> rows{};
  /// From select: the method, and if it has no sigma2 or psi of its own, the one that stands beside it with those.
  std::string method{};
  std::string companion{};
};

/// Names each table that a fit or a study can have, and says what it takes to get it.
BML_API std::map<std::string, std::string> result_tables();

/// Does what the program does, with the same results, and prints nothing.
///
///     const auto response = bml::run({.config = R"({"data": {"file": "sales", "coordinates": ["east", "north"]},
///                                                   "model": {"formula": "price ~ rooms"}})",
///                                     .tables = {{"sales", sales}}});
///
/// Throws InputError for a config or data that cannot be used. Calls from several threads do not disturb each other.
BML_API Response run(const Request& request);

}  // namespace bml
