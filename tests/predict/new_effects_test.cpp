#include <fmt/format.h>

#include "math/distributions.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

struct Membership {
  std::string a;
  std::string b;
  double effect;
};

// Fits y = effect + x + noise / 10 to 360 rows without coordinates of any meaning, and predicts the pairs "a,b" at x =
// 0.
std::vector<CsvRow> predict_groups(const std::string& absorbed, const std::function<Membership(std::size_t)>& of_row,
                                   const std::vector<std::string>& pairs) {
  const TemporaryFolder folder;
  const Points points = scattered_points(360, 1);
  const std::vector<double> x = normal_values(360, 2);
  const std::vector<double> noise = normal_values(360, 3);
  std::string text = "east,north,x,y,a,b\n";
  for (std::size_t row = 0; row < 360; ++row) {
    const Membership own = of_row(row);
    text += fmt::format("{},{},{},{},{},{}\n", points.east[row], points.north[row], x[row],
                        own.effect + x[row] + noise[row] / 10, own.a, own.b);
  }
  folder.write("d.csv", text);
  run({.config =
           R"({"data": {"file": "d.csv", "coordinates": ["east", "north"]}, "codings": {"count": 2}, "methods": ["ols/classical"]})",
       .folder = folder.path(),
       .overrides = {"model.formula=y ~ x | " + absorbed},
       .out = folder / "fit"});
  text = "east,north,x,a,b\n";
  for (const std::string& pair : pairs) text += "9,9,0," + pair + "\n";
  run({.command = Command::predict,
       .out = folder / "out.csv",
       .fit_folder = folder / "fit",
       .new_data = folder.write("new.csv", text)});
  return read_csv(folder / "out.csv");
}

double number_of(const CsvRow& row, const char* column) { return std::stod(row.at(column)); }

}  // namespace

TEST_CASE("A sum of effects that the fitted rows do not link is no prediction") {
  // Shops 0 to 2 sell only brands 0 to 2, and the other shops only the other brands.
  const auto of_row = [](std::size_t row) -> Membership {
    const std::size_t shop = row % 6;
    const std::size_t brand = shop / 3 * 3 + row / 6 % 3;
    return {std::to_string(shop), std::to_string(brand),
            3.0 * static_cast<double>(shop) - 5.0 * static_cast<double>(brand)};
  };
  const std::vector<CsvRow> rows = predict_groups("a + b", of_row, {"0,2", "0,5"});
  CHECK_THAT(number_of(rows[0], "prediction"), WithinAbs(-10, 0.1));
  CHECK(rows[1].at("status") == "unidentified");
  CHECK(rows[1].at("trend").empty());
}

TEST_CASE("Levels that hold a caret stay apart in a product of effects") {
  const auto of_row = [](std::size_t row) {
    return row % 2 == 0 ? Membership{"p^q", "r", 1} : Membership{"p", "q^r", 7};
  };
  const std::vector<CsvRow> rows = predict_groups("a^b", of_row, {"p^q,r", "p,q^r"});
  CHECK_THAT(number_of(rows[0], "prediction"), WithinAbs(1, 0.1));
  CHECK_THAT(number_of(rows[1], "prediction"), WithinAbs(7, 0.1));
}

TEST_CASE("A new level gets the mean of the effects that it is nested with, and the interval of a new draw from them") {
  // Each of 3 towns has 4 streets, whose effects are the town's plus -3, -1, 1 and 3.
  const auto of_row = [](std::size_t row) -> Membership {
    const std::size_t town = row % 12 / 4;
    return {std::to_string(town), std::to_string(row % 12),
            100.0 * static_cast<double>(town) + 2.0 * static_cast<double>(row % 4) - 3};
  };
  const std::vector<CsvRow> rows = predict_groups("a + b", of_row, {"2,new", "new,new"});
  CHECK(rows[0].at("status") == "new_effect");
  CHECK_THAT(number_of(rows[0], "prediction"), WithinAbs(200, 0.1));
  const double half_width = t_quantile(0.975, 9) * std::sqrt(60.0 / 9 * (1 + 1.0 / 4));
  CHECK_THAT(number_of(rows[0], "upper") - number_of(rows[0], "prediction"), WithinRel(half_width, 0.01));
  CHECK_THAT(number_of(rows[1], "prediction"), WithinAbs(100, 0.1));
  // That of a new draw from the 3 towns.
  CHECK_THAT(number_of(rows[1], "upper") - 100, WithinRel(t_quantile(0.975, 2) * 100 * std::sqrt(1 + 1.0 / 3), 0.01));
}

}  // namespace bml::test
