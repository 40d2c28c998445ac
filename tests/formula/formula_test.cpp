#include <fmt/format.h>

#include "frame/model_frame.hpp"
#include "method/methods.hpp"
#include "read/delimited_file.hpp"
#include "read/table_reader.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

Frame frame_of(const std::string& text, const std::string& csv) {
  const DelimitedFile file(Text(csv), "t.csv", {}, {});
  const Formula formula = parse_formula(text, file.header().names);
  std::vector<ColumnUse> uses;
  for (const std::string& name : formula.columns()) uses.push_back({name});
  // A chain of all rows but the last, which is an island.
  std::vector<Link> chain;
  for (std::size_t row = 0; row + 2 < file.rows(); ++row) chain.push_back({row, row + 1});
  return build_frame(formula, read_table(file, uses), linked_neighbors(file.rows(), chain), reserved_names({})).frame;
}

std::vector<std::string> names_of(const Frame& frame) {
  std::vector<std::string> names(frame.intercept ? 1 : 0, "(Intercept)");
  for (const Predictor& predictor : frame.predictors) names.push_back(predictor.name);
  return names;
}

}  // namespace

TEST_CASE("Term names and model matrices equal R's") {
  const std::string csv = read_bytes(source_path("tests/reference/model_matrices.csv"));
  const Json reference = read_json(source_path("tests/reference/model_matrices.json"));
  REQUIRE(reference.size() >= 12);
  const auto check_equal = [](const std::vector<double>& values, const std::vector<double>& expected) {
    CHECK_THAT(values, Catch::Matchers::Approx(expected).epsilon(1e-13).margin(1e-13));
  };
  for (const auto& [text, expected] : reference.items()) {
    INFO(text);
    const Frame frame = frame_of(text, csv);
    std::vector<std::string> names;
    for (const auto& column : expected["columns"].items()) names.push_back(column.key());
    REQUIRE(names_of(frame) == names);
    check_equal(frame.response, expected["response"]);
    for (const Predictor& predictor : frame.predictors)
      check_equal(predictor.values, expected["columns"][predictor.name]);
  }
}

TEST_CASE("Levels are in dictionary order, and a predictor never takes a parameter's name") {
  CHECK(names_of(frame_of("y ~ 0 + g + psi", "y,g,psi\n1,Wood,1\n2,brick,2\n3,Brick,4\n4,stone,3\n")) ==
        std::vector<std::string>{"gbrick", "gBrick", "gstone", "gWood", "`psi`"});
  CHECK(names_of(frame_of("y ~ 0 + g", "y,g\n1,Zug\n2,\u00c9vian\n3,Bern\n4,<none>\n5,5th\n")) ==
        std::vector<std::string>{"g<none>", "g5th", "gBern", "g\u00c9vian", "gZug"});
}

TEST_CASE("A formula that cannot be used says where and why") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"y ~ log(x)", "t.csv, line 3, column \"x\": log(0) is undefined"},
      {"y ~ I(1 / x)", "line 3, column \"x\": 1 / 0 is undefined"},
      {"y ~ sqrt(x - 1)", "sqrt(-1)"},
      {"y ~ xx", R"(no column "xx". Did you mean "x"?)"},
      {"y ~ x +", "character 8, at its end"},
      {"y ~ log(x", "closing parenthesis"},
      {"y ~ floor area", "backticks"},
      {"y = x", "=="},
      {"y + x", "one ~"},
      {"y ~ x^2", "I(x^2)"},
      {"y ~ gamma(x)", "The functions are"},
      {"y ~ poly(x, 3)", "below the number of different values"},
      {"y ~ poly(x, degre = 2)", "degre is unknown or repeated; poly() takes x, degree, raw"},
      {"y ~ ns(x, knots = 7)", "within the range"},
      {"y ~ bs(x, df = x)", "must be a constant"},
      {"y ~ scale(one)", "no spread"},
      {"y ~ cut(x, c(1, 1))", "must all differ"},
      {"y ~ relevel(factor(g), 'c')", "The levels are a, b"},
      {"y ~ factor(g, labels = 1:3)", "3 labels for 2 levels"},
      {"y ~ as.numeric(g)", R"(line 2: as.numeric(g) meets "a")"},
      {"y ~ ifelse(x > 0, 1)", "no is missing"},
      {"y ~ year(g)", R"(line 2: year(g) cannot read "a" as a date)"},
      {"y ~ year(x)", "plain numbers"},
      {"y ~ as.Date(x + 41900)", "1899-12-30"},
      {"y ~ as.Date(g, '%d/%m/%y')", "line 2"},
      {"y ~ splines::ns(x, 2)", "without its package"},
      {"y ~ x + 2", "not a term"},
      {"g ~ x", "text with two values"},
      {"log(g) ~ x", R"(line 2, column "g": "a" is text)"},
      {"y ~ factor(one)", "only one value"},
      {"y ~ " + std::string(200, '(') + "x" + std::string(200, ')'), "limit of 100"},
  }));
  CHECK_THAT(refusal([text = text] { frame_of(text, "y,x,g,one\n1,2,a,1\n2,0,b,1\n3,5,a,1\n"); }), Contains(message));
}

