#include "run/user_calls.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/lazy.hpp"
#include "core/machine.hpp"
#include "core/random.hpp"
#include "core/wording.hpp"
#include "math/distributions.hpp"
#include "scenarios/generated_input.hpp"
#include "space/space.hpp"
#include "study/named_results.hpp"
#include "summary/result_columns.hpp"
#include "summary/study_result_tables.hpp"

namespace bml {
namespace {

enum class SeedUse : std::uint8_t { generator, estimators };

// R takes seeds of 31 bits, among which random ones would soon repeat. Each step here permutes those numbers.
std::int32_t user_seed(std::uint64_t study_seed, std::size_t replication, SeedUse use) {
  constexpr std::uint64_t mask = (1U << 31U) - 1;
  RandomStream keys(StreamKey(study_seed).with("user code"));
  std::uint64_t seed = 2 * replication + static_cast<std::uint64_t>(use);
  for (int round = 0; round < 4; ++round) {
    seed = (seed + keys()) * 0x2C1B3C6DU & mask;
    seed ^= seed >> 15U;
  }
  return static_cast<std::int32_t>(seed);
}

std::string settings_for_user(const StudyConfig& config, std::size_t index) {
  Json settings = config.scenarios[index].resolved;
  settings["scenario"] = index + 1;
  if (!config.labels[index].case_name.empty()) settings["case"] = config.labels[index].case_name;
  return json_line(settings);
}

// `lines` gives each row of the graph its row in the data, from 1. Without it they are the same.
SparseWeights standardized_weights(const Graph& graph, std::span<const std::uint32_t> lines = {}) {
  const Space& space = Space::of(graph);
  const auto row_of = [&](Unit unit) -> std::size_t {
    const std::size_t row = space.locations.row_of_unit[unit];
    return lines.empty() ? row : lines[row] - 1;
  };
  SparseWeights weights;
  for (const Unit unit : space.locations.unit_of_row) {
    double total = 0;
    space.each_link(unit, [&](Unit /*other*/, double value) { total += value; });
    space.each_link(unit, [&](Unit other, double value) {
      if (value == 0) return;
      weights.links.push_back({row_of(unit), row_of(other)});
      weights.values.push_back(value / total);
    });
  }
  return weights;
}

Outcome outcome_of(const UserEstimate& row, double level) {
  const std::string term = in_quotes(row.term);
  if (row.se < 0) fail("the se of {} is negative.", term);
  if (row.lower > row.upper) fail("the lower limit of {} is above its upper one.", term);
  if (!std::isfinite(row.estimate)) return {Status::no_estimate};
  if (row.lower == -HUGE_VAL || row.upper == HUGE_VAL)
    return {Status::unbounded, row.estimate, missing, row.lower, row.upper};
  if (std::isinf(row.se) || std::isinf(row.lower) || std::isinf(row.upper))
    fail("the se or a limit of {} is infinite. For an unbounded interval give -Inf as lower, or Inf as upper.", term);
  if (!std::isnan(row.lower) || !std::isnan(row.upper)) return {Status::ok, row.estimate, row.se, row.lower, row.upper};
  const double half_width = normal_quantile((1 + level) / 2) * row.se;
  return {Status::ok, row.estimate, row.se, row.estimate - half_width, row.estimate + half_width};
}

NamedResult result_of_user(std::string method, const std::vector<UserEstimate>& rows, double level) {
  if (rows.empty()) fail("it returned no rows. Return one for each term.");
  NamedResult result{std::move(method)};
  std::set<std::string> terms;
  for (const UserEstimate& row : rows) {
    if (row.term.empty()) fail("a row has no term. Name it.");
    std::string term = valid_utf8(row.term);
    if (!terms.insert(term).second) fail("the term {} has two rows. Return one.", in_quotes(term));
    result.rows.emplace_back(std::move(term), outcome_of(row, level));
  }
  return result;
}

NamedResult failure_of(std::string method, Status status, const std::exception& error) {
  return {std::move(method), {}, status, valid_utf8(shortened(error.what(), 2000))};
}

std::vector<NamedResult> built_in_failures(const Scenario& scenario, Status status, const std::exception& error) {
  std::vector<NamedResult> failures;
  failures.reserve(scenario.options.methods.size());
  for (const Method method : scenario.options.methods) failures.push_back(failure_of(name(method), status, error));
  return failures;
}

}  // namespace

void declare_user_code(const Request& request, ConfigFile& file) {
  if (!file.document().is_object()) return;
  const UserCode& code = request.user_code;
  const Json declared = file.document().value("user_code", Json::object());
  if (!declared.is_object()) return;
  const bool lacks_estimators =
      request.command == Command::study && declared.contains("estimators") && code.estimators.empty();
  if (lacks_estimators || (declared.value("generator", Json()) == true && !code.generate))
    fail(
        "the config's user_code names {}, which this run has not been given. Run it from R, Python or C++ with that "
        "code, or take the key out.",
        lacks_estimators ? "estimators" : "a generator");
  Json parts = Json::object();
  for (const UserEstimator& estimator : code.estimators) {
    if (!estimator.estimate) fail("the estimator {} has no function. Give it one.", in_quotes(estimator.name));
    parts["estimators"].push_back(valid_utf8(estimator.name));
  }
  if (code.generate) parts["generator"] = true;
  if (parts.empty()) return;
  if (request.joins_ranks) fail("a study with your own code cannot be shared among MPI ranks. Use shards.");
  if (declared.contains("version")) parts["version"] = declared["version"];
  if (!code.version.empty()) parts["version"] = valid_utf8(code.version);
  file.set("user_code", parts);
}

void add_user_truths(Call& call, const StudyConfig& config, StudyInput& input) {
  const auto& truth = call.request().user_code.truth;
  for (std::size_t index = 0; truth && index < input.scenarios.size(); ++index) {
    Truths truths;
    call.call_back([&] { truths = truth(index + 1, settings_for_user(config, index)); });
    for (const auto& [term, value] : truths) {
      if (!std::isfinite(value))
        fail("scenario {}: the true value of {} is {}. Give a number, or leave it out.", index + 1, in_quotes(term),
             value);
      input.settings[index]["truth"][valid_utf8(term)] = value;
    }
    take_truths(input.settings[index], input.scenarios[index]);
  }
}

std::vector<ResultColumn> generated_data(Call& call, const StudyConfig& config, std::size_t scenario,
                                         std::size_t replication) {
  const std::uint64_t seed = config.scenarios[scenario - 1].analysis.options.seed;
  std::vector<ResultColumn> columns;
  call.call_back([&] {
    columns = call.request().user_code.generate({scenario, replication, settings_for_user(config, scenario - 1),
                                                 user_seed(seed, replication, SeedUse::generator)});
  });
  return columns;
}

UserCalls::UserCalls(Call& call, const StudyConfig& config, Loans loans)
    : call_(call), config_(config), loans_(std::move(loans)) {
  for (std::size_t index = 0; index < config.scenarios.size(); ++index)
    settings_.push_back(config.scenarios[index].user.any() ? settings_for_user(config, index) : "");
}

std::vector<NamedResult> UserCalls::ask_estimators(const Scenario& scenario, std::size_t number,
                                                   const DrawnData& data) const {
  const Draw draw{scenario.number, number, settings_[scenario.number - 1],
                  user_seed(scenario.options.seed, number, SeedUse::estimators)};
  std::vector<NamedResult> results;
  for (const UserEstimator& estimator : call_.request().user_code.estimators) {
    const std::string name = valid_utf8(estimator.name);
    // The others have run before.
    if (std::ranges::count(scenario.user.estimators, name) == 0) continue;
    try {
      results.push_back(
          result_of_user(user_method(name), estimator.estimate(draw, data), scenario.options.inference.level));
    } catch (const std::exception& error) {
      results.push_back(failure_of(user_method(name), Status::estimator_error, error));
    }
  }
  return results;
}

std::vector<NamedResult> UserCalls::estimate(const Scenario& scenario, std::size_t number, const SimulatedData& data,
                                             const std::function<Graph()>& graph) {
  const auto& given = scenario.design.layout.given;
  const std::vector<ResultColumn> columns = columns_of(simulated_table(data, given ? &given->ids : nullptr));
  const DrawnData drawn{columns, [&] { return standardized_weights(graph()); }, !scenario.redraw.layout};
  std::vector<NamedResult> results;
  call_.on_caller([&] { results = ask_estimators(scenario, number, drawn); });
  return results;
}

Replication UserCalls::generate_and_analyze(const Scenario& scenario, std::size_t number) {
  std::vector<ResultColumn> columns;
  const Lazy<FitInput> lazy_input;
  const auto input = [&]() -> const FitInput& {
    return lazy_input.get([&] { return read_generated(config_.scenarios[scenario.number - 1], columns, loans_); });
  };
  Replication replication{.p_values = std::vector<double>(scenario.test_count(), missing)};
  std::vector<NamedResult> of_user;
  bool has_data = true;
  call_.on_caller([&] {
    try {
      columns = call_.request().user_code.generate({scenario.number, number, settings_[scenario.number - 1],
                                                    user_seed(scenario.options.seed, number, SeedUse::generator)});
    } catch (const std::exception& error) {
      has_data = false;
      replication.named = built_in_failures(scenario, Status::generator_error, error);
      for (const std::string& estimator : scenario.user.estimators)
        of_user.push_back(failure_of(user_method(estimator), Status::generator_error, error));
      return;
    }
    of_user =
        ask_estimators(scenario, number, {columns, [&] { return standardized_weights(input().graph, input().lines); }});
  });
  try {
    if (has_data && !scenario.options.methods.empty()) {
      Options options = input().options;
      options.methods = scenario.options.methods;
      replication = analyze_generated(scenario, input().frame, input().graph, options, number);
    }
  } catch (const MemoryShortage&) {
    throw;
  } catch (const InputError& error) {
    replication.named = built_in_failures(scenario, Status::unusable_data, error);
  }
  replication.named.insert(replication.named.end(), of_user.begin(), of_user.end());
  return replication;
}

}  // namespace bml
