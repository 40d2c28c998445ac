#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bml/bml.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/swm.hpp"

namespace bml::test {
namespace {

// The ids are in neither file order nor text order.
constexpr const char* four_rows = "POLYID,name,y,x\n10,ten,1,1\n2,two,2,5\n11,eleven,3,2\n1,one,4,7\n";

FitInput load_weights(const std::string& name, const std::string& weights, const std::string& id = "POLYID",
                      const std::string& csv = four_rows, const Json& more = Json::object()) {
  const TemporaryFolder folder;
  folder.write("t.csv", csv);
  folder.write(name, weights);
  Json config{{"data", {{"file", "t.csv"}, {"id", id.empty() ? Json() : Json(id)}}},
              {"model", {{"formula", "y ~ x"}}},
              {"neighbors", {{"type", "file"}, {"file", name}}}};
  config.merge_patch(more);
  return load_fit(config.dump(), folder.path());
}

// Each link as the two rows' values of y, which name them whatever their ids.
std::string links_by_response(const FitInput& input) {
  std::vector<std::string> links;
  for (std::size_t row = 0; row < input.graph.size(); ++row) {
    for (const std::size_t other : input.graph.neighbors(row)) {
      if (input.frame.response[row] < input.frame.response[other])
        links.push_back(fmt::format("{}-{}", input.frame.response[row], input.frame.response[other]));
    }
  }
  std::sort(links.begin(), links.end());
  return fmt::format("{}", fmt::join(links, " "));
}

}  // namespace

TEST_CASE("Every kind of header is read, and data.id serves where its column does not fit") {
  const std::string header = GENERATE("4", "0 4 layer POLYID", "1 4 layer POLYID", "0 4 my layer name",
                                      "0 4 \"my layer\" other", "0 4 unknown unknown");
  const std::string island = GENERATE("11 0\r\n\r\n", "11 0\n");
  const FitInput gal = load_weights("w.GAL", header + "\n1 1\n2\n" + island + "2 2\n1 10\n10 1\n2");
  const FitInput gwt = load_weights("w.gwt", header + "\n1 2 0.5\n2 1 0.5\n2\t10\t0\n10 2 0\n");
  for (const FitInput* input : {&gal, &gwt}) {
    CHECK(links_by_response(*input) == "1-2 2-4");
    REQUIRE(input->warnings.size() == 1);
    CHECK_THAT(warning(input->warnings, "islands"), Contains("1 island") && Contains("id 11"));
  }
}

TEST_CASE("A square matrix is joined by its names, or else by position") {
  const std::string five_rows = std::string(four_rows) + "7,seven,5,3\n";
  // The links 10-2 and 11-7, in the order of the data or of the ids.
  const std::vector<std::string> by_row{"0,1,0,0,0", "1,0,0,0,0", "0,0,0,0,.5", "0,0,0,0,0", "0,0,.5,0,0"};
  const std::vector<std::string> by_id{"0,0,0,0,0", "0,0,0,1,0", "0,0,0,0,1", "0,1,0,0,0", "0,0,1,0,0"};
  const auto [header, names, is_by_id] = GENERATE(
      table<std::string, std::vector<std::string>, bool>({{"", {}, false},
                                                          {"V1,V2,V3,V4,V5\n", {}, false},
                                                          {"\"\",V1,V2,V3,V4,V5\n", {"1", "2", "3", "4", "5"}, false},
                                                          {"1,2,7,10,11\n", {}, true},
                                                          {"", {"1", "2", "7", "10", "11"}, true},
                                                          {",1,2,7,10,11\n", {"1", "2", "7", "10", "11"}, true},
                                                          {"X1,X2,X7,X10,X11\n", {}, true},
                                                          {"id,X1,X2,X7,X10,X11\n", {"1", "2", "7", "10", "11"}, true},
                                                          {"1,2,7,10,11\n", {"1", "2", "7", "10", "11"}, true}}));
  std::string matrix = header;
  for (std::size_t row = 0; row < 5; ++row)
    matrix += (names.empty() ? "" : names[row] + ",") + (is_by_id ? by_id : by_row)[row] + "\n";
  std::ranges::replace(matrix, ',', GENERATE(',', '\t'));
  CAPTURE(matrix);
  CHECK(links_by_response(load_weights("w.txt", matrix, "POLYID", five_rows)) == "1-2 3-5");
}

TEST_CASE("A matrix's columns are matched with its rows by name") {
  const std::string rows = "1,0,0,0,0,0\n2,0,1,0,0,0\n7,1,0,0,0,0\n10,0,0,0,1,0\n11,0,0,1,0,0\n";
  const auto links = [&](const std::string& header) {
    return links_by_response(load_weights("w.csv", header + rows, "POLYID", std::string(four_rows) + "7,seven,5,3\n"));
  };
  CHECK(links(",X11,X10,X07,X02,X01\n") == "1-2 3-5");
  CHECK_THAT(refusal([&] { links(",11,10,7,2,99\n"); }), Contains(R"("99" matches no row)"));
}

TEST_CASE("Matrix Market and ArcGIS files are read, and refused when cut short") {
  const std::map<std::int32_t, std::vector<std::int32_t>> units{{1, {}}, {2, {10}}, {10, {2, 11}}, {11, {10}}};
  const auto [name, bytes] = GENERATE_COPY(table<std::string, std::string>(
      {{"w.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n% a comment\n4 4 2\n2 1\n3 1\n"},
       {"w.mtx", "%%MatrixMarket matrix coordinate real general\n4 4 5\n2 1 1\n1 2 .5\n1 4 0\n1 3 .5\n3 1 1\n"},
       {"w.mtx", "%%MatrixMarket matrix array integer symmetric\n4 4\n0\n1\n1\n0\n0\n0\n0\n0\n0\n0\n"},
       {"w.swm", swm_bytes("POLYID;Unknown", units)},
       {"w.swm", swm_bytes("VERSION@10.1;UNIQUEID@POLYID;FIXEDWEIGHTS@True", units)}}));
  CHECK(links_by_response(load_weights(name, bytes)) == "1-2 1-3");
  CHECK_THAT(refusal([name = name, bytes = bytes] {
               load_weights(name,
                            bytes.substr(0, name == "w.swm" ? bytes.size() - 6 : bytes.rfind('\n', bytes.size() - 2)));
             }),
             Contains("cut short"));
}

TEST_CASE("Zeros in front of ids are passed over only where the ids still differ") {
  const std::string links = "from,to\n1,2\n";
  CHECK(links_by_response(load_weights("w.csv", links, "POLYID", "POLYID,y,x\n03,1,1\n02,2,5\n01,3,2\n09,8,7\n")) ==
        "2-3");
  CHECK_THAT(refusal([&] { load_weights("w.csv", links, "POLYID", "POLYID,y,x\n001,1,1\n02,2,5\n01,3,2\n09,4,7\n"); }),
             Contains("\"1\""));
}

TEST_CASE("One bad cell in the header's column does not change the join unseen") {
  const std::string cell = GENERATE("", "2");
  CHECK_THAT(refusal([&] {
               load_weights("w.gal", "0 4 layer POLYID\n1 1\n2\n2 1\n1\n3 1\n4\n4 1\n3\n", "key",
                            "key,POLYID,y,x\n1,4,1,1\n2,3,2,5\n3,2,3,2\n4," + cell + ",4,7\n");
             }),
             Contains(R"(lacks the id "1")") && Contains(R"(neighbors.id to "key")"));
}

TEST_CASE("Links are joined by id, and by row number only over a full range") {
  const auto [name, weights, id] = GENERATE(table<std::string, std::string, std::string>({
      {"w.gwt", "0 4 layer name\none two 1\nten eleven 1\n", "name"},
      {"w.gwt", "0 4 a layer POLYID\n1 2 1\n10 11 1\n", ""},
      {"w.gwt", "4\n3 1 1\n0 2 1\n", ""},
      {"w.gal", "4\n1 1\n3\n2 1\n4\n3 1\n1\n4 1\n2\n", ""},
      {"w.csv", "from,to\n1,2\n10.0,11\n", "POLYID"},
      {"w.csv", "1,3,1\n2,4,1\n", ""},
      {"w.csv", "row,from,to\n1,1,3\n2,2,4\n", ""},
      {"w.csv", "1;2\n10;11\n", "POLYID"},
      {"w.csv", "index,from,to\n10,1,2\n1,10,11\n", "POLYID"},
      {"w.csv", "from,to,distance\n1,2,0\n10,11,3.5\n", "POLYID"},
      {"w.txt", "\"from\" \"to\"\n\"10\" 1 2\n\"2\" 10 11\n", "POLYID"},
      {"w.csv", "one,two\nten,eleven\n", "name"},
      {"w.csv", "\"\",\"from\",\"to\",\"weight\"\n\"1\",1,2,0.5\n\"2\",10,11,1\n\"3\",1,11,0\n", "POLYID"},
  }));
  INFO(weights);
  CHECK(links_by_response(load_weights(name, weights, id)) == "1-3 2-4");
}

TEST_CASE("One-way links are made symmetric and self links dropped, and both are counted") {
  const FitInput input = load_weights("w.kwt", "0 4 layer POLYID\n1 1 1\n2 2 1\n1 2 0.5\n10 11 0.2\n11 10 0.2\n");
  CHECK(links_by_response(input) == "1-3 2-4");
  CHECK(input.warnings.empty());
  CHECK_THAT(fmt::format("{}", fmt::join(input.notes, " ")), Contains("1 link in one") && Contains("2 self links"));
}

TEST_CASE("A bad weights file is refused with the id and the line") {
  const auto [name, weights, id, message] = GENERATE(table<std::string, std::string, std::string, std::string>({
      {"w.gwt", "4\n1 2 1\n1 12 1\n", "POLYID", "line 3: the data has no id \"12\""},
      {"w.gal", "4\n1 2\n2\n", "POLYID", "line 3: the id \"1\" has a count of 2, but its list has 1"},
      {"w.gal", "2\n1 1\n2\n1 1\n10\n", "POLYID", "line 4: the id \"1\" already has a record"},
      {"w.gal", "4\n1 1\n2\n2 1\n1\n", "POLYID", "the header says 4 units, but the file has 2"},
      {"w.gal", "POLYID\n", "POLYID", "line 1: this is not a header"},
      {"w.gwt", "4\n1 2\n", "POLYID", "line 2: expected two ids and a weight"},
      {"w.gwt", "4\n1 2 1\n10 11 1\n", "", "line 3: the id \"10\" is not a row's number"},
      {"w.gwt", "4\n1 2 1\n", "", "may count from either"},
      {"w.gwt", "5\n1 4 1\n", "", "it is for 5 units"},
      {"w.csv", "1,2\n1,99\n", "POLYID", "line 2: the data has no id \"99\""},
      {"w.csv", "n,a,b\n10,1,2\n", "POLYID", "which columns hold the two ids"},
      {"w.csv", "1,1,3\n2,2,4\n3,4,2\n4,3,1\n", "", "a row number and two ids"},
      {"w.csv", "0,1,0,0\n1,0,0,0\n", "POLYID", "expected two ids"},
  }));
  CHECK_THAT(refusal([name = name, weights = weights, id = id] { load_weights(name, weights, id); }),
             Contains(message));
}

TEST_CASE("A dropped row takes its links, and the island that it leaves is reported") {
  const FitInput input =
      load_weights("w.csv", "a,b\nb,c\nc,d\nd,e\n", "id", "id,y,x\na,1,1\nb,2,NA\nc,3,4\nd,4,2\ne,5,9\n");
  CHECK(links_by_response(input) == "3-4 4-5");
  CHECK_THAT(warning(input.warnings, "islands"), Contains("id a."));
}

TEST_CASE("Columbus fits from its GAL file alone, blocks included") {
  const FitInput input = load_fit(
      R"({"data": {"file": "columbus.csv"}, "model": {"formula": "CRIME ~ INC"}, "neighbors": {"file": "columbus.gal"}})",
      source_path("configs/data"));
  CHECK(input.graph.edge_count() == 115);
  const Result result = analyze(input.frame, input.graph, input.options);
  CHECK(result.block_count == 6);
  CHECK(result.methods[result.headline].terms[1].se > 0);
}

TEST_CASE("Ids that may be row numbers or a column stop a fit, until neighbors.id settles it") {
  // By the column, links join rows that are 1 apart.
  const std::string csv = "id,y,x,e,n\n1,1,1,0,1\n3,2,5,10,1\n2,3,2,1,1\n4,4,7,11,1\n";
  const auto load = [&](const std::string& id, const Json& more) {
    return load_weights("w.gal", "4\n1 1\n2\n2 1\n1\n3 1\n4\n4 1\n3\n", id, csv, more);
  };
  for (const std::string id : {"", "id"}) {
    CHECK_THAT(refusal([&] { load(id, Json::object()); }),
               Contains("row numbers") && Contains(R"(column "id")") && Contains("neighbors.id"));
    const FitInput placed = load(id, {{"data", {{"coordinates", {"e", "n"}}}}});
    CHECK(links_by_response(placed) == "1-3 2-4");
    CHECK(placed.warnings.empty());
    CHECK_THAT(placed.notes.back(), Contains(R"(Took the column "id")"));
    for (const auto& [setting, links] : {std::pair<Json, std::string>{"id", "1-3 2-4"}, {false, "1-2 3-4"}}) {
      const FitInput settled = load(id, {{"neighbors", {{"id", setting}}}});
      CHECK(links_by_response(settled) == links);
      CHECK(settled.warnings.empty());
    }
  }
  CHECK_THAT(refusal([&] { load("id", {{"neighbors", {{"id", "n"}}}}); }), Contains("is repeated"));
  CHECK_THAT(refusal([&] { load("id", {{"neighbors", {{"id", "nope"}}}}); }), Contains(R"(no column "nope")"));
}

TEST_CASE("The header that pandas writes over a list of links is no link") {
  const auto [weights, id, links, is_doubtful] = GENERATE(table<std::string, std::string, std::string, bool>({
      {"0,1\n1,2\n10,11\n", "POLYID", "1-3 2-4", false},
      {"0,1\n1,3\n2,4\n", "", "1-3 2-4", false},
      {"0,1\n0,2\n2,0\n1,3\n3,1\n", "", "1-3 2-4", false},
      {"0,1,2\n0,2,1\n2,0,1\n1,3,1\n3,1,1\n", "", "1-3 2-4", false},
      {",0,1\n0,0,2\n1,1,3\n", "", "1-3 2-4", false},
      {"0,1\n1,0\n2,3\n3,2\n", "", "1-2 3-4", false},
      {"0,1\n2,3\n", "", "1-2 3-4", true},
  }));
  INFO(weights);
  const auto load = [id = id](const std::string& text) { return load_weights("w.csv", text, id); };
  if (is_doubtful) CHECK_THAT(refusal([&, text = weights] { load(text); }), Contains("from,to"));
  CHECK(links_by_response(load(is_doubtful ? "from,to\n" + weights : weights)) == links);
}

TEST_CASE("Weights that differ get a note, unless neighbors.values is given") {
  const auto notes = [](const std::string& weight, const Json& more = Json::object()) {
    const std::string links = "4\n1 2 0.5\n1 10 " + weight + "\n11 2 1\n2 1 1\n2 11 1\n10 1 1\n";
    return load_weights("w.gwt", links, "POLYID", four_rows, more).notes;
  };
  CHECK_THAT(notes("0.2").at(0), Contains("neighbors.values"));
  CHECK(notes("0.5").empty());
  CHECK(notes("0.2", {{"neighbors", {{"values", "binary"}}}}).empty());
}

}  // namespace bml::test
