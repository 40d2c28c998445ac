#include "config/study_config.hpp"

#include "support/catch.hpp"

namespace bml::test {
namespace {

StudyConfig study_config_with(const std::vector<std::string>& overrides) {
  Json document = parse_json(
      R"({"design": {"layout": {"type": "lattice", "side": 20}, "errors": {"process": "sem", "lambda": 0.5}}})");
  for (const std::string& assignment : overrides) apply_override(document, assignment);
  return read_study_config(document, "/data");
}

}  // namespace

TEST_CASE("Scenarios are cases times combinations, the last key changing fastest") {
  const StudyConfig config =
      study_config_with({"vary.design.layout.side=[20, 50]", "vary.design.errors.lambda=[0, 0.5, 0.8]",
                         R"(cases=[{"name": "a"}, {"name": "b", "set": {"codings.buffer": 0, "replications": 7}}])"});
  REQUIRE(config.scenarios.size() == 12);
  CHECK(config.scenarios[1].design.design.errors.dependence == 0.5);
  CHECK(config.scenarios[3].design.design.layout.size == 2500);
  CHECK((config.labels[6].case_name == "b" && config.scenarios[6].replications == 7));
  CHECK(config.scenarios[0].analysis.options.codings.count == 100);
  CHECK(config.scenarios[0].analysis.neighbors.rule.type == NeighborRule::Type::rook);
  const auto groups = size_groups(config, {400, 400, 400, 2500, 2500, 2500, 400, 400, 400, 2500, 2500, 2500});
  REQUIRE(groups.size() == 6);
  CHECK(groups[1] == std::vector<std::size_t>{1, 4});
}

TEST_CASE("A study's resolved config gives the same scenarios, also where defaults differ between them") {
  const std::string change =
      GENERATE("seed=1", R"(vary.design.layout=[{"type": "lattice", "side": 9}, {"type": "pairs", "pairs": 9}])",
               "vary.neighbors.k=[4, 8]", "vary.design.predictors=[[{}], [{}, {}]]",
               R"(cases=[{}, {"set": {"design.errors.process": "iid", "codings.file": "p.csv"}}])");
  const StudyConfig config = study_config_with({change});
  CHECK(config.resolved["inference"]["level"] == 0.95);
  const StudyConfig again = read_study_config(config.resolved, "/elsewhere");
  for (std::size_t index = 0; index < config.scenarios.size(); ++index)
    CHECK(again.scenarios.at(index).resolved == config.scenarios[index].resolved);
  CHECK(again.resolved == config.resolved);
  CHECK(config.unused_keys.empty());
}

TEST_CASE("A bad study is refused with its scenario and key") {
  const auto [assignment, message] = GENERATE(table<std::string, std::string>({
      {"vary.design.errors.lamda=[0]", R"(unknown key "design.errors.lamda". Did you mean "lambda"?)"},
      {"vary.design.errors.lambda=[0.5, 1]", "scenario 2 (design.errors.lambda = 1)"},
      {"vary.seed=[]", "no values"},
      {R"(vary={"design.errors.lambda": [0.3], "design.errors": [{"lambda": 0.7}]})",
       R"("design.errors" would overwrite "design.errors.lambda")"},
      {R"(cases=[{"set": {"design.predictors[0].lambda": 0.3, "design.predictors.0": {}}}])", "would overwrite"},
      {"model.formula=y ~ . - x2", "the design lacks"},
      {"design.beta=[1]", "It needs 2: the intercept first"},
      {R"(design.errors={"process": "pairs", "psi": 0.5})", R"(needs the layout "pairs")"},
      {R"(design.predictors=[{"loadings": {"x1": 1}}])", "nor a predictor before x1"},
      {R"(design.errors.innovations={"type": "student_t", "df": 2})", "above 2"},
      {"model.formula=y ~ x2", "the design lacks"},
      {"model.formula=log(y) ~ x1", "y alone"},
      {R"(cases=[{"name": "a"}, {"name": "a"}])", "two cases"},
      {R"(tests=["psi"])", "psi_wald"},
  }));
  CHECK_THAT(refusal([assignment = assignment] { study_config_with({assignment}); }), Contains(message));
}

}  // namespace bml::test
