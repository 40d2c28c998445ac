#pragma once

#include <fmt/format.h>

#include "bml/run.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"
#include "table/dates.hpp"

namespace bml::test {

// A data frame with a column of each type, and a missing value in each of those.
struct Sales {
  static constexpr std::size_t rows = 400;

  Sales() {
    for (std::size_t row = 0; row < rows; ++row) {
      ids.push_back(9'007'199'254'740'993 + static_cast<std::int64_t>(row * 7 % rows));
      rooms.push_back(static_cast<std::int32_t>(row % 7));
      pool.push_back(row % 3 == 0 ? 1 : 0);
      street.emplace_back(row % 5 == 0 ? "Élm" : "Oak");
      grade.push_back(static_cast<std::int32_t>(1 + row / 2 % 3));
      sold.push_back(static_cast<double>(18'262 + row));
    }
    price[0] = missing;
    for (std::size_t column = 0; column < masks.size(); ++column) {
      masks[column].resize(rows);
      masks[column][column + 1] = 1;
    }
    grade[4] = -1;
  }

  TableView view() const {
    return {{{"id", ids},
             {"east", east},
             {"north", north},
             {"price", price},
             {"rooms", rooms, masks[0]},
             {"pool", Logicals{pool}, masks[1]},
             {"street", street, masks[2]},
             {"grade", Factor{grade, levels, 1}, masks[3]},
             {"sold", Dates{sold}, masks[4]}}};
  }

  std::string csv() const {
    std::string text = "id,east,north,price,rooms,pool,street,grade,sold\n";
    for (std::size_t row = 0; row < rows; ++row) {
      text += fmt::format("{},{},{},{},{},{},{},{},{}\n", ids[row], east[row], north[row], price[row],
                          row == 1 ? "" : std::to_string(rooms[row]),
                          row == 2         ? ""
                          : pool[row] != 0 ? "TRUE"
                                           : "FALSE",
                          row == 3 ? "" : street[row], row == 4 ? "" : levels[grade[row] - 1],
                          row == 5 ? "" : iso_date(static_cast<int>(sold[row])));
    }
    return text;
  }

  // A fit of the table, which the config calls "sales".
  Request request(std::vector<std::string> overrides = {}) const {
    return {
        .config =
            R"({"data": {"file": "sales", "id": "id", "coordinates": ["east", "north"], "filter": "sold < '2021-01-20'"},
                          "model": {"formula": "price ~ rooms + pool + street + grade"}, "codings": {"count": 20}})",
        .overrides = std::move(overrides),
        .tables = {{"sales", view()}}};
  }

  std::vector<std::int64_t> ids;
  std::vector<double> east = normal_values(rows, 1);
  std::vector<double> north = normal_values(rows, 2);
  std::vector<double> price = normal_values(rows, 3);
  std::vector<std::int32_t> rooms;
  std::vector<std::uint8_t> pool;
  std::vector<std::string_view> street;
  std::vector<std::int32_t> grade;
  std::vector<std::string> levels{"fair", "good", "poor"};
  std::vector<double> sold;
  std::array<std::vector<std::uint8_t>, 5> masks;
};

// A study of two scenarios that takes a moment.
inline Request study_request(std::vector<std::string> overrides = {}) {
  return {
      .command = Command::study,
      .config = R"({"design": {"layout": {"type": "uniform", "n": 150}, "errors": {"process": "field", "range": 0.5}},
                        "codings": {"count": 10}, "methods": ["ols/classical"], "tests": ["psi_lr"],
                        "vary": {"design.errors.range": [0.2, 0.5]}, "replications": 8})",
      .overrides = std::move(overrides)};
}

}  // namespace bml::test
