#include "support/catch.hpp"
#include "support/requests.hpp"

namespace bml::test {
namespace {

const ResultColumn& result_column(const Response& response, const std::string& table, const std::string& name) {
  const std::vector<ResultColumn>& columns = response.tables.at(table);
  return columns.at(std::ranges::find(columns, name, &ResultColumn::name) - columns.begin());
}

std::string refusal_of(const Request& request) {
  return refusal([&] { run(request); });
}

}  // namespace

TEST_CASE("Borrowed columns give the bytes that a file gives") {
  const Sales sales;
  const TemporaryFolder folder;
  Request request = sales.request({"export.residuals=true"});
  request.folder = folder.path();
  const Response borrowed = run(request);
  CHECK(std::filesystem::is_empty(folder.path()));
  CHECK_THAT(warning(borrowed.warnings, "missing_values"), Contains("6 rows dropped"));

  folder.write("sales", sales.csv());
  request.tables.clear();
  request.out = folder / "out";
  CHECK(run(request).text == borrowed.text);
  CHECK(read_bytes(folder / "out/summary.json") == borrowed.summary);
  CHECK(borrowed.tables.size() == 5);
  for (const auto& [name, columns] : borrowed.tables) {
    const std::vector<CsvRow> rows = read_csv(folder / ("out/" + name + ".csv"));
    REQUIRE(columns.size() == rows[0].size());
    for (const ResultColumn& column : columns) {
      std::vector<std::string> cells;
      cells.reserve(column.numbers.size());
      for (const double number : column.numbers) cells.push_back(std::isnan(number) ? "" : fmt::format("{}", number));
      for (const std::int32_t code : column.codes) cells.push_back(code < 0 ? "" : column.levels[code]);
      CAPTURE(name, column.name);
      CHECK(std::ranges::equal(cells, rows, {}, {}, [&](const CsvRow& row) { return row.at(column.name); }));
    }
  }
}

TEST_CASE("A factor keeps its order, and text stays text") {
  Sales sales;
  sales.levels = {"poor", "NA", "fair", "unused"};
  for (std::string_view& street : sales.street) street = street == "Oak" ? "07" : "7";
  const std::string term = GENERATE("grade", "factor(grade)");
  const auto terms = result_column(run(sales.request({"model.formula=price ~ street + " + term})), "estimates", "term");
  CHECK(terms.levels ==
        std::vector<std::string>{"(Intercept)", "street7", term + "NA", term + "fair", "sigma2", "psi", "tuning"});
}

TEST_CASE("Empty text is missing, and both zeros are one group") {
  Sales sales;
  sales.street[20] = "";
  std::vector<double> group;
  group.reserve(Sales::rows);
  for (std::size_t row = 0; row < Sales::rows; ++row) group.push_back(std::array{0.0, -0.0, 1.5}[row % 3]);
  Request request = sales.request({"model.formula=price ~ street | group"});
  request.tables["sales"].columns.push_back({"group", group});
  const Response response = run(request);
  CHECK_THAT(warning(response.warnings, "missing_values"), Contains(R"("street" in 2)"));
  CHECK_THAT(joined(response.notes), Contains("With 2 effects"));
}

TEST_CASE("Links in memory follow their rows through the filter and the sort") {
  const Sales sales;
  const TemporaryFolder folder;
  std::vector<Link> links;
  std::string listed = "from,to\n";
  for (std::size_t row = 1; row < Sales::rows; ++row) {
    links.push_back({row - 1, row});
    listed += fmt::format("{},{}\n", sales.ids[row - 1], sales.ids[row]);
  }
  folder.write("links.csv", listed);
  Request request = sales.request({"neighbors.file=links.csv"});
  request.folder = folder.path();
  const std::string from_file = run(request).summary;
  folder.write("links.csv", "");
  request.links["links.csv"] = links;
  CHECK(run(request).summary == from_file);
  links[1].second = Sales::rows;
  CHECK_THAT(refusal_of(request), Contains("link 2 joins the rows 1 and 400") && Contains("from 0"));
}

TEST_CASE("Faults in borrowed columns are named") {
  Sales sales;
  Request request = sales.request();
  std::string expected;
  SECTION("length") {
    request.tables["sales"].columns[3].values = std::span<const double>(sales.price).first(9);
    expected = R"(column "price" has 9 rows, and the first column 400)";
  }
  SECTION("mask") {
    request.tables["sales"].columns[4].missing = std::span(sales.masks[0]).first(9);
    expected = R"(the mask of column "rooms" has 9 rows)";
  }
  SECTION("code") {
    sales.grade[20] = 0;
    expected = R"(row 21, column "grade": the code 0 has no level)";
  }
  SECTION("encoding") {
    sales.street[20] = "\xC9lm";
    expected = R"(row 21, column "street": the text is not UTF-8)";
  }
  SECTION("date") {
    sales.sold[20] = 1.6e9;
    expected = "not in seconds";
  }
  SECTION("kind") {
    request.overrides = {"neighbors.file=sales"};
    expected = "is a table, where links are needed";
  }
  CHECK_THAT(refusal_of(request), Contains(expected));
}

TEST_CASE("A table that the config does not name is warned of") {
  const Sales sales;
  Request request = sales.request();
  request.tables["rents"] = sales.view();
  CHECK_THAT(warning(run(request).warnings, "unused_data"), Contains("\"rents\""));
}

TEST_CASE("A study, its check and its data come from one entry point") {
  const TemporaryFolder folder;
  Request request = study_request();
  const Response in_memory = run(request);
  request.out = folder / "out";
  run(request);
  CHECK(read_bytes(folder / "out/summary.json") == in_memory.summary);

  request.out.clear();
  request.command = Command::check;
  CHECK(Json::parse(run(request).summary) == read_json(folder / "out/config.json"));

  request.command = Command::simulate;
  request.scenario = 2;
  request.replication = 3;
  const Response data = run(request);
  TableView simulated;
  for (const ResultColumn& column : data.tables.at("data")) simulated.columns.push_back({column.name, column.numbers});
  const Response fit = run({.config = R"({"data": {"file": "d", "coordinates": ["east", "north"]},
                                          "model": {"formula": "y ~ x1"}, "methods": ["ols/classical"]})",
                            .tables = {{"d", simulated}}});
  const std::vector<double>& estimates = result_column(fit, "estimates", "estimate").numbers;
  CHECK_THAT(result_column(in_memory, "replications", "estimate").numbers.at((8 + 2) * estimates.size() + 1),
             WithinRel(estimates[1], 1e-12));
}

TEST_CASE("A study knows a borrowed layout by its content") {
  Sales sales;
  const TemporaryFolder folder;
  Request request =
      study_request({R"(design.layout={"type": "file", "file": "sales", "coordinates": ["east", "north"]})"});
  request.tables["sales"] = sales.view();
  const std::string in_memory = run(request).summary;
  request.out = folder.path();
  CHECK(run(request).summary == in_memory);
  CHECK_THAT(run(request).notes.at(0), Contains("Resuming with 16"));
  sales.east[7] += 1;
  CHECK_THAT(refusal_of(request), Contains(R"(the content of "design.layout.file" has changed)"));
}

}  // namespace bml::test
