#include <cstdio>
#include <cstdlib>
#include <map>
#include <new>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "bml/bml.hpp"
#include "cli/commands.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "run/ranks.hpp"
#include "store/interrupt.hpp"
#include "system/process.hpp"

namespace bml {
namespace {

constexpr int other_failure = 1;
constexpr int bad_input = 2;

int report_error(const char* message, int status) {
  std::fprintf(stderr, "error: %s\n", printable(message).c_str());
  return status;
}

[[noreturn]] void exit_by(int signal) {
  const auto lock = remove_unfinished_output();
  std::fputs("\ninterrupted\n", stderr);
  std::_Exit(128 + signal);
}

std::string not_empty(const std::string& path) { return path.empty() ? "the path is empty" : ""; }

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", fmt::format("bml {}", version()));
    app_.require_subcommand(1);
    app_.footer("Exit status: 0 done, 2 bad usage, config or data, 1 any other failure, 130 interrupted.");

    add_result_folder(add_config_command("fit", "Analyze a data file", fit_command));
    add_predict_command();
    add_placebo_command();
    CLI::App* study =
        add_result_folder(add_config_command("study", "Run a Monte Carlo study, or resume it", study_command));
    study->add_flag("--force", arguments_.force, "Discard the study's saved work");
    study->add_option("--shard", arguments_.shard, "Run part I of N, by default into results/<name>/shard-I-of-N")
        ->type_name("I/N|slurm");
    CLI::App* merge = add_format(add_command("merge", "Join a study's shards", merge_command));
    merge->add_option("DIR", arguments_.folders, "The shards' folders")->type_name("")->required();
    merge->add_option("--out", arguments_.out, "The result folder")->type_name("DIR")->required()->check(not_empty);
    merge->add_flag("--force", arguments_.force, "Discard another study's saved work in that folder");
    CLI::App* simulate = add_config_command("simulate", "Write one data set of a study's design", simulate_command);
    simulate->add_option("--out", arguments_.out, "The CSV file to write")
        ->type_name("FILE.csv")
        ->required()
        ->check(not_empty);
    add_count(simulate, "--scenario", arguments_.scenario, limits::scenarios, "The scenario, from 1 (default: 1)");
    add_count(simulate, "--replication", arguments_.replication, limits::replications,
              "The replication, from 1 (default: 1)");
    add_config_command("init", "Print a fit config guessed from a data file", init_command, "DATA");
    add_config_command("check", "Validate a config, and print its settings, work and memory", check_command);
    CLI::App* report = add_command("report", "Rebuild report.html and plots/ from a result folder", report_command);
    report->add_option("DIR", arguments_.input, "The result folder of a fit or a study")->type_name("")->required();
    report->add_option("--out", arguments_.out, "The folder to write to (default: the same)")->type_name("DIR");

    add_table_command();
    add_command("schema", "Print the JSON Schema of a kind of config", schema_command)
        ->add_option("KIND", arguments_.input)
        ->type_name("")
        ->required()
        ->check(CLI::IsMember({"fit", "study"}));
  }

  int run(const std::vector<std::string>& words) {
    try {
      // CLI11 takes the arguments last first.
      app_.parse(std::vector(words.rbegin(), words.rend() - 1));
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      return report_error(usage_error(error, words.size() > 1 ? words[1] : "").c_str(), bad_input);
    }
    const Action command = commands_.at(app_.get_subcommands().front()->get_name());
    const std::size_t threads = possible_threads(threads_);
    if (threads < threads_ && !arguments_.quiet)
      std::fprintf(stderr, "Using %s and not %zu, under this process's limits (ulimit).\n",
                   counted(threads, "thread").c_str(), threads_);
    with_process_threads(threads, [&] { command(arguments_); });
    return 0;
  }

 private:
  using Action = void (*)(const Arguments&);

  static void add_count(CLI::App* sub, const std::string& name, std::size_t& value, std::size_t most,
                        const std::string& help) {
    sub->add_option(name, value, help)->type_name("N")->check(CLI::Range(std::size_t{1}, most).description(""));
  }

  CLI::App* add_command(const std::string& name, const std::string& job, Action command) {
    commands_[name] = command;
    CLI::App* sub = app_.add_subcommand(name, job);
    add_count(sub, "--threads", threads_, limits::threads, "Threads to use (default: the cores available)");
    sub->add_flag("--quiet", arguments_.quiet, "Show no progress and no notes");
    return sub;
  }

  CLI::App* add_config_command(const std::string& name, const std::string& job, Action command,
                               const std::string& input = "CONFIG") {
    CLI::App* sub = add_command(name, job, command);
    sub->add_option(input, arguments_.input, input == "CONFIG" ? "A JSON config" : "A data file")
        ->type_name("")
        ->required();
    add_repeatable(sub, "--set", "KEY.PATH=VALUE", arguments_.overrides, "Override a key with JSON or a bare string");
    return sub;
  }

  // A vector option would split a value such as [1,2] into several, and take the words after it too.
  static void add_repeatable(CLI::App* sub, const std::string& name, const std::string& type,
                             std::vector<std::string>& values, const std::string& help) {
    sub->add_option_function<std::string>(
           name, [&values](const std::string& value) { values.push_back(value); }, help + " (repeatable)")
        ->type_name(type)
        ->trigger_on_parse();
  }

