// The parts of a request that serve a host such as R or Python.
#include <numeric>
#include <set>

#include "support/catch.hpp"
#include "support/requests.hpp"

namespace bml::test {
namespace {

using RowPairs = std::set<std::pair<double, double>>;

// Weights that link the first of four units to the second, and the third to the fourth, to be joined with four rows.
struct WeightsToJoin {
  Request request(const std::string& config = R"({"data": {"id": "tract"}, "neighbors": {"file": "w"}})") const {
    return {.command = Command::link,
            .config = config,
            .tables = {{"data", {{{"tract", tracts}}}}, {"rows", {{{"index", index}}}}, {"units", {{{"id", ids}}}}},
            .links = {{"units", links}},
            .link_values = {{"units", values}}};
  }

  std::vector<double> tracts{7, 30, 200, 5};
  std::vector<double> index{0, 1, 2, 3};
  std::vector<std::string_view> ids{"005", "030", "007", "200"};
  std::vector<Link> links{{0, 1}, {2, 3}};
  std::vector<double> values{1, 1};
};

RowPairs linked_rows(const Response& response) {
  const std::vector<ResultColumn>& links = response.tables.at("links");
  RowPairs pairs;
  for (std::size_t link = 0; link < links[0].numbers.size(); ++link)
    pairs.emplace(links[0].numbers[link], links[1].numbers[link]);
  return pairs;
}

// Places on a line, each linked to the next. The weights have them in that order, and the table in any.
struct PlacesToJoin {
  static constexpr std::size_t count = 61;

  // Row r of the table holds the place (step * r) % count.
  explicit PlacesToJoin(std::size_t step) {
    for (std::size_t row = 0; row < count; ++row) {
      places.push_back(static_cast<double>(step * row % count));
      codes.push_back(1000 + 7 * places.back());
      own_codes.push_back(1000 + 7 * static_cast<double>(row));
      if (row > 0) links.insert(links.end(), {{row - 1, row}, {row, row - 1}});
    }
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::transform(places, east.begin(), [](double place) { return place + 0.5; });
    values.assign(links.size(), 1);
  }

  Request request(const std::vector<double>& ids, const std::vector<double>& index, bool has_coordinates) const {
    Json config{{"neighbors", {{"file", "w"}}}};
    if (has_coordinates) config["data"]["coordinates"] = {"east", "north"};
    return {.command = Command::link,
            .config = config.dump(),
            .tables = {{"data", {{{"east", east}, {"north", north}, {"code", codes}}}},
                       {"rows", {{{"index", index}}}},
                       {"units", {{{"id", ids}}}}},
            .links = {{"units", links}},
            .link_values = {{"units", values}}};
  }

  bool is_joined_rightly(const Request& request) const {
    const RowPairs pairs = linked_rows(run(request));
    return pairs.size() == links.size() && std::ranges::all_of(pairs, [&](const auto& pair) {
             return std::abs(places[static_cast<Row>(pair.first)] - places[static_cast<Row>(pair.second)]) == 1;
           });
  }

