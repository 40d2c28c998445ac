#include <cstdlib>
#include <map>

#include <fmt/format.h>

#include "bml/bml.hpp"
#include "config/study_config.hpp"
#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"
#include "support/swm.hpp"

namespace bml::test {
namespace {

std::string damaged(std::string text, RandomStream& random) {
  constexpr auto scraps = std::to_array<std::string_view>(
      {"\"", ",", ";",  "\n", "\r", " ", "-", "(", ")",     "[",  "{",    "}",    "^",    "|",
       "~",  "`", "\\", ":",  "*",  ".", "0", "9", "1e308", "NA", "null", "\xFF", "\xC3", std::string_view("\0", 1)});
  for (std::size_t edits = 1 + random.below(3); edits > 0 && !text.empty(); --edits) {
    const std::size_t place = random.below(text.size());
    switch (random.below(6)) {
      case 0: text.erase(place, 1 + random.below(12)); break;
      case 1: text.insert(place, text.substr(random.below(text.size()), random.below(20))); break;
      case 2: text.resize(std::max(place, random.below(text.size()))); break;
      default: text.replace(place, random.below(2), scraps[random.below(scraps.size())]);
    }
  }
  return text;
}

}  // namespace

// Any other exception, a crash or a sanitizer's report fails the test.
TEST_CASE("Damaged files, formulas and configs end in a result or a clear error") {
  const std::string part = GENERATE("t.csv", "w.gal", "w.gwt", "w.csv", "w.txt", "w.mtx", "w.swm", "p.csv", "raw.csv",
                                    "formula", "functions", "config");
  std::map<std::string, std::string> sound{
      {"t.csv", example_csv(40)},         {"w.gal", "40\n"},
      {"w.gwt", "0 40 layer id\n"},       {"w.csv", "from,to\n"},
      {"p.csv", "coding,first,second\n"}, {"formula", "I(y + 1) ~ x1 * factor(x2 > 0) + log(east + 2) + lag(x2) - 1"}};
  sound["functions"] =
      "y ~ ns(x1, 2) + poly(x2, 2) + cut(east, c(-1, 3, Inf)) + relevel(factor(id %% 3), '1') + ifelse(north > 2, "
      "round(y, 1), 0) + bs(north, degree = 1, knots = quantile(north, 1 / 2)) | month(as.Date(id))";
  sound["w.mtx"] = "%%MatrixMarket matrix coordinate real general\n40 40 40\n";
  sound["raw.csv"] = "id,east,north,y,sold,note\n";
  std::map<std::int32_t, std::vector<std::int32_t>> units;
  for (int id = 1; id <= 40; ++id) {
    const std::string from = std::to_string(id);
    const std::string to = std::to_string(id % 40 + 1);
    sound["w.gal"].append(from).append(" 1\n").append(to).append("\n");
    sound["w.gwt"].append(from).append(" ").append(to).append(" 0.5\n");
    sound["w.csv"].append(from).append(",").append(to).append("\n");
    sound["p.csv"].append(id % 2 == 0 ? "1," : "2,").append(from).append(",").append(to).append("\n");
    sound["w.mtx"].append(from).append(" ").append(to).append(" 0.5\n");
    sound["w.txt"] += from;
    for (int other = 1; other <= 40; ++other) sound["w.txt"] += other == id % 40 + 1 ? " 1" : " 0";
    sound["w.txt"] += "\n";
    units[id] = {id % 40 + 1};
    sound["raw.csv"] += fmt::format("r{0},{0},{1}.5,{2},\"${3},500\",{4}/{5}/2014 9:30,\"5\\\", wide\"\n", id, id % 7,
                                    id / 7, 1 + id * id % 17, 1 + id % 12, 1 + id % 28);
  }
  sound["w.swm"] = swm_bytes("id;Unknown", units);
  Json config = parse_json(
      R"({"data": {"file": "t.csv", "id": "id", "coordinates": ["east", "north"], "filter": "id != 3"}, "codings": {"count": 3, "buffer": 0},
                               "inference": {"blocks": 4, "level": 0.9}, "seed": 5})");
  // The links ignore the map, which stops a fit unless the config says what their ids are.
  if (part[0] == 'w') config["neighbors"] = {{"file", part}, {"id", part == "w.mtx" ? Json(false) : Json("id")}};
  if (part == "p.csv") config["codings"]["file"] = part;
  if (part == "raw.csv") {
    config["data"]["file"] = part;
    sound["formula"] = "y ~ as.Date(sold) | quarter(sold)";
  }

  const TemporaryFolder folder;
  RandomStream random(StreamKey(1).with(part));
  std::size_t results = 0;
  const char* more_rounds = std::getenv("BML_DAMAGE_ROUNDS");
  const std::size_t rounds = more_rounds != nullptr ? std::stoul(more_rounds) : 300;
  for (std::size_t round = 0; round < rounds; ++round) {
    const auto version_of = [&](const std::string& name, const std::string& text) {
      return name == part && round > 0 ? damaged(text, random) : text;
    };
    for (const std::string& name : {std::string("t.csv"), part}) folder.write(name, version_of(name, sound[name]));
    config["model"]["formula"] =
        part == "functions" ? version_of(part, sound[part]) : version_of("formula", sound["formula"]);
    const std::string message = refusal([&] {
      const FitInput input = load_fit(version_of("config", json_text(config)), folder.path());
      analyze(input.frame, input.graph, input.options);
    });
    CAPTURE(part, round, message);
    REQUIRE((message == "accepted" || (round > 0 && message.size() > 20)));
    results += message == "accepted" ? 1 : 0;
  }
  CHECK(results < rounds);
}

TEST_CASE("A damaged study config ends in scenarios or a clear error") {
  const std::string sound = read_json(source_path("configs/studies/codings.json")).dump();
  RandomStream random(StreamKey(1));
  for (std::size_t round = 0; round < 500; ++round) {
    const std::string message = refusal([&] { read_study_config(parse_json(damaged(sound, random)), "/"); });
    REQUIRE((message == "accepted" || message.size() > 20));
  }
}

}  // namespace bml::test
