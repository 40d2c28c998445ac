
#include <Eigen/LU>

#include "checkpoint/checkpoint_records.hpp"
#include "study/replication_setup.hpp"
#include "support/catch.hpp"
#include "support/studies.hpp"

namespace bml::test {
namespace {

constexpr const char* small_design =
    R"("design": {"layout": {"type": "uniform", "n": 200}, "predictors": [{"process": "sem", "lambda": 0.3}],
                                        "errors": {"process": "field", "range": 2}}, "codings": {"count": 10}, "replications": 6)";

std::string small_study(const std::string& more) { return std::string("{") + small_design + ", " + more + "}"; }

}  // namespace

TEST_CASE("Scenarios that differ only in analysis settings get the same data") {
  const auto scenarios = scenarios_of(
      small_study(R"("cases": [{}, {"set": {"codings.buffer": 2, "inference.blocks": 9, "methods": ["ols/classical"]}},
      {"set": {"model.formula": "y ~ 1", "replications": 50, "redraw": ["codings"], "neighbors.k": 3, "design.neighbors.k": 6}}, {"set": {"seed": 2}}])"));
  const SimulatedData data = simulate_data(scenarios[0], 5);
  CHECK(simulate_data(scenarios[1], 5).response == data.response);
  CHECK(simulate_data(scenarios[2], 5).response == data.response);
  CHECK(simulate_data(scenarios[3], 5).response != data.response);
  CHECK(simulate_data(scenarios[0], 6).response != data.response);
}

TEST_CASE("Only what redraw names changes between replications") {
  const auto scenarios =
      scenarios_of(small_study(R"("vary": {"redraw": [[], ["predictors"], ["codings"], ["layout"]]})"));
  for (std::size_t index = 0; index < 4; ++index) {
    const ReplicationSetup base(scenarios[index]);
    const ReplicationSetup first(base, {1});
    const ReplicationSetup second(base, {2});
    CHECK((first.population().points().east != second.population().points().east) == (index == 3));
    CHECK((first.predictors() != second.predictors()) == (index == 1 || index == 3));
    CHECK((first.plan().pairing()->mean_pairs != second.plan().pairing()->mean_pairs) == (index >= 2));
  }
}

TEST_CASE("Adding or reordering scenarios and methods changes no other numbers") {
  const FinishedStudy alone(small_study(R"("methods": ["besag/bootstrap_bca"], "inference": {"bootstrap_draws": 19})"));
  const FinishedStudy among(small_study(
      R"("methods": ["ols/bootstrap_basic", "sem_ml/classical", "besag/bootstrap_bca"], "inference": {"bootstrap_draws": 19},
                                           "vary": {"design.errors.range": [1, 2]})"));
  for (const char* measure : {"bias", "width"}) {
    CHECK(alone.value(1, "besag/bootstrap_bca", "psi", measure) ==
          among.value(2, "besag/bootstrap_bca", "psi", measure));
  }
}

TEST_CASE("Loadings, beta, heteroskedasticity and a file's column enter the data as stated") {
  const auto scenarios = scenarios_of(R"({"design": {
      "layout": {"type": "file", "file": "configs/data/columbus.csv", "coordinates": ["X", "Y"]},
      "predictors": [{"column": "INC"}, {}], "beta": [0, 0, 0]},
    "cases": [{}, {"set": {"design.predictors.1.loadings.x1": 0.3, "design.beta": [5, 2, -1], "design.errors.sigma2": 4,
                           "design.errors.heteroskedasticity": 0.1}}]})");
  const SimulatedData plain = simulate_data(scenarios[0], 1);
  const SimulatedData full = simulate_data(scenarios[1], 1);
  CHECK((full.points.east[0] == 38.799999 && full.predictors[0][0] == 19.531));
  const double x2 = plain.predictors[1][0] + 0.3 * 19.531;
  CHECK_THAT(full.predictors[1][0], WithinRel(x2, 1e-14));
  CHECK_THAT(full.response[0], WithinRel(5 + 2 * 19.531 - x2 + 2 * plain.response[0] * std::exp(0.05 * 19.531), 1e-12));
}

TEST_CASE("True values follow from the process, the codings and the model") {
  const FinishedStudy study(
      R"x({"design": {"layout": {"type": "lattice", "side": 10}, "predictors": [{}, {}]}, "replications": 2,
    "methods": ["pooled/jackknife", "sem_gmm/classical"], "codings": {"scheme": "lattice"}, "cases": [
      {"set": {"design.errors": {"process": "field", "range": 2, "nugget": 0.25, "sigma2": 3}, "model.formula": "y ~ x1 * x2"}},
      {"set": {"design.errors": {"process": "sem", "lambda": 0.6, "innovation_variance": 2}, "model.formula": "y ~ x1 + I(x1^2)"}}]})x");
  const auto truth = [&](std::size_t scenario, const char* method, const char* term) {
    const Json& value = study.measure(scenario, method, term, "bias")["truth"];
    return value.is_null() ? missing : value.get<double>();
  };
  CHECK(truth(1, "pooled/jackknife", "sigma2") == 3);
  CHECK_THAT(truth(1, "pooled/jackknife", "psi"), WithinRel(0.75 * std::exp(-0.5), 1e-11));
  CHECK(truth(1, "pooled/jackknife", "x1:x2") == 0);
  CHECK(std::isnan(truth(1, "sem_gmm/classical", "lambda")));
  CHECK((truth(2, "sem_gmm/classical", "lambda") == 0.6 && truth(2, "sem_gmm/classical", "innovation_variance") == 2));
  CHECK((truth(2, "pooled/jackknife", "x1") == 1 && std::isnan(truth(2, "pooled/jackknife", "I(x1^2)"))));

  // The lattice codings hold each edge once, so with A the adjacency and D its degrees, psi is tr(AC) / tr(DC).
  Eigen::MatrixXd adjacency(100, 100);
  for (int a = 0; a < 100; ++a) {
    for (int b = 0; b < 100; ++b) adjacency(a, b) = std::abs(a / 10 - b / 10) + std::abs(a % 10 - b % 10) == 1 ? 1 : 0;
  }
  const Eigen::MatrixXd degrees = adjacency.rowwise().sum().asDiagonal();
  const Eigen::MatrixXd root = (degrees - 0.6 * adjacency).inverse() * degrees;
  const Eigen::MatrixXd covariance = 2 * root * root.transpose();
  const double psi = (adjacency * covariance).trace() / (degrees * covariance).trace();
  // A quadratic form e'Qe has variance 2 tr(QCQC), and there are at least 1,000 draws.
  const auto error_of = [&](const Eigen::MatrixXd& form) {
    return std::sqrt(2 * (form * covariance * form * covariance).trace() / 1000);
  };
  CHECK_THAT(truth(2, "pooled/jackknife", "sigma2"),
             WithinAbs((degrees * covariance).trace() / 360, 4 * error_of(degrees) / 360));
  CHECK_THAT(truth(2, "pooled/jackknife", "psi"),
             WithinAbs(psi, 4 * error_of(adjacency - psi * degrees) / (degrees * covariance).trace()));
}