  std::vector<double> places;
  std::vector<double> codes;
  std::vector<double> own_codes;
  std::vector<double> numbers = std::vector<double>(count);
  std::vector<double> east = std::vector<double>(count);
  std::vector<double> north = std::vector<double>(count);
  std::vector<double> no_ids = std::vector<double>(count, missing);
  std::vector<Link> links;
  std::vector<double> values;
};

}  // namespace

TEST_CASE("Weights whose ids have zeros in front are joined to the rows with those numbers") {
  const WeightsToJoin weights;
  const std::vector<std::string_view> as_text{"7", "30", "200", "5"};
  Request request = weights.request();
  const bool is_text = GENERATE(false, true);
  if (is_text) request.tables["data"] = {{{"tract", as_text}}};
  const Response response = run(request);
  CHECK(linked_rows(response) == RowPairs{{3, 1}, {0, 2}});
  CHECK(response.warnings.empty());
  CHECK(response.notes.size() == (is_text ? 1 : 0));
}

TEST_CASE("Weights from the same rows in the same order are joined without a word") {
  const PlacesToJoin same(1);
  const bool has_coordinates = GENERATE(false, true);
  const Request request =
      same.request(GENERATE(false, true) ? same.numbers : same.no_ids, same.numbers, has_coordinates);
  CHECK(same.is_joined_rightly(request));
  CHECK(run(request).warnings.empty());
  CHECK(run(request).notes.empty());
}

TEST_CASE("The coordinates say whether ids that only count are positions or labels") {
  const PlacesToJoin shuffled(17);
  const PlacesToJoin built_after_the_shuffle(1);
  const std::vector<double>& ids = GENERATE(false, true) ? shuffled.numbers : shuffled.no_ids;
  CHECK(shuffled.is_joined_rightly(shuffled.request(ids, shuffled.places, true)));
  CHECK(built_after_the_shuffle.is_joined_rightly(built_after_the_shuffle.request(ids, shuffled.places, true)));
  CHECK_THAT(refusal([&] { run(shuffled.request(ids, shuffled.places, false)); }),
             Contains("by position and by its index") && Contains("neighbors.id"));
}

TEST_CASE("Rows that were sorted and numbered anew are refused, unless a column has their old numbers") {
  const PlacesToJoin sorted(17);
  Request request = sorted.request(sorted.numbers, sorted.numbers, true);
  CHECK_THAT(refusal([&] { run(request); }), Contains("nearest") && Contains("neighbors.id"));
  request.tables["data"].columns.push_back({"old", sorted.places});
  CHECK(sorted.is_joined_rightly(request));
}

TEST_CASE("Rows that were filtered and numbered anew are not taken for the first units") {
  PlacesToJoin filtered(1);
  const std::vector<double> ids = filtered.numbers;
  for (auto* column : {&filtered.east, &filtered.north, &filtered.codes}) column->erase(column->begin() + 50);
  filtered.numbers.pop_back();
  CHECK_THAT(refusal([&] { run(filtered.request(ids, filtered.numbers, true)); }),
             Contains("61 units and the data 60"));
}

TEST_CASE("Ids are found in a column that nobody named") {
  const PlacesToJoin shuffled(17);
  const Request request = shuffled.request(shuffled.own_codes, shuffled.numbers, GENERATE(false, true));
  CHECK(shuffled.is_joined_rightly(request));
  CHECK_THAT(run(request).notes.at(0), Contains(R"(the column "code")"));
}

TEST_CASE("Weights in memory are joined to a file's rows by their ids") {
  const TemporaryFolder folder;
  folder.write("tracts.csv", "tract,y\n7,1.5\n30,2.5\n200,0.5\n5,3.5\n");
  const WeightsToJoin weights;
  Request request = weights.request(R"({"data": {"file": "tracts.csv", "id": "tract"}, "neighbors": {"file": "w"}})");
  request.folder = folder.path();
  request.tables.erase("data");
  request.tables.erase("rows");
  CHECK(linked_rows(run(request)) == RowPairs{{3, 1}, {0, 2}});
}

TEST_CASE("Weights whose ids fit no labels are joined by position only if the user asks for that") {
  WeightsToJoin weights;
  weights.ids = {"a", "b", "c", "d"};
  Request request = weights.request();
  request.spellings = {{"false", "FALSE"}};
  CHECK_THAT(refusal([&] { run(request); }), Contains("neighbors.id") && Contains("to FALSE"));
  const Response by_position = run(weights.request(R"({"neighbors": {"file": "w", "id": false}})"));
  CHECK(linked_rows(by_position) == RowPairs{{0, 1}, {2, 3}});
  CHECK(by_position.warnings.empty());
  CHECK_THAT(refusal([&] { run(weights.request(R"({"neighbors": {"file": "w", "id": "tract"}})")); }),
             Contains("labels that the weights lack"));
}

TEST_CASE("A panel's weights are joined to its units in the order of their first rows") {
  WeightsToJoin weights;
  weights.tracts = {7, 7, 30, 200, 30, 5, 200, 5};
  weights.index = {0, 1, 2, 3, 4, 5, 6, 7};
  const Response response =
      run(weights.request(R"({"data": {"panel": {"unit": "tract"}}, "neighbors": {"file": "w"}})"));
  CHECK(linked_rows(response) == RowPairs{{3, 1}, {0, 2}});
}

TEST_CASE("Polygons in memory are linked by their edges or their corners") {
  // The first two squares share an edge, and the third touches the second at a corner.
  const std::vector<double> index{0, 1, 2};
  std::vector<double> rows;
  std::vector<double> east;
  std::vector<double> north;
  for (const auto& [row, left, bottom] : {std::array{0, 0, 0}, {1, 1, 0}, {2, 2, 1}}) {
    for (const auto& [right, up] : {std::pair{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}) {
      rows.push_back(row);
      east.push_back(left + right);
      north.push_back(bottom + up);
    }
  }
  const auto links_of = [&](const std::string& type) {
    return linked_rows(run({.command = Command::link,
                            .config = Json{{"neighbors", {{"type", type}}}}.dump(),
                            .tables = {{"rows", {{{"index", index}}}},
                                       {"vertices", {{{"row", rows}, {"ring", rows}, {"x", east}, {"y", north}}}}}}));
  };
  CHECK(links_of("rook") == RowPairs{{0, 1}, {1, 0}});
  CHECK(links_of("queen") == RowPairs{{0, 1}, {1, 0}, {1, 2}, {2, 1}});
}

TEST_CASE("select finds a fit's method, and a refusal spells the option as its caller does") {
  const Sales sales;
  const Response fit = run(sales.request({R"(methods=["ols/classical", "pooled/jackknife"])"}));
  const auto selected = [&](const std::string& method) {
    return run({.command = Command::select, .method = method, .earlier = &fit, .spellings = {{"--method", "method"}}});
  };
  CHECK(selected("").method == "pooled/jackknife");
  CHECK(selected("ols").method == "ols/classical");
  CHECK_THAT(refusal([&] { selected("besag"); }), Contains("ols/classical") && !Contains("--method"));
}

TEST_CASE("A column that is fetched when the config names it gives the same fit") {
  const Sales sales;
  Request request = sales.request();
  const std::string expected = run(request).text;
  const std::vector<double> blank(Sales::rows, missing);
  TableView& table = request.tables["sales"];
  *std::ranges::find(table.columns, "street", &ColumnView::name) = {"street", blank};
  table.fetch = [&](const std::string& name) {
    return name == "street" ? std::vector<ColumnView>{{"street", sales.street, sales.masks[2]}}
                            : std::vector<ColumnView>{};
  };
  CHECK(run(request).text == expected);
}

TEST_CASE("A column that is not in use may hold any date") {
  const Sales sales;
  Request request = sales.request();
  // Rows that share their locations make bml look through all columns for a period.
  std::vector<double> blocks(Sales::rows);
  for (std::size_t row = 0; row < blocks.size(); ++row) blocks[row] = static_cast<double>(row % (Sales::rows / 2));
  TableView& table = request.tables["sales"];
  for (const char* axis : {"east", "north"})
    *std::ranges::find(table.columns, axis, &ColumnView::name) = {axis, blocks};
  const std::string expected = run(request).text;
  const std::vector<double> never(Sales::rows, HUGE_VAL);
  table.columns.push_back({"date", Dates{never}});
  CHECK(run(request).text == expected);
}

TEST_CASE("A sheet that the host has opened is read by the rules for text") {
  const TemporaryFolder folder;
  std::string sheet = "Sales by tract,,,\nx,y,east,north\n";
  for (int row = 0; row < 200; ++row)
    sheet += fmt::format("{},{},{},{}\n", row % 7, row % 11, row % 20 + 500, row / 20);
  folder.write("sales.csv", sheet);
  folder.write("sales.xlsx", "The host reads this.");
  Request request{.config = R"({"data": {"file": "sales.csv", "coordinates": ["east", "north"]},
                                "model": {"formula": "y ~ x"}, "methods": ["ols/classical"]})",
                  .folder = folder.path()};
  const std::string expected = run(request).text;
  request.overrides = {"data.file=" + (folder / "sales.xlsx").string(), "data.layer=second"};
  request.read_sheet = [&](const std::string& /*path*/, const std::string& name) {
    return name == "second" ? sheet : "";
  };
  CHECK(run(request).text == expected);
}

TEST_CASE("A study whose links a package of bml 0.2 listed in another way is done again") {
  const Sales sales;
  const TemporaryFolder folder;
  std::vector<Link> links;
  for (std::size_t row = 1; row < Sales::rows; ++row) links.push_back({row - 1, row});
  Request request{
      .command = Command::study,
      .config = R"({"design": {"layout": {"type": "file", "file": "sales", "coordinates": ["east", "north"]}},
                                "neighbors": {"file": "chain"}, "methods": ["ols/classical"], "replications": 4})",
      .tables = {{"sales", sales.view()}},
      .links = {{"chain", links}},
      .out = folder / "out"};
  run(request);
  links.back().first = 0;
  CHECK_THAT(refusal([&] { run(request); }), Contains("another study"));

  Json header = read_json(folder / "out/checkpoint/study.json");
  header["format_version"] = 2;
  folder.write("out/checkpoint/study.json", header.dump());
  CHECK_THAT(warning(run(request).warnings, "outdated_work"), Contains("4 replications"));
  CHECK(run(request).warnings.size() ==
        run({.command = Command::study, .config = request.config, .tables = request.tables, .links = request.links})
            .warnings.size());
}

}  // namespace bml::test
