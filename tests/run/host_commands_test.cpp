// The parts of a request that serve a host such as R or Python.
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

TEST_CASE("Weights whose ids fit no labels are joined by position, with a warning unless the user asked for that") {
  WeightsToJoin weights;
  weights.ids = {"a", "b", "c", "d"};
  Request request = weights.request();
  request.spellings = {{"false", "FALSE"}};
  const Response guessed = run(request);
  CHECK(linked_rows(guessed) == RowPairs{{0, 1}, {2, 3}});
  CHECK_THAT(warning(guessed.warnings, "ambiguous_ids"), Contains("neighbors.id to FALSE"));
  CHECK(run(weights.request(R"({"neighbors": {"file": "w", "id": false}})")).warnings.empty());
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
