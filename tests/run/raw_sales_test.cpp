// Whole fits of a file of sales with nothing prepared.
#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"
#include "table/dates.hpp"

namespace bml::test {
namespace {

// Beside each raw column stands what an analyst would have computed from it.
struct RawSales : TemporaryFolder {
  RawSales() {
    const Points points = scattered_points(rows, 1);
    const std::vector<double> sizes = normal_values(rows, 2);
    const std::vector<double> errors = normal_values(rows, 3);
    std::string csv = "id,east,north,price,dollars,rate,percent,date,period,sqft,age,grade,renovated,zipcode\n";
    for (std::size_t row = 0; row < rows; ++row) {
      const std::string day = iso_date(16'200 + static_cast<int>(row * 7 % 400));
      const std::size_t age = row * 11 % 90;
      const auto dollars = std::lround(
          std::exp(12 + 0.2 * sizes[row] + 1e-4 * std::pow(static_cast<double>(age) - 40, 2) + 0.1 * errors[row]));
      csv += fmt::format(
          "{0},{1},{2},\"${3},{4:03}\",{5},{6}.5%,{6}.5,{7}{8}{9}T000000,{7}-{8},{10},{11},{12},{13},{14}\n", row,
          points.east[row], points.north[row], dollars / 1000, dollars % 1000, dollars, row % 13, day.substr(0, 4),
          day.substr(5, 2), day.substr(8), std::lround(1800 * std::exp(0.3 * sizes[row])), age, 5 + row % 6,
          row % 17 == 0 ? 1995 : 0, 98'000 + row % 7);
      if (row == 2) write("first.csv", csv);
    }
    write("sales.csv", csv);
  }

  Response response(const std::string& formula, const std::string& setting = "seed=1") const {
    return run({.config = R"({"data": {"file": "sales.csv", "id": "id", "coordinates": ["east", "north"]},
                                          "codings": {"count": 10}, "methods": ["pooled/jackknife", "ols/classical"]})",
                .folder = path(),
                .overrides = {"model.formula=" + formula, setting},
                .out = path() / "fit"});
  }

  Json fit(const std::string& formula, const std::string& setting = "seed=1") const {
    return Json::parse(response(formula, setting).summary);
  }

  std::vector<double> estimates(const std::string& formula, const std::string& setting = "seed=1") const {
    const Json summary = fit(formula, setting);
    std::vector<double> values;
    for (const Json& row : summary["estimates"]) values.push_back(row["estimate"]);
    return values;
  }

  // Those of the first three rows, by least squares.
  std::vector<double> predictions(const std::string& file) const {
    std::filesystem::remove(path() / "out.csv");
    run({.command = Command::predict,
         .out = path() / "out.csv",
         .fit_folder = path() / "fit",
         .new_data = path() / file,
         .method = "ols/classical"});
    std::vector<double> values;
    for (const CsvRow& row : read_csv(path() / "out.csv")) values.push_back(std::stod(row.at("prediction")));
    values.resize(3);
    return values;
  }

  static constexpr std::size_t rows = 600;
};

constexpr const char* hedonic_terms =
    R"(ns(log(sqft), 4) + poly(age, 2) + relevel(factor(grade), "7") + ifelse(renovated > 0, 1, 0))";

}  // namespace

TEST_CASE("Raw amounts and dates give the fit of the prepared columns") {
  const RawSales sales;
  CHECK_THAT(sales.estimates(fmt::format("log(price) ~ {} + rate | zipcode + year(date)^month(date)", hedonic_terms)),
             Catch::Matchers::Approx(
                 sales.estimates(fmt::format("log(dollars) ~ {} + percent | zipcode + period", hedonic_terms)))
                 .epsilon(1e-7));
  CHECK(
      sales.estimates("dollars ~ age", "data.filter=year(date) == 2015 & price > 150000 & id %% 2 == 0") ==
      sales.estimates("dollars ~ age", "data.filter=period >= '2015-01' & dollars > 150000 & id / 2 == floor(id / 2)"));
  CHECK_THAT(Json(sales.response("price ~ rate").notes).dump(), Contains("$") && Contains("%"));
}

TEST_CASE("A basis has one joint test and one curve") {
  const RawSales sales;
  const std::string joint = sales.fit(fmt::format("log(price) ~ {}", hedonic_terms))["tests"]["joint"].dump();
  CHECK_THAT(joint, Contains("\"ns(log(sqft), 4)\"") && Contains("\"poly(age, 2)\""));
  CHECK_THAT(read_bytes(sales / "fit/report.html"), Contains("Curves"));
  const Json curves = read_json(sales / "fit/plot_data.json")["curves"];
  REQUIRE(curves.size() == 2);
  const Json& points = curves[1]["points"];
  const auto truth = [](const Json& point) { return 1e-4 * std::pow(point[0].get<double>() - 40, 2); };
  double mean_truth = 0;
  for (std::size_t row = 0; row < RawSales::rows; ++row)
    mean_truth += truth(Json::array({row * 11 % 90})) / RawSales::rows;
  for (const Json& point : points) {
    // Within about four standard errors.
    const double width = point[3].get<double>() - point[2].get<double>();
    CHECK_THAT(point[1].get<double>(), WithinAbs(truth(point) - mean_truth, width));
    CHECK(width < 0.1);
  }
}

TEST_CASE("New rows get the fit's knots, centers, breaks and levels") {
  const RawSales sales;
  const std::string terms =
      GENERATE(as<std::string>(), hedonic_terms, "bs(sqft, 5) + scale(age) + as.numeric(factor(grade))",
               "cut(age, 4) + as.Date(date) | cut(sqft, 3) + year(date)^month(date)");
  CAPTURE(terms);
  sales.fit("log(price) ~ " + terms);
  CHECK_THAT(sales.predictions("first.csv"), Catch::Matchers::Approx(sales.predictions("sales.csv")).epsilon(1e-12));
}

TEST_CASE("New rows beyond the range of a basis get a warning") {
  const RawSales sales;
  sales.fit("log(price) ~ bs(age, 4)");
  const auto warned = [&](int age) {
    const std::string file = sales.write("new.csv", fmt::format("east,north,age\n1,1,{}\n", age));
    return warning(run({.command = Command::predict, .fit_folder = sales / "fit", .new_data = file}).warnings,
                   "extrapolated_curve");
  };
  CHECK(warned(89).empty());
  CHECK_THAT(warned(130), Contains("from 0 to 89"));
}

TEST_CASE("A marginal effect follows a variable through its basis") {
  const RawSales sales;
  const auto effect = [&](const std::string& terms) {
    const Json summary =
        fit_summary(R"({"data": {"file": "sales.csv", "coordinates": ["east", "north"]}, "codings": {"count": 10}})",
                    {{"model", {{"family", "logit"}, {"formula", "I(dollars > 175000) ~ " + terms}}}}, sales.path());
    return row_in(summary["impacts"], "pooled", "age")["estimate"].get<double>();
  };
  CHECK_THAT(effect("poly(age, 2)"), WithinRel(effect("age + I(age^2)"), 1e-5));
}

}  // namespace bml::test