TEST_CASE("Dates count days in every spelling") {
  const auto [first, second] = GENERATE(table<std::string, std::string>({{"20141013T000000", "20150102T000000"},
                                                                         {"2014-10-13 09:30", "2015-01-02 23:59"},
                                                                         {"13 Oct 2014", "2 Jan 2015"},
                                                                         {"10/13/2014", "1/2/2015"},
                                                                         {"13.10.2014", "2.1.2015"},
                                                                         {"20141013", "20150102"}}));
  const std::string csv = fmt::format("y,sold\n1,{}\n2,{}\n", first, second);
  const Frame frame = frame_of("y ~ as.Date(sold) + year(sold) + quarter(sold) + month(sold)", csv);
  const std::vector<std::vector<double>> expected{{16'356, 16'437}, {2014, 2015}, {4, 1}, {10, 1}};
  for (std::size_t term = 0; term < expected.size(); ++term) CHECK(frame.predictors.at(term).values == expected[term]);
}

TEST_CASE("A bare column of dates is a factor") {
  CHECK(names_of(frame_of("y ~ 0 + sold", "y,sold\n1,2014-10-13\n2,2015-01-02\n")) ==
        std::vector<std::string>{"sold2014-10-13", "sold2015-01-02"});
}

TEST_CASE("Dates that do not prove the order of day and month need a format") {
  const std::string csv = "y,sold\n1,1/2/2015\n2,3/4/2015\n";
  CHECK_THAT(refusal([&] { frame_of("y ~ month(sold)", csv); }), Contains("line 2") && Contains("%d/%m/%Y"));
  CHECK(frame_of("y ~ month(as.Date(sold, '%d/%m/%Y'))", csv).predictors[0].values == std::vector{2.0, 4.0});
  CHECK(frame_of("y ~ month(as.Date(sold, '%m/%d/%Y'))", csv).predictors[0].values == std::vector{1.0, 3.0});
}

TEST_CASE("as.Date follows a format or an origin") {
  const auto [cell, arguments] =
      GENERATE(table<std::string, std::string>({{"01/02/15", "'%m/%d/%y'"},
                                                {"2.1.15", "'%d.%m.%y'"},
                                                {"150102", "'%y%m%d'"},
                                                {"Fri JANUARY 2 3:04 pm 2015", "'%a %B %d %I:%M %p %Y'"},
                                                {"2015:002", "'%Y:%j'"},
                                                {"2015 w00 5", "'%Y w%U %u'"},
                                                {"02012015", "'%d%m%Y'"},
                                                {"42006", "origin = '1899-12-30'"}}));
  CHECK(frame_of("y ~ as.Date(sold, " + arguments + ")", fmt::format("y,sold\n1,{0}\n2,{0}\n", cell))
            .predictors.at(0)
            .values[0] == 16'437);
}

TEST_CASE("A factor is ordered by its levels") {
  CHECK(frame_of("y ~ I(cut(x, c(-1, 9, 50, 100)) > '(9,50]')", "y,x\n1,5\n2,20\n3,70\n").predictors.at(0).values ==
        std::vector{0.0, 0.0, 1.0});
}

TEST_CASE("ifelse does not compute the branch that a row does not take") {
  CHECK(frame_of("y ~ ifelse(x > 0, log2(x), -1)", "y,x\n1,0\n2,8\n").predictors[0].values == std::vector{-1.0, 3.0});
}

TEST_CASE("Text with hundreds of levels needs factor() or absorbing") {
  std::string csv = "y,street,name\n";
  for (int row = 0; row < 900; ++row) csv += fmt::format("{},street {},name {}\n", row, row % 300, row);
  CHECK_THAT(refusal([&] { frame_of("y ~ street", csv); }), Contains("300 different") && Contains("Absorb"));
  CHECK_THAT(refusal([&] { frame_of("y ~ name", csv); }), Contains("looks like an id"));
  CHECK(frame_of("y ~ factor(street)", csv).predictors.size() == 299);
  CHECK_THAT(refusal([&] { frame_of("y ~ factor(street):factor(name)", csv); }), Contains("the limit is 2,000"));
}

TEST_CASE("lag is the neighbors' mean, and 0 for an island") {
  const std::string csv = "y,x\n1,1\n2,2\n3,4\n4,8\n";
  const Frame frame = frame_of("y ~ lag(x) + lag(log2(x))", csv);
  CHECK(frame.predictors.at(0).values == std::vector{2.0, 2.5, 2.0, 0.0});
  CHECK(frame.predictors.at(1).name == "lag(log2(x))");
  CHECK_THAT(refusal([&] { frame_of("log(y) ~ x + lag(log(y))", csv); }), Contains("lags the response"));
}

}  // namespace bml::test
