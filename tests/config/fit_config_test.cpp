#include "config/fit_config.hpp"

#include "support/catch.hpp"

namespace bml::test {
namespace {

FitConfig fit_config_with(const std::vector<std::string>& overrides) {
  Json document = parse_json(R"({"data": {"file": "d.csv", "coordinates": ["e", "n"]}, // A comment.
                                 "model": {"formula": "y ~ x"}})");
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  return read_fit_config(document, "/data");
}

}  // namespace

TEST_CASE("Defaults are filled in, and the resolved config resolves to itself") {
  const FitConfig config = fit_config_with({});
  CHECK(config.data.file == absolute(Path("/data/d.csv")));
  CHECK(config.resolved["codings"] ==
        parse_json(R"({"scheme": "random", "count": 1000, "pairs": "auto", "buffer": 1})"));
  CHECK(config.resolved["inference"] == parse_json(R"({"level": 0.95, "blocks": "auto", "bootstrap_draws": 1999})"));
  CHECK(config.analysis.neighbors.rule.k == 6);
  const FitConfig again = read_fit_config(config.resolved, "/elsewhere");
  CHECK(again.resolved == config.resolved);
  CHECK(again.unused_keys.empty());
}

TEST_CASE("Overrides take JSON or a bare string") {
  const FitConfig config =
      fit_config_with({"codings.count=2e3", "codings.pairs=maximal", "codings.pairs.share=0.25",
                       "model.formula=y ~ I(x == 1)", R"(codings.buffer={"distance": 500})", "data.coordinates.1=north",
                       "seed=18446744073709551615", "neighbors.k=4", "neighbors.type=rook"});
  const Options& options = config.analysis.options;
  CHECK(options.codings.count == 2000);
  CHECK(std::get<Share>(options.codings.pairs).value == 0.25);
  CHECK((options.codings.buffer.steps == 1 && options.codings.buffer.distance == 500));
  CHECK(options.seed == 18446744073709551615U);
  CHECK(config.formula == "y ~ I(x == 1)");
  CHECK(config.data.coordinates->at(1) == "north");
  CHECK(config.unused_keys == std::vector<std::string>{"neighbors.k"});
}

TEST_CASE("A bad setting is refused with its path and a suggestion") {
  const auto [assignment, message] = GENERATE(table<std::string, std::string>({
      {"codings.cont=5", R"(unknown key "codings.cont". Did you mean "count"?)"},
      {"formula=y~x", R"(Did you mean "model.formula"?)"},
      {"codings.count=-1", R"("codings.count" is -1. It must be a whole number (at least 1)"},
      {"codings.count=1.9", "a whole number"},
      {R"(codings.count="5")", "a whole number"},
      {"codings.count=null", "a whole number"},
      {"seed=-1", "at least 0"},
      {"seed=1e30", "a whole number"},
      {"codings.pairs=maximum", R"(Did you mean "maximal"?)"},
      {"codings.pairs={}", R"("codings.pairs.share" is missing)"},
      {"inference.level=95", "below 1"},
      {"data.geographic=yes", "true or false"},
      {R"(data.coordinates=["e"])", "two different columns"},

      {R"(methods=["ols/fisher"])", R"("ols/classical")"},
      {"neighbors.type=distance", R"("neighbors.radius" is missing)"},
      {"design={}", "run bml study"},
      {"codings.count", "has no value"},
      {"data.coordinates.2=z", "count from 0"},
  }));
  CHECK_THAT(refusal([assignment = assignment] { fit_config_with({assignment}); }), Contains(message));
}

TEST_CASE("Bad JSON is refused with its place") {
  const auto problem = [](const std::string& text) { return refusal([&] { parse_json(text); }); };
  CHECK_THAT(problem(R"({"codings": {"count": 1, "count": 2}})"), Contains(R"(duplicate key "codings.count")"));
  CHECK_THAT(problem("{\n\"seed\": 1,\n}"), Contains("line 3") && Contains("Remove the comma"));
  CHECK_THAT(problem(R"({"file": "C:\data\a.csv"})"), Contains("backslashes"));
  CHECK_THAT(problem(std::string(100'000, '[')), Contains("limit of 32"));
  CHECK_THAT(problem("1e999"), Contains("smaller number"));
}

}  // namespace bml::test
