#include <algorithm>
#include <cmath>
#include <set>
#include <thread>

#include "math/statistics.hpp"
#include "support/catch.hpp"
#include "support/requests.hpp"

namespace bml::test {
namespace {

const std::vector<double>& numbers_in(const std::vector<ResultColumn>& table, const std::string& name) {
  return table.at(std::ranges::find(table, name, &ResultColumn::name) - table.begin()).numbers;
}

// A column's numbers, in the rows that have these texts.
std::vector<double> numbers_where(const std::vector<ResultColumn>& table, const std::string& name,
                                  const std::map<std::string, std::string>& texts) {
  std::vector<double> found;
  for (std::size_t row = 0; row < numbers_in(table, name).size(); ++row) {
    const auto agrees = [&](const ResultColumn& column) {
      return !texts.contains(column.name) || column.levels.at(column.codes.at(row)) == texts.at(column.name);
    };
    if (std::ranges::all_of(table, agrees)) found.push_back(numbers_in(table, name)[row]);
  }
  return found;
}

std::vector<UserEstimate> own_slope(const Draw& /*draw*/, const DrawnData& data) {
  const std::vector<double>& x = numbers_in(data.columns, "x1");
  const std::vector<double>& y = numbers_in(data.columns, "y");
  const double center = mean(x);
  double products = 0;
  for (std::size_t row = 0; row < x.size(); ++row) products += (x[row] - center) * y[row];
  return {{"x1", products / variance(x) / static_cast<double>(x.size() - 1), 0.1}};
}

// Its terms differ between replications, and some fail.
std::vector<UserEstimate> moody(const Draw& draw, const DrawnData& /*data*/) {
  if (draw.replication % 4 == 1) throw std::runtime_error("=no \"luck\",\nand \xFF");
  if (draw.replication == 2) return {{"lambda", 1, missing, 0, 2}};
  return {{"sigma2", static_cast<double>(draw.seed)}, {"lambda", missing}};
}

// Replays the design's own data.
std::vector<ResultColumn> design_data(Request request, const Draw& draw) {
  request.command = Command::simulate;
  request.scenario = draw.scenario;
  request.replication = draw.replication;
  return run(request).tables.at("data");
}

void check_same_files(const Path& folder, const Path& other) {
  for (const char* name : {"summary.json", "replications.csv", "errors.csv", "report.html"}) {
    CAPTURE(folder, name);
    CHECK(read_bytes(folder / name) == read_bytes(other / name));
  }
}

}  // namespace

TEST_CASE("A user's estimator joins the built-in ones on the same data") {
  Request request = study_request({"design.beta=[0, 2]", GENERATE("redraw=[]", R"(redraw=["layout"])")});
  const Response without = run(request);
  std::set<std::thread::id> threads;
  std::set<std::pair<std::size_t, std::int32_t>> seeds;
  request.user_code.estimators = {{"mine", [&](const Draw& draw, const DrawnData& data) {
                                     threads.insert(std::this_thread::get_id());
                                     seeds.emplace(draw.replication, draw.seed);
                                     return own_slope(draw, data);
                                   }}};
  const Response with = run(request);
  CHECK(threads == std::set{std::this_thread::get_id()});
  CHECK(seeds.size() == 8);
  const auto slopes = [](const Response& response, const char* estimator, const char* column) {
    return numbers_where(response.tables.at("replications"), column, {{"estimator", estimator}, {"term", "x1"}});
  };
  CHECK(slopes(with, "ols", "estimate") == slopes(without, "ols", "estimate"));
  CHECK_THAT(slopes(with, "mine", "estimate"), Catch::Matchers::Approx(slopes(with, "ols", "estimate")).epsilon(1e-10));
  CHECK(slopes(with, "mine", "truth") == std::vector<double>(16, 2));
  CHECK_THAT(slopes(with, "mine", "upper")[0] - slopes(with, "mine", "estimate")[0], WithinAbs(0.1959964, 1e-7));
  CHECK_THAT(with.text, Contains("mine/user"));
  CHECK(with.warnings.empty());
}

TEST_CASE("A user's estimator gets the W that made the data") {
  // Without noise to speak of, y - rho W y is x1.
  Request request = study_request({"design.rho=0.5", "design.errors.sigma2=1e-20", "replications=2", "tests=[]",
                                   R"(methods=["sar_2sls/classical"])", R"(neighbors={"directed": true})",
                                   GENERATE("design.panel=null", R"(design.panel={"periods": 3})")});
  double largest = missing;
  request.user_code.estimators = {{"mine", [&](const Draw& draw, const DrawnData& data) {
                                     const std::vector<double>& y = numbers_in(data.columns, "y");
                                     std::vector<double> left = numbers_in(data.columns, "x1");
                                     const auto [links, values] = data.weights();
                                     for (std::size_t index = 0; index < links.size(); ++index)
                                       left[links[index].first] += 0.5 * values[index] * y[links[index].second];
                                     for (std::size_t row = 0; row < y.size(); ++row)
                                       largest = std::fmax(largest, std::abs(left[row] - y[row]));
                                     return own_slope(draw, data);
                                   }}};
  run(request);
  CHECK(largest < 1e-7);
}

TEST_CASE("A parameter that sets the size of a generator's data gives a slope of consistency") {
  Request request = study_request({R"(vary={"parameters.rows": [100, 400]})", R"(truth={"x1": 1})", "replications=4"});
  const Request of_design = study_request({R"(vary={"design.layout.n": [100, 400]})", "replications=4"});
  request.user_code.generate = [&](const Draw& draw) { return design_data(of_design, draw); };
  const auto slope_in = [](const Response& response) {
    return numbers_where(response.tables.at("consistency"), "slope", {{"term", "x1"}}).at(0);
  };
  CHECK_THAT(slope_in(run(request)), WithinRel(slope_in(run(of_design)), 1e-9));
}

TEST_CASE("A generator that replays the design gives the design's estimates") {
  const std::vector<std::string> settings =
      GENERATE(std::vector<std::string>{R"(redraw=["codings", "layout"])",
                                        R"(methods=["besag/jackknife", "ols/bootstrap_basic"])"},
               std::vector<std::string>{"design.rho=0.4", R"(methods=["tuned/jackknife"])"},
               std::vector<std::string>{R"(design.panel={"periods": 3})", "model.formula=y ~ x1 | unit",
                                        R"(methods=["pooled/jackknife"])"},
               std::vector<std::string>{"design.family=logit", R"(methods=["pooled/jackknife"])", "tests=[]"});
  CAPTURE(settings);
  Request of_design = study_request(settings);
  of_design.overrides.emplace_back("replications=2");
  Request request = of_design;
  request.user_code.generate = [&](const Draw& draw) { return design_data(of_design, draw); };
  const Response generated = run(request);
  const Response expected = run(of_design);
  const auto table = [](const Response& response) { return response.tables.at("replications"); };
  CHECK(table(generated)[4].levels == table(expected)[4].levels);
  for (const char* column : {"estimate", "se"}) {
    const auto agree = [](double a, double b) { return std::isnan(a) ? std::isnan(b) : std::abs(a - b) < 1e-9; };
    CHECK(std::ranges::equal(numbers_in(table(generated), column), numbers_in(table(expected), column), agree));
  }
  // The design's defaults say nothing of a generator's data.
  CHECK(std::isnan(numbers_where(table(generated), "truth", {{"term", "x1"}}).at(0)));
}

TEST_CASE("Failures of the user's code are counted, with their messages") {
  Request request = study_request({R"(truth={"lamda": 1, "x1": 1})"});
  request.user_code.generate = [](const Draw& draw) {
    if (draw.replication == 3) throw std::invalid_argument("no data");
    std::vector<ResultColumn> data = design_data(study_request(), draw);
    if (draw.replication == 4) data.back().numbers[0] = missing;
    return data;
  };
  const auto twice = [](const Draw&, const DrawnData&) { return std::vector<UserEstimate>{{"a", 1}, {"a", 2}}; };
  request.user_code.estimators = {{"moody", moody}, {"twice", twice}};
  const Response response = run(request);
  const auto replications_with = [&](const char* estimator, const char* status) {
    return numbers_where(response.tables.at("errors"), "replication", {{"estimator", estimator}, {"status", status}});
  };
  CHECK(replications_with("moody", "estimator_error") == std::vector<double>{1, 5, 1, 5});
  CHECK(replications_with("moody", "generator_error") == std::vector<double>{3, 3});
  CHECK(replications_with("ols", "unusable_data") == std::vector<double>{4, 4});
  const auto failed = [&](const char* estimator, const char* term) {
    return numbers_where(response.tables.at("performance"), "failed",
                         {{"estimator", estimator}, {"term", term}, {"measure", "mean"}})
        .at(0);
  };
  CHECK(failed("ols", "x1") == 2);
  CHECK(failed("moody", "lambda") == 7);
  CHECK(failed("moody", "sigma2") == 4);
  CHECK(failed("twice", "(none)") == 8);
  CHECK_THAT(warning(response.warnings, "user_code_failed"),
             Contains("no data") && Contains("has two rows") && Contains("luck") && Contains("missing values"));
  CHECK_THAT(warning(response.warnings, "no_truth"), Contains("of moody has"));
}

TEST_CASE("A study with user code resumes, grows and merges to the bytes of a fresh run") {
  const TemporaryFolder folder;
  const bool has_generator = GENERATE(false, true);
  std::size_t calls = 0;
  std::size_t last_call = 5;
  const UserEstimator counted{"mine", [&](const Draw& draw, const DrawnData& data) {
                                if (++calls == last_call) throw 130;  // NOLINT(bugprone-std-exception-baseclass)
                                return own_slope(draw, data);
                              }};
  const auto study = [&](const char* out, std::vector<UserEstimator> estimators, std::vector<std::string> overrides) {
    Request request = study_request(std::move(overrides));
    request.out = folder / out;
    request.user_code = {.estimators = std::move(estimators), .version = "1"};
    if (has_generator) request.user_code.generate = [](const Draw& draw) { return design_data(study_request(), draw); };
    return request;
  };
  const auto full_study = [&](const char* out) {
    Request request =
        study(out, {{"moody", moody}, counted}, {"replications=9", R"(methods=["pooled/jackknife", "ols/classical"])"});
    request.user_code.truth = [](std::size_t scenario, std::string_view) {
      return std::map<std::string, double>{{"x1", scenario}};
    };
    return request;
  };

  run(study("grown", {}, {}));
  CHECK_THROWS_AS(run(study("grown", {counted}, {})), int);
  CHECK(calls == std::exchange(last_call, 0));
  run(study("grown", {counted}, {}));
  CHECK(calls == 17);
  run(full_study("grown"));
  CHECK(calls == 19);
  run(full_study("fresh"));
  check_same_files(folder / "grown", folder / "fresh");

  Request merge{.command = Command::merge, .out = folder / "merged"};
  for (const char* shard : {"1", "2"}) {
    Request part = full_study(shard);
    part.shard = std::string(shard) + "/2";
    run(part);
    merge.folders.push_back(part.out);
  }
  run(merge);
  check_same_files(folder / "merged", folder / "fresh");
  calls = 0;
  run(full_study("merged"));
  CHECK(calls == 0);

  Request changed = full_study("grown");
  changed.user_code.version = "2";
  CHECK_THAT(refusal([&] { run(changed); }), Contains(R"("user_code.version" was "1" and is now "2")"));
  changed = full_study("grown");
  changed.user_code.estimators.pop_back();
  CHECK_THAT(refusal([&] { run(changed); }), Contains(R"(had "mine", which is gone)"));
  CHECK_THAT(refusal([&] { run({.command = Command::study, .config_file = folder / "grown/config.json"}); }),
             Contains("which this run has not been given"));
}

TEST_CASE("A given true value replaces the design's, and a misspelled one gets a warning") {
  const Response response = run(study_request({R"(truth={"x1": 7, "slope": 1})"}));
  CHECK(numbers_where(response.tables.at("replications"), "truth", {{"term", "x1"}}) == std::vector<double>(16, 7));
  CHECK_THAT(warning(response.warnings, "unused_truth"), Contains("true value of slope."));
}

}  // namespace bml::test
