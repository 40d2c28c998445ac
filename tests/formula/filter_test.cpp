#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "table/dates.hpp"

namespace bml::test {
namespace {

// Row i has y = i, from 1, and this cell in the column v.
FitInput load_cells(const std::vector<std::string>& cells, const std::string& filter,
                    const std::string& formula = "y ~ 1") {
  std::string csv = "east,north,y,v\n";
  for (std::size_t row = 1; row <= cells.size(); ++row) csv += fmt::format("{0},1,{0},\"{1}\"\n", row, cells[row - 1]);
  return load_table(csv, formula, filter.empty() ? "" : R"(, "filter": ")" + filter + '"');
}

std::vector<double> rows_kept(const std::vector<std::string>& cells, const std::string& filter) {
  return load_cells(cells, filter).frame.response;
}

}  // namespace

TEST_CASE("Dates are read in their usual spellings") {
  for (const char* text : {"2019-01-03", "2019/1/3", "03 Jan 2019", "3 january 2019", "Jan 03, 2019",
                           "January 3rd, 2019", "03jan2019", "3-Jan-19", "3\u00a0Jan\u00a02019", "Thu, 03 Jan 2019",
                           "20190103T000000", "2019-01-03T00:00:00Z", "Jan 3 2019 12:00 AM"}) {
    CAPTURE(text);
    CHECK(parse_date(text).value().seconds() == 1546473600);
  }
  CHECK(parse_date("2019-01-03 9:30:15.5 pm").value().second_of_day == 77415.5);
  CHECK(iso_date(parse_date("Jan-19").value().day) == "2019-01-01");
  CHECK(iso_date(parse_date("1-Mar-69").value().day) == "1969-03-01");
  for (const char* text : {"2019-02-30", "19-Jan", "1/2/2019", "2019.5", "May", "brick", "", "1-2", "2019-01-03 x"}) {
    CAPTURE(text);
    CHECK_FALSE(parse_date(text));
  }
}

TEST_CASE("A filter compares dates as dates") {
  const auto cells = GENERATE(
      values<std::vector<std::string>>({{"2019-12-31", "2020-01-01", "2020-04-13"},
                                        {"31 Dec 2019", "01 Jan 2020", "13 Apr 2020"},
                                        {"Dec 31, 2019", "Jan 01, 2020", "Apr 13, 2020"},
                                        {"Dec-19", "Jan-20", "Apr-20"},
                                        {"2019-12", "2020-01", "2020-04"},
                                        {"12/31/2019", "1/1/2020", "4/13/2020"},
                                        {"31.12.2019", "01.01.2020", "13.04.2020"},
                                        {"2019-12-31 00:00:00", "2020-01-01 00:00:00", "2020-04-13 00:00:00"}}));
  CAPTURE(cells);
  CHECK(rows_kept(cells, "v >= '2020-01-01'") == std::vector{2.0, 3.0});
  CHECK(rows_kept(cells, "v <= '2020-01-01'") == std::vector{1.0, 2.0});
  CHECK(rows_kept(cells, "v != '2020-01-01'") == std::vector{1.0, 3.0});
  CHECK(rows_kept(cells, "!(v %in% c('1 Jan 2020'))") == std::vector{1.0, 3.0});
  CHECK(load_cells(cells, "v != '2020-01-01'").warnings.empty());
}

TEST_CASE("A filter refuses dates that it cannot order, and warns of a day that it cuts") {
  const auto problem = [](const std::vector<std::string>& cells, const std::string& date) {
    return refusal([&] { rows_kept(cells, "v >= '" + date + "'"); });
  };
  CHECK_THAT(problem({"1/2/2020", "3/4/2020"}, "2020-01-01"), Contains("which part is the day"));
  CHECK_THAT(problem({"2020-06-30", "2020-11-02"}, "7/1/2020"), Contains("7/1/2020"));
  CHECK_THAT(problem({"03 Okt 2019", "03 Mai 2020"}, "2020-01-01"), Contains("cannot order"));
  CHECK_THAT(problem({"03 Jan 2019", "unknown"}, "2020-01-01"), Contains(R"("unknown")") && Contains("data.missing"));
  for (const std::string month : {"2020-01", "Jan 2020"})
    CHECK(rows_kept({"2020-01-01", "2020-02-02", "2020-11-02"}, "v > '" + month + "'") == std::vector{2.0, 3.0});

  const std::vector<std::string> times{"2020-06-30 08:00", "2020-07-01 00:00", "2020-07-01 09:30"};
  CHECK_THAT(refusal([&] { rows_kept(times, "v <= '2020-07-01'"); }), Contains("'2020-07-02'"));
  CHECK(rows_kept(times, "v <= '2020-07-01 00:00'") == std::vector{1.0, 2.0});
  CHECK(rows_kept(times, "v < '2020-07-02'") == std::vector{1.0, 2.0, 3.0});
  CHECK_THAT(refusal([] {
               rows_kept({"2020-01-31", "2020-02-01", "2020-02-29"}, "v <= '2020-02'");
             }),
             Contains("later that month") && Contains("'2020-03-01'"));
}

TEST_CASE("Periods are never ordered by letters that put them out of order") {
  const auto problem = [](const std::vector<std::string>& cells, const std::string& limit) {
    return refusal([&] { rows_kept(cells, "v >= '" + limit + "'"); });
  };
  CHECK_THAT(problem({"2020m3", "2020m10", "2020m11"}, "2020m4"), Contains("by its letters"));
  CHECK_THAT(problem({"2020年3月1日", "2020年11月1日"}, "2020年4月1日"), Contains("by its letters"));
  CHECK_THAT(problem({"Q1 2021", "Q2 2020"}, "Q3 2020"), Contains("by its letters"));
  CHECK(rows_kept({"2020Q1", "2020Q4", "2021Q1"}, "v >= '2020Q2'") == std::vector{2.0, 3.0});
  CHECK(rows_kept({"11-2019", "03-2020", "01-2021"}, "v >= '02-2020'") == std::vector{2.0, 3.0});
}

TEST_CASE("Years of two digits stop a filter where they look misread") {
  const auto said = [](const std::vector<std::string>& cells) {
    return refusal([&] { load_cells(cells, "v > '1900-01-01'"); });
  };
  CHECK_THAT(said({"01-Apr-57", "03-May-88"}), Contains("2057-04-01"));
  CHECK_THAT(said({"19-Jan-03", "19-Feb-11", "20-Feb-25"}), Contains("2025-02-20"));
  CHECK(said({"03-Jan-19", "11-Feb-19", "25-Feb-20"}) == "accepted");
  CHECK(rows_kept({"01-Apr-57", "03-May-88"}, "as.Date(v, '%d-%b-%y') > '1900-01-01'").size() == 2);
  CHECK(said({"01-Jan-18", "01-Jan-19", "01-Jan-20"}) == "accepted");
}

TEST_CASE("A chain of comparisons is refused with the form that works") {
  CHECK_THAT(refusal([] { rows_kept({"1", "2"}, "50000 < v < 200000"); }), Contains("Write 50000 < v & v < 2e+05."));
  CHECK_THAT(refusal([] { load_cells({"1", "2"}, "", "y ~ I(0 <= v <= 1)"); }), Contains("0 <= v & v <= 1"));
  CHECK(rows_kept({"1", "2", "3"}, "v > 1 == TRUE") == std::vector{2.0, 3.0});
}

TEST_CASE("T and F are logical where one is needed, and otherwise text") {
  const std::vector<std::string> flags{"T", "F", "F", "T"};
  for (const char* filter : {"v != TRUE", "v == FALSE", "!v", "v == 0", "v == 'F'", "v %in% 'F'"}) {
    CAPTURE(filter);
    CHECK(rows_kept(flags, filter) == std::vector{2.0, 3.0});
  }
  CHECK(rows_kept(flags, "v") == std::vector{1.0, 4.0});
  CHECK(load_cells(flags, "", "y ~ v").frame.predictors.at(0).name == "vT");
  CHECK_THAT(refusal([] { rows_kept({"Y", "N"}, "v != TRUE"); }), Contains("compares TRUE or FALSE with text"));
}

TEST_CASE("A row is dropped only where a term has no value, as in R") {
  const std::vector<std::string> cells{"NA", "NA", "-1", "1", "-1"};
  const auto values = [&](const std::string& term) {
    return load_cells(cells, "", "y ~ " + term).frame.predictors.at(0).values;
  };
  CHECK(values("is.na(v)") == std::vector<double>{1, 1, 0, 0, 0});
  CHECK(values("I(v %in% 1)") == std::vector<double>{0, 0, 0, 1, 0});
  CHECK(values("I(y > 1 & v > 0)") == std::vector<double>{0, 0, 1, 0});
  const FitInput input = load_cells(cells, "", "y ~ I(y < 2 | v > 0)");
  CHECK(input.frame.response == std::vector<double>{1, 3, 4, 5});
  CHECK(input.ids.kept.numbers == std::vector<double>{1, 3, 4, 5});
  CHECK_THAT(warning(input.warnings, "missing_values"), Contains("1 row dropped"));
}

#ifdef BML_HAS_UTF8PROC
TEST_CASE("Levels that differ only in their Unicode form get a warning") {
  const auto said = [](const std::string& a, const std::string& b, const std::string& formula = "y ~ v") {
    return warning(load_cells({a, b, a, b}, "", formula).warnings, "similar_levels");
  };
  CHECK_THAT(said("Z\u00fcrich", "Zu\u0308rich"), Contains("Unicode form"));
  CHECK_THAT(said("\uff21b", "Ab", "y ~ east | v"), Contains("Unicode form"));
  CHECK_THAT(said("\u00dcber", "\u00fcber"), Contains("different values") && !Contains("Unicode"));
  CHECK(said("Z\u00fcrich", "Zurich").empty());
}
#endif

}  // namespace bml::test
