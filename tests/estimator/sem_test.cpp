#include <Eigen/LU>

#include "lag/log_determinant.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("The comparators equal spatialreg's on Columbus") {
  const Json reference = read_json(source_path("tests/reference/columbus_comparators.json"));
  const FitInput input =
      load_fit(R"({"data": {"file": "columbus.csv", "id": "POLYID"}, "model": {"formula": "CRIME ~ INC + HOVAL"},
      "neighbors": {"type": "file", "file": "columbus.gal"}, "methods": ["sem_ml/classical", "sem_gmm/classical"]})",
               source_path("configs/data"));
  const Result result = analyze(input.frame, input.graph, input.options);
  const std::vector<Estimate>& ml = result.methods.at(0).terms;
  const std::vector<Estimate>& gmm = result.methods.at(1).terms;
  const auto near = [](const Json& value, double tolerance) { return WithinRel(value.get<double>(), tolerance); };
  for (std::size_t term = 0; term < 3; ++term) {
    CHECK_THAT(ml[term].estimate, near(reference["sem_ml"]["beta"].at(ml[term].term), 1e-5));
    CHECK_THAT(ml[term].se, near(reference["sem_ml"]["se"].at(ml[term].term), 1e-5));
    CHECK_THAT(gmm[term].estimate, near(reference["sem_gmm"]["beta"].at(gmm[term].term), 1e-3));
  }
  for (const Estimate& row : {ml[3], ml[4]}) CHECK_THAT(row.estimate, near(reference["sem_ml"].at(row.term), 1e-5));
  CHECK_THAT(result.methods[0].loglik, near(reference["sem_ml"]["loglik"], 1e-7));
  CHECK_THAT(gmm[4].estimate, near(reference["sem_gmm"]["lambda"], 1e-3));
}

TEST_CASE("The interpolated log-determinant equals a dense one") {
  const Graph graph = distance_neighbors(scattered_points(80, 1), 1.3);
  const LogDeterminant log_determinant(Space::of(graph));
  for (const double lambda : {-0.95, -0.02, 0.37, 0.9, 0.999}) {
    Eigen::MatrixXd filter = Eigen::MatrixXd::Identity(80, 80);
    for (std::size_t row = 0; row < 80; ++row) {
      const std::vector<std::size_t> neighbors = graph.neighbors(row);
      for (const std::size_t other : neighbors) filter(row, other) = -lambda / static_cast<double>(neighbors.size());
    }
    const double t = std::atanh(lambda);
    CHECK_THAT(log_determinant.around(std::lround(t / LogDeterminant::spacing))(t),
               WithinAbs(std::log(filter.determinant()), 1e-7));
  }
}

}  // namespace bml::test
