#include <cmath>

#include "config/analysis_config.hpp"
#include "family/family.hpp"
#include "support/catch.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

const Json& families_reference() {
  static const Json reference = read_json(source_path("tests/reference/families_fit.json"));
  return reference;
}

Response fit_lucas(const Json& changes) {
  Json config = Json::parse(R"({"data": {"file": "lucas.csv", "id": "id", "coordinates": ["east", "north"]},
      "inference": {"blocks": {"column": "zone"}}, "methods": ["pooled/jackknife", "single/fisher"]})");
  config["codings"]["file"] = source_path("tests/reference/lucas_pairs.csv");
  config.merge_patch(changes);
  return run({.config = config.dump(), .folder = source_path("configs/data").string()});
}

void check_near(double value, const Json& expected, double tolerance = 1e-7) {
  CHECK_THAT(value, WithinRel(expected.get<double>(), tolerance) || WithinAbs(expected.get<double>(), tolerance));
}

void check_list(const Json& rows, const std::string& estimator, const std::string& field, const Json& terms,
                const Json& expected) {
  for (std::size_t term = 0; term < expected.size(); ++term) {
    CAPTURE(estimator, field, terms[term]);
    if (!expected[term].is_null()) check_near(row_in(rows, estimator, terms[term]).at(field), expected[term]);
  }
}

}  // namespace

TEST_CASE("Triplets agree with the reference") {
  const Json& expected = families_reference()["triplets"];
  const Json summary = Json::parse(
      fit_lucas({{"model", {{"formula", expected["formula"]}}},
                 {"codings", {{"file", source_path("tests/reference/lucas_triplets.csv")}, {"group_size", 3}}}})
          .summary);
  for (const auto& [estimator, field, values] : {std::tuple{"pooled", "estimate", expected["pooled"]},
                                                 {"pooled", "se", expected["jackknife_se"]},
                                                 {"single", "estimate", expected["codings"][0]["estimate"]},
                                                 {"single", "se", expected["codings"][0]["fisher_se"]}})
    check_list(summary["estimates"], estimator, field, expected["terms"], values);
  check_near(summary["loglik"]["single"], expected["codings"][0]["loglik"]);
}

namespace {

Response family_fit(const std::string& name) {
  const Json& formula = families_reference()[name]["formula"];
  Json changes{{"model", {{"formula", formula}, {"family", name.substr(0, name.find("_nu"))}}},
               {"inference", {{"refit", "one_step"}}}};
  if (name == "student_t_nu_4") changes["model"]["df"] = 4;
  return fit_lucas(changes);
}

}  // namespace

TEST_CASE("Each family agrees with the reference") {
  const std::string name = GENERATE("student_t", "student_t_nu_4", "probit", "logit", "poisson");
  CAPTURE(name);
  const Json& expected = families_reference()[name];
  const Json& terms = expected["terms"];
  const Json summary = Json::parse(family_fit(name).summary);
  const Json& rows = summary["estimates"];
  check_list(rows, "pooled", "estimate", terms, expected["pooled"]);

  // The reference has the parameters' standard errors on their scales.
  Json errors = expected["jackknife_se"];
  for (std::size_t term = 0; term < errors.size(); ++term) {
    const double value = expected["pooled"][term];
    const double slope = terms[term] == "scale2" ? value
                         : terms[term] == "psi"  ? 1 - value * value
                         : terms[term] == "nu"   ? value * (1 + value / 3)
                                                 : 1;
    if (!errors[term].is_null()) errors[term] = slope * errors[term].get<double>();
  }
  check_list(rows, "pooled", "se", terms, errors);
  if (name == "probit" || name == "logit") {
    check_list(summary["impacts"], "pooled", "estimate", terms, expected["effects"]);
    check_list(summary["impacts"], "pooled", "se", terms, expected["effects_se"]);
  }
}

TEST_CASE("A family's fit to one coding agrees with the reference") {
  const std::string name = GENERATE("student_t", "student_t_nu_4", "probit");
  CAPTURE(name);
  const Json& terms = families_reference()[name]["terms"];
  const Json& first = families_reference()[name].at("coding_1");
  const Response response = family_fit(name);
  const Json summary = Json::parse(response.summary);
  check_list(summary["estimates"], "single", "estimate", terms, first["exact"]);
  check_near(summary["loglik"]["single"], first["loglik"]);
  const std::vector<double>& by_coding =
      std::ranges::find(response.tables.at("codings"), "estimate", &ResultColumn::name)->numbers;
  for (std::size_t term = 0; term < terms.size(); ++term) check_near(by_coding[term], first["one_step"][term]);
}

TEST_CASE("glm, its trend and its marginal effects through every term are R's") {
  const std::string family = GENERATE("probit", "logit", "poisson");
  CAPTURE(family);
  const Json expected = read_json(source_path("tests/reference/glm_fits.json"))[family];
  const TemporaryFolder folder;
  const Json config{
      {"data", {{"file", source_path("configs/data/lucas.csv")}, {"id", "id"}, {"coordinates", {"east", "north"}}}},
      {"model", {{"formula", expected["formula"]}, {"family", family}}},
      {"codings", {{"count", 2}}},
      {"methods", {"glm/classical"}}};
  const Json summary = Json::parse(run({.config = config.dump(), .out = folder / "fit"}).summary);
  for (const std::string field : {"estimate", "se"}) {
    for (const auto& [term, value] : expected[field].items())
      check_near(row_in(summary["estimates"], "glm", term).at(field), value, 1e-6);
    for (const auto& [term, effect] : expected["effects"].items())
      check_near(row_in(summary["impacts"], "glm", term).at(field), effect[field], 1e-6);
  }
  CHECK(summary["impacts"].size() == 8);
  check_near(summary["fit_statistics"]["estimators"]["glm"]["aic"], expected["aic"]);

  const std::string sales = read_bytes(source_path("configs/data/lucas.csv"));
  folder.write("first.csv", sales.substr(0, sales.find("\n2,") + 1));
  run({.command = Command::predict,
       .out = folder / "out.csv",
       .fit_folder = folder / "fit",
       .new_data = folder / "first.csv"});
  const CsvRow predicted = read_csv(folder / "out.csv").at(0);
  const double index = std::stod(predicted.at("trend"));
  check_near(spec_of(family_in(summary)).discrete.value().mean(index).value, expected["first_row"]["prediction"], 1e-6);
}

}  // namespace bml::test