  void add_predict_command() {
    CLI::App* predict = add_command("predict", "Predict new rows from a stored fit", predict_command);
    PredictionOptions& options = arguments_.prediction;
    predict->add_option("DIR", arguments_.input, "The result folder of a fit")->type_name("")->required();
    predict->add_option("DATA", arguments_.new_data, "A data file with the new rows")->type_name("");
    predict->add_option("--out", arguments_.out, "The CSV file to write")->type_name("FILE.csv")->check(not_empty);
    predict->add_option("--method", arguments_.method, "Such as ols (default: tuned, or else the headline)")
        ->type_name("METHOD");
    predict->add_option("--level", options.level, "That of the intervals (default: the fit's)")
        ->type_name("0.95")
        ->check(CLI::Range(0.5, 1.0).description(""));
    predict
        ->add_option_function<std::string>(
            "--scale", [&options](const std::string& scale) { options.on_response_scale = scale == "response"; },
            "With response, undo a log() or sqrt() of the response")
        ->type_name("model|response")
        ->check(CLI::IsMember({"model", "response"}).description(""));
    predict->add_flag("--accuracy", options.accuracy, "Print how well holes in the fitted rows are predicted");
    predict->add_option("--map", options.map_file, "Draw the predictions and their widths")->type_name("FILE.svg");
    add_repeatable(predict, "--set", "KEY.PATH=VALUE", arguments_.overrides,
                   "Say where a file of the fit has moved, or how DATA is written");
  }

  void add_placebo_command() {
    CLI::App* placebo =
        add_format(add_command("placebo", "Try a stored fit's intervals on noise, or resume that", placebo_command));
    placebo->add_option("DIR", arguments_.input, "The result folder of a fit")->type_name("")->required();
    placebo->add_option("--out", arguments_.out, "The study's result folder")
        ->type_name("STUDY")
        ->required()
        ->check(not_empty);
    placebo->add_flag("--force", arguments_.force, "Discard the study's saved work");
    placebo->add_option("--shard", arguments_.shard, "Run part I of N")->type_name("I/N|slurm");
    add_repeatable(placebo, "--set", "KEY.PATH=VALUE", arguments_.overrides,
                   "Override a key of the study, such as replications, or say where data.file has moved");
  }

  void add_table_command() {
    CLI::App* table =
        add_format(add_command("table", "Print fits side by side, or a study's scenarios by methods", table_command));
    table
        ->add_option("DIR", arguments_.folders,
                     "Result folders, each perhaps with its own method, as in results/sales:ols")
        ->type_name("")
        ->required();
    table->add_option("--method", arguments_.method, "Such as besag/adaptive (default: each fit's headline)")
        ->type_name("METHOD");
    add_repeatable(table, "--keep", "TERMS", arguments_.terms.keep,
                   "Show only these terms, factors or patterns, such as age,log*");
    add_repeatable(table, "--drop", "TERMS", arguments_.terms.drop,
                   "Leave these out; a factor then gets a row of yes and no");
    add_repeatable(table, "--label", "TERM=TEXT", arguments_.terms.labels, "Name a term, a factor or a response");
    add_repeatable(table, "--names", "NAMES", arguments_.names, "The columns' names, such as OLS,SEM,bml");
    table->add_flag("--stars", arguments_.stars, "Mark p-values under 0.1, 0.05 and 0.01");
    table->add_option("--measure", arguments_.measure, "For a study: such as bias, rmse or power (default: coverage)")
        ->type_name("NAME");
    table->add_option("--term", arguments_.term, "For a study: the term (default: the first slope)")->type_name("TERM");
  }

  CLI::App* add_result_folder(CLI::App* sub) {
    sub->add_option("--out", arguments_.out, "The result folder (default: results/<config's name>)")->type_name("DIR");
    return add_format(sub);
  }

  CLI::App* add_format(CLI::App* sub) {
    const std::vector<std::string> names(format_names.begin(), format_names.end());
    sub->add_option_function<std::string>(
           "--format",
           [this](const std::string& name) {
             arguments_.format =
                 static_cast<Format>(std::find(format_names.begin(), format_names.end(), name) - format_names.begin());
           },
           "Print as text (default), markdown, latex, csv or json")
        ->type_name("FORMAT")
        ->check(CLI::IsMember(names).description(""));
    return sub;
  }

  std::string usage_error(const CLI::ParseError& error, const std::string& first_word) const {
    if (commands_.contains(first_word)) return fmt::format("{}. See bml {} --help.", error.what(), first_word);
    std::vector<std::string> names;
    names.reserve(commands_.size());
    for (const auto& command : commands_) names.push_back(command.first);
    return fmt::format("{}{} The commands are {}; see bml --help.",
                       first_word.empty() ? "give a command." : in_quotes(first_word) + " is not a command.",
                       did_you_mean(first_word, names), listed(names));
  }

  CLI::App app_{"Spatial regression on very large data, by bivariate marginal likelihood.", "bml"};
  std::map<std::string, Action> commands_;
  Arguments arguments_;
  std::size_t threads_ = available_cores(ranks_on_this_machine());
};

}  // namespace
}  // namespace bml

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> words = bml::os::start_program(argc, argv);
    bml::os::on_interrupt(bml::exit_by);
    return bml::CommandLine().run(words);
  } catch (const bml::InputError& error) {
    return bml::report_error(error.what(), bml::bad_input);
  } catch (const std::bad_alloc&) {
    return bml::report_error("out of memory. Use fewer threads, rows or terms.", bml::other_failure);
  } catch (const std::exception& error) {
    return bml::report_error(error.what(), bml::other_failure);
  }
}
