#include "core/names.hpp"
#include "method/methods.hpp"
#include "model/combination.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

struct CombinedFit {
  Result with(std::vector<Combination> combinations, std::vector<Method> methods = Options().methods) const {
    return analyze(frame, graph,
                   {.codings = {.count = 30},
                    .inference = {.bootstrap_draws = 99, .cutoff = 3},
                    .methods = std::move(methods),
                    .combinations = std::move(combinations)});
  }

  Graph graph = nearest_neighbors(scattered_points(900, 1), 6);
  Frame frame = example_frame(graph, 1);
};

}  // namespace

TEST_CASE("A combination's gradient is that of its differences") {
  const std::string expression = GENERATE(
      "-a / (2 * `I(b^2)`)", "a^`I(b^2)` + (-a)^2", "exp(a) * expm1(a) - log(a) + log1p(a) + log2(a) / log10(a)",
      "sqrt(a) + sin(a) * cos(`I(b^2)`) + tan(a) + atan(a)", "sinh(a) / cosh(a) + tanh(a) + asinh(a) + atanh(a)",
      "+plogis(a) * pnorm(`I(b^2)`)");
  const std::vector<Term> terms{{"unused"}, {"I(b^2)"}, {"a"}};
  const std::vector<Combination> combinations{{"f", expression}};
  const TermFunction function = TermFunction::bind(combinations, terms).at(0);
  const Vector values = Eigen::Vector3d(missing, 1.7, 0.4);
  for (std::size_t index = 0; index < function.terms().size(); ++index) {
    const Vector step = 1e-6 * Vector::Unit(3, function.terms()[index]);
    CHECK_THAT(function.gradient(values)[index],
               WithinRel((function.value(values + step) - function.value(values - step)) / 2e-6, 1e-7));
  }
}

TEST_CASE("Under every method, a straight function of one term has that term's interval") {
  CombinedFit fit;
  fit.frame = with_clusters(fit.frame);
  for (const MethodResult& method : fit.with({{"line", "3 - 2 * x1"}}, methods_without_lag()).methods) {
    CAPTURE(name(method.method));
    const Estimate& term = method.terms[1];
    const Estimate& line = method.combinations.at(0);
    CHECK_THAT(line.estimate, WithinRel(3 - 2 * term.estimate, 1e-12));
    CHECK_THAT(line.se, WithinRel(2 * term.se, 1e-9));
    CHECK_THAT(line.lower, WithinRel(3 - 2 * term.upper, 1e-9));
    CHECK_THAT(line.upper, WithinRel(3 - 2 * term.lower, 1e-9));
  }
}

TEST_CASE("A sum of terms has the interval that it has as a term of its own") {
  CombinedFit fit;
  const std::vector<Method> methods{{Estimator::pooled, Interval::adaptive},
                                    {Estimator::pooled, Interval::jackknife},
                                    {Estimator::ols, Interval::scpc},
                                    {Estimator::ols, Interval::conley},
                                    {Estimator::besag, Interval::bootstrap_percentile}};
  const Result combined = fit.with({{"sum", "x1 + x2"}, {"log variance", "log(sigma2)"}}, methods);
  // a x1 + b x2 = (a + b) x1 + b (x2 - x1).
  for (std::size_t row = 0; row < 900; ++row)
    fit.frame.predictors[1].values[row] -= fit.frame.predictors[0].values[row];
  const Result direct = fit.with({}, methods);
  for (std::size_t method = 0; method < methods.size(); ++method) {
    const std::vector<Estimate>& rows = combined.methods[method].combinations;
    CHECK_THAT(rows[0].lower, WithinRel(direct.methods[method].terms[1].lower, 1e-8));
    CHECK_THAT(rows[0].upper, WithinRel(direct.methods[method].terms[1].upper, 1e-8));
    CHECK_THAT(std::exp(rows[1].upper), WithinRel(direct.methods[method].terms[3].upper, 1e-8));
  }
}

TEST_CASE("A combination goes to the methods that have its terms, and its faults are named") {
  CombinedFit fit;
  fit.frame.predictors.push_back({"I(noise^2)", normal_values(900, 77)});
  const Result result = fit.with({{"covariance", "sigma2 * psi"}, {"none", "log(x2)"}, {"ratio", "x1 / `I(noise^2)`"}});
  CHECK(method_of(result, Estimator::pooled, Interval::adaptive).combinations.size() == 3);
  const std::vector<Estimate>& of_ols = method_of(result, Estimator::ols, Interval::adaptive).combinations;
  REQUIRE(of_ols.size() == 2);
  CHECK(of_ols[0].status == Status::undefined);
  CHECK(of_ols[1].status == Status::unbounded);
  CHECK_THAT(warning(result.warnings, "undefined_combination"), Contains("none"));

  const auto refused = [&](const std::string& name, const std::string& text) {
    return refusal([&] { fit.with({{name, text}}); });
  };
  CHECK_THAT(refused("a", "x1 + x22"), Contains("combinations.a uses \"x22\"") && Contains("Did you mean"));
  CHECK_THAT(refused("a", "x1 / I(noise^2)"), Contains("backticks: `I(noise^2)`"));
  CHECK_THAT(refused("a", "abs(x1)"), Contains("no smooth function"));
  CHECK_THAT(refused("a", "x1 > 2"), Contains("no smooth function"));
  CHECK_THAT(refused("a", "'x1'"), Contains("backticks"));
  CHECK_THAT(refused("a", "1 + 2"), Contains("uses no term"));
  CHECK_THAT(refused("a", "x1 +"), Contains("combinations.a"));
  CHECK_THAT(refused("a", "lambda"), Contains("none of the methods"));
  CHECK_THAT(refused("a", "tuning"), Contains("none of the methods"));
  CHECK_THAT(refused("x1", "x2"), Contains("a name of its own"));
}

}  // namespace bml::test
