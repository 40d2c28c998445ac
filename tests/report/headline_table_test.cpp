#include "report/headline_table.hpp"

#include "report/model_column.hpp"
#include "support/catch.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

Json sales_summary(const Json& changes = Json::object()) {
  return fit_summary(R"x({"data": {"file": "lucas.csv", "coordinates": ["east", "north"]}, "codings": {"count": 50},
                          "model": {"formula": "log(price) ~ age + log(TLA) + log(lotsize) + baths"}})x",
                     changes);
}

std::vector<std::string> column_of(const TextTable& table, std::size_t column) {
  std::vector<std::string> cells;
  cells.reserve(table.rows.size());
  for (const TextTable::Row& row : table.rows) cells.push_back(row.at(column));
  return cells;
}

}  // namespace

TEST_CASE("The first table has the Besag average beside tuned, and marks where they differ") {
  using Cells = std::vector<std::string>;
  const Json summary = sales_summary({{"combinations", {{"share", "1 - psi"}}}});
  const TextTable table = headline_table(summary);
  CHECK(table.header ==
        Cells{"", "tuned", "se", "95% lower", "95% upper", "p-value", "besag", "95% lower", "95% upper"});
  CHECK(column_of(table, 0) ==
        Cells{"(Intercept)", "age", "log(TLA)", "log(lotsize)", "baths", "sigma2", "psi", "share"});
  CHECK(column_of(table, 9) == Cells{"", "!", "!", "", "", "", "", ""});
  CHECK((table.rows[6][1].empty() && table.rows[6][6].starts_with("0.60")));
  CHECK_THAT(table.note, Contains("omitted variable moves besag") && Contains("noise in the predictor shrinks tuned"));
  CHECK(std::ranges::count(wrapped(table.note), '\n') == 1);
  CHECK(model_of("fit", summary, "")["estimates"].back()["term"] == "psi");
}

TEST_CASE("With instruments the first table also has two-stage least squares") {
  const Json summary = sales_summary({{"model", {{"spatial_lag", true}}}});
  const TextTable table = headline_table(summary);
  CHECK(table.header.at(9) == "ols");
  const Json& rho = summary["tests"]["within_between"]["slopes"].back();
  const auto rho_by_tuned = [](const Json& fit) {
    return number_in(row_in(fit["estimates"], "tuned", "rho")["estimate"]);
  };
  CHECK_THAT(number_in(rho["within"]), WithinRel(rho_by_tuned(summary), 1e-9));
  CHECK_THAT(
      number_in(rho["between"]),
      WithinRel(rho_by_tuned(sales_summary({{"model", {{"spatial_lag", true}}}, {"inference", {{"tuning", 0}}}})),
                1e-9));
  CHECK_THAT(table.note, Contains("tuned and ols differ"));
}

TEST_CASE("inference.headline takes a method or an estimator, and refuses one that does not suit the model") {
  const auto headline = [](const Json& inference) { return sales_summary({{"inference", inference}})["headline"]; };
  CHECK(headline({{"headline", "auto"}}) == "tuned/adaptive");
  CHECK(headline({{"headline", "besag"}}) == "besag/adaptive");
  CHECK(headline({{"headline", "besag"}, {"blocks", 12}}) == "besag/jackknife");
  CHECK(headline({{"headline", "sem_gmm"}}) == "sem_gmm/classical");
  CHECK(headline({{"headline", "ols/conley"}, {"cutoff", 100}}) == "ols/conley");
  CHECK_THAT(refusal([&] { headline({{"headline", "glm"}}); }), Contains("glm/adaptive needs discrete responses"));
  CHECK_THAT(refusal([&] { headline({{"headline", "ols/conley"}}); }), Contains("inference.cutoff"));
}

}  // namespace bml::test