TEST_CASE("True values do not depend on the innovations, and average over a redrawn x1") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "lattice", "side": 20}}, "replications": 2, "methods": ["ols/classical"], "cases": [
      {"set": {"design.errors": {"lambda": 0.5}}},
      {"set": {"design.errors": {"lambda": 0.5, "innovations": {"df": 2.1}}}},
      {"set": {"design.predictors": [{"range": 10}], "design.errors.heteroskedasticity": 1, "redraw": ["predictors"]}},
      {"set": {"design.predictors": [{"lambda": 1e-9}], "design.errors.heteroskedasticity": 1, "redraw": ["predictors"]}}]})");
  const auto sigma2 = [&](std::size_t scenario) {
    return study.measure(scenario, "ols/classical", "sigma2", "bias")["truth"].get<double>();
  };
  CHECK(sigma2(2) == sigma2(1));
  CHECK_THAT(sigma2(3), WithinRel(std::exp(0.5), 1e-11));
  // exp(x) has variance e (e - 1), and is averaged over 400 cells in each of 20,000 draws.
  CHECK_THAT(sigma2(4), WithinAbs(std::exp(0.5), 4 * std::sqrt(std::exp(1) * std::expm1(1) / 8e6)));
}

TEST_CASE("With absorbed effects, the intercept is no omitted term") {
  const FinishedStudy study(
      R"({"design": {"layout": {"type": "file", "file": "configs/data/lucas.csv", "coordinates": ["east", "north"], "filter": "zone < 4"},
      "beta": [1, 2]}, "model": {"formula": "y ~ x1 + age | syear"}, "replications": 2, "methods": ["ols/classical"]})");
  CHECK(study.measure(1, "ols/classical", "age", "bias")["truth"] == 0);
}

TEST_CASE("A method's failures are counted for it alone, and never redrawn") {
  const FinishedStudy study(
      R"x({"design": {"layout": {"type": "lattice", "side": 12}}, "model": {"formula": "y ~ x1 + I(east + north < 5)"},
      "codings": {"count": 1, "pairs": 6}, "redraw": ["codings"], "methods": ["single/fisher", "ols/classical"], "replications": 100})x");
  const auto is_singular = [](const Replication& replication) { return replication.outcomes[1].status != Status::ok; };
  const auto failed =
      std::count_if(study.results[0].replications.begin(), study.results[0].replications.end(), is_singular);
  CHECK((failed > 10 && failed < 100));
  CHECK(study.measure(1, "single/fisher", "x1", "bias")["failed"] == failed);
  CHECK(study.measure(1, "single/fisher", "x1", "coverage")["used"] == 100 - failed);
  CHECK(study.measure(1, "ols/classical", "x1", "bias")["failed"] == 0);
  CHECK_THAT(study.summary["warnings"].dump(), Contains("single/fisher failed"));
}

TEST_CASE("A log gives back its sound records, wherever it is cut or damaged") {
  const Replication replication{{{Status::ok, 1.5, 0.25, 1, 2}, {Status::boundary}}, {0.03}};
  const RecordFormat format(std::vector{StudyPart{.tag = 1}});
  const std::string record = format.record(0, 1, replication);
  const std::string log = record + format.record(0, 2, replication) + format.record(0, 3, replication);
  const auto found_in = [&](const std::string& bytes) {
    std::vector<ScenarioResults> results(1, {std::nullopt, std::vector<Replication>(3)});
    format.read(bytes, loader_into(results));
    std::size_t count = 0;
    for (const Replication& read : results[0].replications) {
      if (read.outcomes.empty()) continue;
      REQUIRE((read.outcomes[0].se == 0.25 && read.outcomes[1].status == Status::boundary &&
               read.p_values == std::vector{0.03}));
      ++count;
    }
    return count;
  };
  CHECK(RecordFormat(std::vector{StudyPart{.tag = 2}}).read(log, {}).foreign_records == 3);
  for (std::size_t place = 0; place < log.size(); ++place) {
    REQUIRE(found_in(log.substr(0, place)) == place / record.size());
    std::string damaged = log;
    damaged[place] ^= 0x40;
    REQUIRE(found_in(damaged) == 2);
  }
}

}  // namespace bml::test
