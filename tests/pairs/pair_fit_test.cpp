#include "pairs/pair_fit.hpp"

#include <numbers>

#include <Eigen/Cholesky>

#include "linalg/whitening.hpp"
#include "pairs/peaks.hpp"
#include "simd/vector_code.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"

namespace bml::test {
namespace {

// Rows 2i and 2i + 1 are a pair.
struct PairedData {
  explicit PairedData(Frame given)
      : frame(std::move(given)),
        locations(in_row_order(frame.response.size())),
        basis(frame, locations),
        moments(basis.rows()) {
    basis.set_response(frame.response);
    std::vector<Pair> pairs;
    for (Unit unit = 0; unit < locations.size(); unit += 2) pairs.push_back({unit, unit + 1});
    moments.add(pairs);
  }

  Matrix design() const {
    Matrix x = Matrix::Ones(frame.response.size(), basis.columns());
    for (std::size_t slope = 0; slope < frame.predictors.size(); ++slope)
      x.col(slope + 1) = Eigen::Map<const Vector>(frame.predictors[slope].values.data(), x.rows());
    return x;
  }
  Vector response() const { return Eigen::Map<const Vector>(frame.response.data(), frame.response.size()); }

  // The sum of the pairs' bivariate normal log densities.
  double loglik(const Vector& theta) const {
    const Vector errors = response() - design() * theta.head(basis.columns());
    const double sigma2 = theta[basis.columns()];
    const double psi = theta[basis.columns() + 1];
    double total = 0;
    for (Eigen::Index row = 0; row < errors.size(); row += 2) {
      const double form =
          errors[row] * errors[row] - 2 * psi * errors[row] * errors[row + 1] + errors[row + 1] * errors[row + 1];
      total -=
          std::log(2 * std::numbers::pi * sigma2 * std::sqrt(1 - psi * psi)) + form / (2 * sigma2 * (1 - psi * psi));
    }
    return total;
  }

