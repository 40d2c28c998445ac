// Impacts and marginal effects, held against changing a variable in the data and solving the model again.
#include <functional>

#include <Eigen/LU>
#include <fmt/format.h>

#include "linalg/matrix.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

using Values = Eigen::ArrayXd;

struct Town : TemporaryFolder {
  static constexpr Eigen::Index rows = 150;

  Town() {
    const Points points = scattered_points(rows, 3);
    const Graph graph = nearest_neighbors(points, 4);
    for (Eigen::Index row = 0; row < rows; ++row) {
      for (const std::size_t other : graph.neighbors(row)) weights(row, other) = 1;
      weights.row(row) /= weights.row(row).sum();
    }
    const Values y =
        (Matrix::Identity(rows, rows) - 0.5 * weights).inverse() * (3 * x + v + m + v * v / 4 + drawn(4)).matrix();
    std::string csv = "east,north,x,v,m,wall,flag,y\n";
    for (Eigen::Index row = 0; row < rows; ++row) {
      csv += fmt::format("{},{},{},{},{},{},{},{}\n", points.east[row], points.north[row], x[row], v[row], m[row],
                         std::array{"brick", "stone", "wood"}[static_cast<int>(m[row])], m[row] == 1 ? "TRUE" : "FALSE",
                         y[row]);
    }
    write("data.csv", csv);
  }

  static Values drawn(std::uint64_t seed) { return Eigen::Map<const Values>(normal_values(rows, seed).data(), rows); }
  Values lag(const Values& values) const { return weights * values.matrix(); }

  Json fit(const std::string& formula, const Json& changes) const {
    Json config = changes;
    config["model"]["formula"] = formula;
    return fit_summary(R"({"data": {"file": "data.csv", "coordinates": ["east", "north"]}, "neighbors": {"k": 4},
                           "codings": {"count": 2}, "methods": ["ols/classical"]})",
                       config, path());
  }

  Matrix weights = Matrix::Zero(rows, rows);
  Values x = drawn(1);
  Values v = drawn(2) + 0.5;
  Values m = (drawn(3) > -0.4).cast<double>() + (drawn(3) > 0.4).cast<double>();
};

std::vector<std::string> terms_of_impacts(const Json& summary) {
  std::vector<std::string> terms;
  for (const Json& row : summary["impacts"]) {
    if (row["impact"] == "total" || row["impact"] == "marginal") terms.push_back(row["term"]);
  }
  return terms;
}

// A model `y ~ x + terms`, with its columns after x as functions of one variable, which goes `from` one value `to`
// another. Without those, it changes a little.
struct ImpactCase {
  std::string terms;
  std::vector<std::string> names;
  const Values* variable;
  std::function<std::vector<Values>(const Values&)> columns;
  double from = missing;
  double to = missing;
};

Values equal(const Values& values, double level) { return (values == level).cast<double>(); }

std::vector<ImpactCase> impact_cases(const Town& town) {
  const auto lag = [&town](const Values& values) { return town.lag(values); };
  const double sd = std::sqrt((town.v - town.v.mean()).square().sum() / (Town::rows - 1));
  using Columns = std::vector<Values>;
  return {{"v + I(v^2)",
           {"v"},
           &town.v,
           [](const Values& v) {
             return Columns{v, v * v};
           }},
          {"scale(v) + lag(v)",
           {"v"},
           &town.v,
           [=](const Values& v) {
             return Columns{v / sd, lag(v)};
           }},
          {"v + lag(v^2) + lag(lag(v))",
           {"v"},
           &town.v,
           [=](const Values& v) {
             return Columns{v, lag(v * v), lag(lag(v))};
           }},
          {"v + I(lag(v)^2) + v:lag(v)",
           {"v"},
           &town.v,
           [=](const Values& v) {
             return Columns{v, lag(v).square(), v * lag(v)};
           }},
          {"I(v > 0) + lag(v > 0)",
           {"I(v > 0)TRUE"},
           &town.v,
           [=](const Values& v) {
             return Columns{(v > 0).cast<double>(), lag((v > 0).cast<double>())};
           },
           -1,
           1},
          {"flag + lag(flag)",
           {"flagTRUE"},
           &town.m,
           [=](const Values& m) {
             return Columns{equal(m, 1), lag(equal(m, 1))};
           },
           0,
           1},
          {"factor(m) + lag(m)",
           {"m1", "m2"},
           &town.m,
           [=](const Values& m) {
             return Columns{equal(m, 1), equal(m, 2), lag(m)};
           },
           0,
           2},
          {"wall + lag(wall == 'wood')",
           {"wallstone", "wallwood"},
           &town.m,
           [=](const Values& m) {
             return Columns{equal(m, 1), equal(m, 2), lag(equal(m, 2))};
           },
           0,
           2},
          {"wall + lag(wall)",
           {"wallstone", "wallwood"},
           &town.m,
           [=](const Values& m) {
             return Columns{equal(m, 1), equal(m, 2), lag(equal(m, 1)), lag(equal(m, 2))};
           },
           0,
           2}};
}

}  // namespace

