// The commands that the library carries out.
#include <utility>

#include "bml/run.hpp"
#include "checkpoint/shard_files.hpp"
#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "summary/file_names.hpp"

namespace bml {
namespace {

// --format csv prints `main_table`, and --format json the summary, from the folder `out`.
Request request_of(Command command, const Arguments& arguments, const Path& out, Console& console,
                   const std::string& main_table = "") {
  const Format format = arguments.format;
  return {.command = command,
          .config_file = arguments.input,
          .overrides = arguments.overrides,
          .out = out,
          .returns_results = false,
          .style = format == Format::latex      ? TableStyle::latex
                   : format == Format::markdown ? TableStyle::markdown
                                                : TableStyle::text,
          .force = arguments.force,
          .shard = arguments.shard,
          .joins_ranks = command == Command::study || command == Command::placebo,
          .scenario = arguments.scenario,
          .replication = arguments.replication,
          .progress = console.progress(),
          .on_note = [&console](std::string_view note) { console.note(note); },
          .on_warning = [&console](const Warning& warning) { console.warn({warning}); },
          .on_text =
              [&console, format, out, main_table](std::string_view text) {
                if (format != Format::json && format != Format::csv) return console.print(text);
                console.print_file(out / (format == Format::json ? summary_file_name : main_table));
              }};
}

}  // namespace

void fit_command(const Arguments& arguments) {
  Console console(arguments);
  run(request_of(Command::fit, arguments, arguments.result_folder(), console, "estimates.csv"));
}

void study_command(const Arguments& arguments) {
  Console console(arguments);
  Path out = arguments.result_folder();
  if (!arguments.shard.empty() && arguments.out.empty()) {
    const Shard shard = parse_shard(arguments.shard);
    out /= fmt::format("shard-{}-of-{}", shard.index, shard.count);
  }
  run(request_of(Command::study, arguments, out, console, "performance.csv"));
}

void placebo_command(const Arguments& arguments) {
  Console console(arguments);
  Request request = request_of(Command::placebo, arguments, arguments.out, console, "placebo.csv");
  request.fit_folder = std::exchange(request.config_file, "");
  run(request);
}

void merge_command(const Arguments& arguments) {
  Console console(arguments);
  Request request = request_of(Command::merge, arguments, arguments.out, console, "performance.csv");
  request.folders = arguments.folders;
  run(request);
}

void check_command(const Arguments& arguments) {
  Console console(arguments);
  run(request_of(Command::check, arguments, "", console));
}

void simulate_command(const Arguments& arguments) {
  Console console(arguments);
  run(request_of(Command::simulate, arguments, arguments.out, console));
}

void predict_command(const Arguments& arguments) {
  Console console(arguments);
  Request request = request_of(Command::predict, arguments, arguments.out, console);
  request.fit_folder = std::exchange(request.config_file, "");
  request.new_data = arguments.new_data;
  request.method = arguments.method;
  request.prediction = arguments.prediction;
  if (!arguments.prediction.accuracy && arguments.new_data.empty())
    throw InputError("predict needs the file of the new rows, or --accuracy. See bml predict --help.");
  if (!arguments.new_data.empty() && arguments.out.empty())
    throw InputError("--out is required, as the CSV file for the predictions. See bml predict --help.");
  run(request);
}

}  // namespace bml