  Frame frame;
  Locations locations;
  Basis basis;
  Moments moments;
};

Frame noise_frame(std::size_t pairs, std::size_t slopes, std::uint64_t seed) {
  Frame frame{normal_values(2 * pairs, 100 * seed)};
  for (std::size_t row = 0; row < 2 * pairs; row += 2) frame.response[row + 1] += 0.8 * frame.response[row];
  for (std::size_t slope = 1; slope <= slopes; ++slope)
    frame.predictors.push_back({"x" + std::to_string(slope), normal_values(2 * pairs, 100 * seed + slope)});
  return frame;
}

}  // namespace

TEST_CASE("Moments equal their definition at every width, with the same bits on both paths") {
  const std::size_t stored = GENERATE(1, 2, 3, 4, 5, 7, 8, 9, 50);
  UnitRows rows(700, stored, GENERATE(true, false) ? std::optional(0.3) : std::nullopt);
  const std::size_t width = rows.width();
  const std::vector<double> values = normal_values(700 * stored, stored);
  for (std::size_t index = 0; index < values.size(); ++index) rows[index / stored][index % stored] = values[index];
  std::vector<WeightedPair> pairs;
  Matrix sums = Matrix::Zero(width, width);
  Matrix differences = sums;
  for (Unit unit = 0; unit < 600; ++unit) {
    pairs.push_back({{unit, unit + 100}, 0.5F * static_cast<float>(unit % 7)});
    Vector a = Vector::Constant(width, 0.3);
    Vector b = a;
    a.tail(stored) = Eigen::Map<const Vector>(rows[unit], stored);
    b.tail(stored) = Eigen::Map<const Vector>(rows[unit + 100], stored);
    sums += pairs.back().weight / 2 * (a + b) * (a + b).transpose();
    differences += pairs.back().weight / 2 * (a - b) * (a - b).transpose();
  }
  Moments whole(rows);
  whole.add(pairs);
  CHECK(whole.sums().isApprox(sums, 1e-13));
  CHECK(whole.differences().isApprox(differences, 1e-13));

  std::vector<Pair> plain;
  for (const WeightedPair& item : pairs)
    plain.insert(plain.end(), static_cast<std::size_t>(2 * item.weight), item.pair);
  Moments doubled(rows);
  doubled.add(plain);
  CHECK(doubled.combined(0.5, 1).isApprox(sums + 2 * differences, 1e-13));

  for (const VectorCode code : {VectorCode::baseline, VectorCode::avx2}) {
    limit_vector_code(code);
    Moments again(rows);
    again.add(pairs);
    Moments in_parts(rows);
    in_parts.add(std::span<const Pair>(plain).first(37));
    in_parts.add(std::span<const Pair>(plain).subspan(37));
    limit_vector_code(VectorCode::avx512);
    CHECK((again.sums() == whole.sums() && again.differences() == whole.differences()));
    CHECK((in_parts.sums() == doubled.sums() && in_parts.differences() == doubled.differences() &&
           in_parts.pairs() == 2 * whole.pairs()));
  }
}

TEST_CASE("A wide profile solves its equations at every ratio") {
  const double likeness = GENERATE(0.0, 1.0);
  Frame frame = noise_frame(400, 60, 3);
  // Predictors range from unrelated within a pair to the same in both of its rows.
  for (std::size_t slope = 0; slope < 60; ++slope) {
    std::vector<double>& x = frame.predictors[slope].values;
    for (std::size_t row = 0; row < x.size(); row += 2)
      x[row + 1] = std::lerp(x[row + 1], x[row], likeness * static_cast<double>(slope) / 59);
  }
  const PairedData data(frame);
  const Profile profile(data.moments);
  for (const double ratio : {1e-6, 0.3, 1.0, 9.0, 1e6}) {
    const Matrix metric = data.moments.combined(1, ratio);
    Vector weights(62);
    weights << -Eigen::LLT<Matrix>(metric.topLeftCorner(61, 61)).solve(metric.col(61).head(61)), 1;
    CHECK((profile.coefficients(ratio) + weights.head(61)).norm() < 1e-9 * weights.norm());
    CHECK_THAT(profile.residual_sums(ratio).sums, WithinRel(weights.dot(data.moments.sums() * weights), 1e-9));
    CHECK_THAT(profile.residual_sums(ratio).differences,
               WithinRel(weights.dot(data.moments.differences() * weights), 1e-9));
  }
}

TEST_CASE("Whitening splits a wide matrix by its rank") {
  const Eigen::Index size = GENERATE(5, 24, 25, 70);
  const Eigen::Index lost = GENERATE(0, 1, 3);
  const std::vector<double> values = normal_values(size * size, 1);
  Matrix root = Eigen::Map<const Matrix>(values.data(), size, size - lost);
  root.diagonal().array() += 20;
  const Matrix symmetric = root * root.transpose();
  const Whitening split = whiten(Matrix(symmetric.triangularView<Eigen::Upper>()));
  REQUIRE(split.null_directions.cols() == lost);
  CHECK(Matrix(Matrix(split.directions.transpose()) * symmetric * split.directions).isIdentity(1e-11));
  CHECK((symmetric * split.null_directions).norm() < 1e-12 * symmetric.norm());
  CHECK(Matrix(Matrix(split.null_directions.transpose()) * split.null_directions).isIdentity(1e-12));
}

TEST_CASE("The fit maximizes the bivariate normal likelihood") {
  const PairedData data(noise_frame(60, GENERATE(0, 1, 6), 1));
  const PairFit fit = fit_pairs(data.moments, data.basis);
  REQUIRE(fit.status == Status::ok);
  CHECK_THAT(fit.loglik, WithinRel(data.loglik(fit.estimate), 1e-12));
  for (Eigen::Index term = 0; term < fit.estimate.size(); ++term) {
    for (const double step : {-1e-5, 1e-5})
      CHECK(data.loglik(fit.estimate + step * Vector::Unit(fit.estimate.size(), term)) < fit.loglik);
  }
}

TEST_CASE("Fixing psi at 0 gives least squares, which the tests of psi are measured from") {
  const PairedData data(noise_frame(80, 3, 2));
  const Matrix x = data.design();
  const Vector beta = (x.transpose() * x).llt().solve(x.transpose() * data.response());
  CHECK(data.basis.coefficients(Profile(data.moments).coefficients(1)).isApprox(beta, 1e-12));

  const Vector errors = data.response() - x * beta;
  Vector null(6);
  null << beta, errors.squaredNorm() / 160, 0;
  const PairFit fit = fit_pairs(data.moments, data.basis);
  CHECK_THAT(fit.psi_statistics.likelihood_ratio, WithinRel(2 * (fit.loglik - data.loglik(null)), 1e-9));
  const double score =
      (data.loglik(null + 1e-5 * Vector::Unit(6, 5)) - data.loglik(null - 1e-5 * Vector::Unit(6, 5))) / 2e-5;
  CHECK_THAT(fit.psi_statistics.score, WithinRel(score * score / 80, 1e-7));
  CHECK_THAT(fit.psi_statistics.wald, WithinRel(80 * std::pow(std::atanh(fit.estimate[5]), 2), 1e-12));
}

TEST_CASE("The peak search agrees with a dense scan where slopes within and between pairs differ") {
  std::size_t multimodal = 0;
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    Frame frame = noise_frame(12, 2, seed);
    for (std::size_t row = 0; row < 24; ++row)
      frame.response[row] += 0.1 * static_cast<double>(seed) * frame.predictors[0].values[row ^ 1U];
    const Profile profile(PairedData(frame).moments);
    const auto height = [&](double t) {
      const ResidualSums sums = profile.residual_sums(std::exp(2 * t));
      return -std::log(sums.sums * std::exp(-t) + sums.differences * std::exp(t));
    };
    std::size_t peaks = 0;
    double highest = height(0);
    for (int step = -1600; step <= 1600; ++step) {
      const double t = step * 0.005;
      peaks += height(t) > height(t - 0.005) && height(t) >= height(t + 0.005) ? 1 : 0;
      highest = std::max(highest, height(t));
    }
    const Peaks found = find_peaks(profile);
    CHECK(found.count == peaks);
    CHECK(height(std::log(found.ratio) / 2) >= highest - 1e-12);
    multimodal += peaks > 1 ? 1 : 0;
  }
  CHECK(multimodal > 10);
}