TEST_CASE("Impacts go by variable, and equal the effects of changing it in each row in turn") {
  const Town town;
  for (const ImpactCase& model : impact_cases(town)) {
    CAPTURE(model.terms);
    const Json summary = town.fit("y ~ x + " + model.terms, {{"model", {{"spatial_lag", true}}}});
    std::vector<std::string> names{"x"};
    names.insert(names.end(), model.names.begin(), model.names.end());
    REQUIRE(terms_of_impacts(summary) == names);

    const double rho = row_in(summary["estimates"], "ols", "rho")["estimate"];
    const Matrix spread = (Matrix::Identity(Town::rows, Town::rows) - rho * town.weights).inverse();
    const auto response_with = [&](Eigen::Index row, double value) -> Vector {
      Values changed = *model.variable;
      changed[row] = value;
      Values trend = Values::Zero(Town::rows);
      std::size_t term = 2;
      for (const Values& column : model.columns(changed))
        trend += summary["estimates"][term++]["estimate"].get<double>() * column;
      return spread * trend.matrix();
    };
    double direct = 0;
    double total = 0;
    for (Eigen::Index row = 0; row < Town::rows; ++row) {
      const double own = (*model.variable)[row];
      const Vector change = std::isnan(model.from)
                                ? Vector((response_with(row, own + 1e-4) - response_with(row, own - 1e-4)) / 2e-4)
                                : Vector(response_with(row, model.to) - response_with(row, model.from));
      direct += change[row] / Town::rows;
      total += change.sum() / Town::rows;
    }
    // The direct impact gives every row the mean feedback from its neighbors.
    CHECK_THAT(row_in(summary["impacts"], "ols", names.back(), "impact", "direct")["estimate"].get<double>(),
               WithinRel(direct, 2e-3));
    CHECK_THAT(row_in(summary["impacts"], "ols", names.back(), "impact", "total")["estimate"].get<double>(),
               WithinRel(total, 1e-4));
  }
}

TEST_CASE("Rows without neighbors get no indirect impact") {
  const Json summary = Town().fit("y ~ x + lag(x)", {{"neighbors", {{"k", nullptr}, {"radius", 0.7}}}});
  const double linked = 1 - summary["counts"]["islands"].get<double>() / Town::rows;
  REQUIRE(linked < 0.9);
  CHECK_THAT(row_in(summary["impacts"], "ols", "x", "impact", "indirect")["estimate"].get<double>(),
             WithinRel(linked * row_in(summary["estimates"], "ols", "lag(x)")["estimate"].get<double>(), 1e-12));
}

TEST_CASE("Two spellings of one model have the same marginal effects") {
  const auto [plain, other] =
      GENERATE(table<std::string, std::string>({{"flag * x", "factor(flag) + x + I(flag * x)"},
                                                {"wall + x + I(wall == 'wood'):x", "factor(m) + x + I(m > 1):x"},
                                                {"x + v + I(v^2)", "x + poly(v, 2)"}}));
  const Town town;
  const Json probit{{"model", {{"family", "probit"}}}, {"methods", {"glm/classical"}}};
  const Json expected = town.fit("I(y > 5) ~ " + plain, probit)["impacts"];
  const Json found = town.fit("I(y > 5) ~ " + other, probit)["impacts"];
  REQUIRE(found.size() == expected.size());
  for (std::size_t row = 0; row < found.size(); ++row) {
    for (const char* field : {"estimate", "se"})
      CHECK_THAT(found[row][field].get<double>(), WithinRel(expected[row][field].get<double>(), 1e-6));
  }
}

TEST_CASE("A function of an endogenous variable is no exogenous term and no instrument") {
  const Town town;
  const auto refused = [&](const char* formula) { return refusal([&] { town.fit(formula, Json::object()); }); };
  CHECK_THAT(refused("y ~ I(v^2) | v ~ m"), Contains("I(v^2) is taken as exogenous"));
  CHECK_THAT(refused("y ~ x + x:v | v ~ m"), Contains("x:v is taken as exogenous"));
  CHECK_THAT(refused("y ~ x | exp(v) ~ lag(v)"), Contains("lag(v) is taken as exogenous"));
  CHECK(refused("y ~ x | v + v:x ~ m + m:x") == "accepted");
  CHECK_THAT(refused("y ~ lag(x, 1)"), Contains("no lag in time"));
}

}  // namespace bml::test
