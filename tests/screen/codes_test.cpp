#include <fmt/format.h>

#include "screen/missing_codes.hpp"
#include "screen/nonresponse.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

FitInput load_coded(const std::vector<std::string>& cells, const std::string& formula = "y ~ v",
                    const std::string& more = "") {
  std::string csv = "east,north,y,v\n";
  for (std::size_t row = 1; row <= cells.size(); ++row) csv += fmt::format("{0},1,{0},{1}\n", row, cells[row - 1]);
  return load_table(csv, formula, more);
}

// What is said of these values as a response, with these labels.
std::string said_of_labels(const std::vector<double>& values, const std::map<double, std::string>& labels) {
  const auto finding = nonresponse_finding({"v", false, {values}}, labels, {}, {.numbers = {"v"}});
  return finding ? finding->message : "";
}

}  // namespace

TEST_CASE("A far code for missing stops a fit, and an ordinary extreme does not") {
  const auto said = [](const std::string& code, const std::string& formula = "y ~ v") {
    return refusal([&] { load_coded({"3", "120", code, "47", code}, formula); });
  };
  for (const char* code : {"-9999", "-999", "-99", "-666666666", "99999", "-998", "-999.9", "-32768", "-3.4e+38"})
    CHECK_THAT(said(code), Contains(std::string(code) + " in 2 rows") && Contains(R"(if it is real, to ["NA"])"));
  for (const char* value : {"99", "-9", "100000", "-4711"}) CHECK(said(value) == "accepted");
  for (const char* formula : {"y ~ factor(v)", "y ~ I(v == 3)", "y ~ ifelse(v == -999, 0, v)"})
    CHECK(said("-999", formula) == "accepted");
  for (const char* formula : {"v ~ y", "y ~ I(v > 5)", "y ~ lag(v)"})
    CHECK_THAT(said("-999", formula), Contains("data.missing"));
}

TEST_CASE("Codes do not hide each other") {
  const auto codes = [](const std::vector<double>& values) { return find_far_codes(values).codes; };
  CHECK(codes({-5, 400, -999, 4}) == std::vector{-999.0});
  CHECK(codes({-700, 400, -999, 4}).empty());
  CHECK(codes({3, -999, -9999, 4}) == std::vector{-9999.0, -999.0});
  CHECK(codes({1, 2, 5, 98, 99}) == std::vector{98.0, 99.0});
  CHECK(codes({1, 2, 5, 98}).empty());
  CHECK(codes({99, 99, 99}).empty());
}

TEST_CASE("Once data.missing is set, a code that it lacks is real, with a warning") {
  const std::vector<std::string> cells{"3", "-999", "9999", "4", "6"};
  const FitInput real = load_coded(cells, "y ~ v", R"(, "missing": ["NA", -999])");
  CHECK(real.frame.predictors[0].values == std::vector{3.0, 9999.0, 4.0, 6.0});
  CHECK_THAT(warning(real.warnings, "missing_code"), Contains("add 9999"));
  CHECK(warning(load_coded(cells, "y ~ v", R"(, "missing": [9999, -999])").warnings, "missing_code").empty());
  CHECK(load_coded(cells, "y ~ v", R"(, "filter": "v > 0 & v < 10")").warnings.empty());
}

TEST_CASE("Labels for no answer, and labelled codes off the scale, are found") {
  for (const char* label : {"Don't know", "Don’t Know", "(REFUSED)", "No answer", "Not applicable", "DK/NA", "n/a"})
    CHECK_THAT(said_of_labels({1, 2, 3}, {{1, "low"}, {2, "high"}, {3, label}}), Contains("in 1 row"));
  CHECK_THAT(said_of_labels({1, 2, 5, 8}, {{1, "nie"}, {5, "immer"}, {8, "egal"}, {3, "oft"}, {4, "meist"}}),
             Contains(R"(["NA", "egal"])"));
  CHECK_THAT(said_of_labels({-1, 0, 3, 10}, {{-1, "trifft nicht zu"}}), Contains("trifft"));
  CHECK(said_of_labels({1, 2}, {{1, "low"}, {2, "high"}, {8, "Don't know"}}).empty());
  CHECK(said_of_labels({5, 6, 7, 8, 9}, {{7, "good"}, {8, "better"}, {9, "best"}}).empty());
  CHECK(said_of_labels({-2, -1, 0, 1, 2}, {{-2, "much worse"}, {-1, "worse"}, {2, "much better"}}).empty());
  CHECK(said_of_labels({18, 19, 20, 97}, {{97, "97 or older"}}).empty());
}

}  // namespace bml::test