TEST_CASE("A coding fails with a named status") {
  const auto status = [](const Frame& frame) {
    const PairedData data(frame);
    return fit_pairs(data.moments, data.basis).status;
  };
  CHECK(status(noise_frame(3, 1, 1)) == Status::too_few_pairs);
  Frame twins = noise_frame(30, 0, 1);
  for (std::size_t row = 0; row < 60; row += 2) twins.response[row + 1] = twins.response[row];
  CHECK(status(twins) == Status::boundary);

  Frame rare = noise_frame(30, 2, 1);
  rare.predictors[0].values.assign(60, 0);
  rare.predictors[0].values[59] = 1;
  const PairedData data(rare);
  Moments last(data.basis.rows());
  last.add(std::vector<Pair>{{58, 59}});
  Moments rest = data.moments;
  rest.add(last, -1);
  const PairFit fit = fit_pairs(rest, data.basis);
  CHECK(fit.status == Status::singular);
  CHECK(fit.lost_terms == std::vector<std::size_t>{1});
}

TEST_CASE("Aliased terms, a constant response and a perfect fit are refused by name") {
  Frame frame = noise_frame(50, 3, 1);
  const auto problem = [&] { return refusal([&] { PairedData{frame}; }); };
  SECTION("a multiple, and a column of ones") {
    for (std::size_t row = 0; row < 100; ++row)
      frame.predictors[1].values[row] = 2 * frame.predictors[0].values[row] + 0.1;
    frame.predictors[2].values.assign(100, 1);
    CHECK_THAT(problem(), Contains(R"("x2" is a linear function of "x1")") &&
                              Contains(R"x("x3" is constant, like "(Intercept)")x"));
  }
  SECTION("a constant response") {
    frame.response.assign(100, 0.1);
    CHECK_THAT(problem(), Contains("constant"));
  }
  SECTION("a perfect fit") {
    for (std::size_t row = 0; row < 100; ++row) frame.response[row] = 3 - 0.7 * frame.predictors[1].values[row];
    CHECK_THAT(problem(), Contains("perfect fit"));
  }
  SECTION("an infinite value") {
    frame.predictors[1].values[7] = HUGE_VAL;
    CHECK_THAT(problem(), Contains("x2") && Contains("row 8"));
  }
}

}  // namespace bml::test
