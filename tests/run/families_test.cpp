#include <cmath>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/fits.hpp"

namespace bml::test {
namespace {

// Simulated rows with a response of each kind, in three periods of which some are missing.
struct Outcomes : TemporaryFolder {
  explicit Outcomes(std::size_t units = 500) {
    const Points points = scattered_points(units, 3);
    const Graph graph = nearest_neighbors(points, 6);
    std::string text = "id,unit,time,east,north,x1,x2,y,won,count,answer,zone\n";
    for (std::size_t time = 0; time < 3; ++time) {
      const Frame frame = example_frame(graph, 10 + time);
      for (std::size_t unit = time; unit < units; unit += 1 + time / 2) {
        const double x1 = frame.predictors[0].values[unit];
        const double latent = frame.response[unit] - 1 - 1.5 * x1 + frame.predictors[1].values[unit];
        text += fmt::format("{},{},{},{},{},{},{},{},{},{},{},{}\n", time * units + unit, unit, time, points.east[unit],
                            points.north[unit], x1, frame.predictors[1].values[unit], frame.response[unit],
                            latent > 0 ? 1 : 0, std::floor(std::exp(latent / 2)), latent > 0 ? "yes" : "no",
                            std::floor(points.east[unit] / 3));
      }
    }
    write("data.csv", text);
  }

  Request request(const std::string& family, std::vector<std::string> overrides = {}) const {
    const char* response = family == "poisson" ? "count" : family == "probit" || family == "logit" ? "won" : "y";
    overrides.insert(overrides.begin(),
                     {"model.family=" + family, fmt::format("model.formula={} ~ x1 + x2", response)});
    return {
        .config =
            R"({"data": {"file": "data.csv", "id": "id", "coordinates": ["east", "north"], "filter": "time == 0"}, "codings": {"count": 12}})",
        .folder = path(),
        .overrides = std::move(overrides)};
  }

  Json fit(const std::string& family, std::vector<std::string> overrides = {}) const {
    return Json::parse(run(request(family, std::move(overrides))).summary);
  }
};

const std::vector<std::string> as_panel{"data.filter=null", R"(data.panel={"unit": "unit", "time": "time"})"};

}  // namespace

TEST_CASE("Every family and group size works with each interval, in panels and on the user's blocks") {
  const Outcomes data;
  const auto [family, size] = GENERATE(
      table<std::string, int>({{"student_t", 2}, {"probit", 2}, {"logit", 2}, {"poisson", 3}, {"gaussian", 4}}));
  std::vector<std::string> overrides = GENERATE(std::vector<std::string>{"inference.blocks.column=zone"}, as_panel);
  CAPTURE(family, size, overrides);
  const std::string comparator = family == "student_t" || family == "gaussian" ? "ols" : "glm";
  const Json methods{"single/fisher",
                     "single/fisher_diagonal",
                     "besag/spread",
                     "besag/jackknife",
                     "pooled/bootstrap_bca",
                     "pooled/adaptive",
                     "pooled/scpc",
                     comparator + "/classical",
                     comparator + "/bootstrap_basic",
                     comparator + "/adaptive",
                     comparator + "/robust",
                     comparator + "/cluster"};
  overrides.insert(overrides.end(), {fmt::format("codings.group_size={}", size), "methods=" + methods.dump(),
                                     "inference.bootstrap_draws=99", "combinations.gap=x1 - x2",
                                     "inference.clusters=zone", "hypotheses.same=x1 = x2"});
  Request request = data.request(family, overrides);
  request.out = data / "fit";
  request.threads = 4;
  const std::string text = run(request).summary;
  const Json summary = Json::parse(text);
  for (const char* list : {"estimates", "combinations", "impacts"}) {
    for (const Json& row : summary[list]) {
      if (row["term"] != "x1" && row["term"] != "gap") continue;
      CAPTURE(row);
      CHECK((0 < row["estimate"] && row["lower"] < row["estimate"] && row["estimate"] < row["upper"]));
    }
  }
  CHECK(summary["impacts"].size() == (comparator == "glm" ? 2 * methods.size() : 0));
  CHECK(exists(data / "fit/report.html"));
  request.out.clear();
  request.threads = 1;
  CHECK(run(request).summary == text);
}

TEST_CASE("One step from the pooled fit is close to exact refits") {
  const Outcomes data(2500);
  const std::string family = GENERATE("student_t", "probit", "logit", "poisson");
  const std::string comparator = family == "student_t" ? "ols" : "glm";
  const auto fit_by = [&](const std::string& refit) {
    return data.fit(
        family, {"inference.refit=" + refit, "codings.pairs=maximal",
                 "methods=" + Json{"besag/spread", "pooled/jackknife", comparator + "/jackknife"}.dump()})["estimates"];
  };
  const Json exact = fit_by("exact");
  const Json stepped = fit_by("one_step");
  const auto value = [](const Json& rows, const std::string& estimator, const char* field) {
    return row_in(rows, estimator, "x1").at(field).get<double>();
  };
  CAPTURE(family);
  CHECK(value(stepped, "besag", "estimate") != value(exact, "besag", "estimate"));
  CHECK_THAT(value(stepped, "besag", "estimate"),
             WithinAbs(value(exact, "besag", "estimate"), 0.15 * value(exact, "besag", "se")));
  for (const std::string& estimator : {std::string("pooled"), comparator}) {
    CHECK_THAT(value(stepped, estimator, "estimate"), WithinRel(value(exact, estimator, "estimate"), 1e-8));
    CHECK_THAT(value(stepped, estimator, "se"), WithinRel(value(exact, estimator, "se"), 0.07));
  }
}

TEST_CASE("Exported groups give the same fit as a codings file, and a wrong file is refused") {
  const Outcomes data;
  Request request = data.request("gaussian", {"codings.group_size=5", "export.codings=12"});
  request.out = data / "fit";
  const Json drawn = Json::parse(run(request).summary);
  const Json given = data.fit("gaussian", {"codings.group_size=5", "codings.file=fit/pairs.csv", "codings.buffer=1"});
  for (const char* estimator : {"besag", "pooled"}) {
    for (const char* field : {"estimate", "se"})
      CHECK_THAT(row_in(given["estimates"], estimator, "psi").at(field).get<double>(),
                 WithinRel(row_in(drawn["estimates"], estimator, "psi").at(field).get<double>(), 1e-9));
  }
  CHECK_THAT(refusal([&] {
               data.fit("gaussian", {"codings.group_size=4", "codings.file=fit/pairs.csv"});
             }),
             Contains("line 2: the group \"1\" of coding 1 has 5 rows"));
  CHECK_THAT(refusal([&] { data.fit("gaussian", {"codings.file=fit/pairs.csv"}); }),
             Contains("Set codings.group_size"));
  data.write("twice.csv", "coding,group,id\n1,a,1\n1,a,2\n1,a,3\n1,b,4\n1,b,2\n1,b,5\n");
  CHECK_THAT(refusal([&] {
               data.fit("gaussian", {"codings.group_size=3", "codings.file=twice.csv"});
             }),
             Contains("line 6: the id \"2\" is already in coding 1, on line 3"));
}

TEST_CASE("What a family cannot do is refused with the nearest thing that works") {
  const Outcomes data;
  const auto [family, change, reason] = GENERATE(table<std::string, std::string, std::string>(
      {{"student_t", R"(methods=["tuned/jackknife"])", "Use pooled"},
       {"probit", R"(methods=["ols/classical"])", "Use glm"},
       {"gaussian", R"(methods=["glm/classical"])", "Use ols"},
       {"student_t", "model.formula=y ~ x1 | zone", "factor()"},
       {"logit", "model.formula=won ~ 1 | x1 ~ x2", "takes no instruments"},
       {"probit", "model.spatial_lag=true", "Add lag(x) terms"},
       {"probit", "codings.group_size=3", "use the family logit"},
       {"poisson", "model.weights=exp(x2)", "offset(log(exposure))"},
       {"gaussian", "model.formula=y ~ x1 + offset(x2)", "I(y - z)"},
       {"poisson", "model.formula=count ~ x1 * offset(x2)", "cannot be in an interaction"},
       {"poisson", "model.formula=count ~ x1 - offset(x2)", "cannot be removed"},
       {"probit", "model.formula=I(won - 1 + 2 * (id == 7)) ~ x1", "(status out_of_range). It must be 0 or 1"},
       {"probit", "model.formula=I(won + 1) ~ x1", "as in I(I(won + 1) > 1)"},
       {"gaussian", "model.formula=answer ~ x1", "Set model.family to"},
       {"poisson", "model.formula=I(count - 9 * (id == 7)) ~ x1", "data.csv, line 9: the response"},
       {"logit", "model.formula=factor(zone) ~ x1", "and the family needs two"},
       {"gaussian", R"(codings={"group_size": 3, "scheme": "nearest"})", "makes only pairs"}}));
  CHECK_THAT(refusal([&, &name = family, &text = change] { data.fit(name, {text}); }), Contains(reason));
}

TEST_CASE("Each trouble with a family has its warning or note, and a sound fit has none of them") {
  const Outcomes data;
  const auto [family, formula, code] = GENERATE(table<std::string, std::string, std::string>(
      {{"gaussian", "won ~ x1", "linear probability"},
       {"gaussian", "I(y + 50 * (id < 9)) ~ x1", "heavy_tails"},
       {"student_t", "y ~ x1", "follows the bulk"},
       {"student_t", "I((y > 3) * y) ~ 1", "degenerate"},
       {"probit", "answer ~ x1", "as 1 and"},
       {"probit", "I(id %in% c(1, 100, 200, 300)) ~ x1", "It is held at 0"},
       {"poisson", "I(count / 2) ~ x1", "not all whole"}}));
  CAPTURE(family, formula);
  const auto says = [words = code](const Json& summary) {
    return has_warning(summary, words) || summary["notes"].dump().find(words) != std::string::npos;
  };
  CHECK(says(data.fit(family, {"model.formula=" + formula})));
  CHECK_FALSE(says(data.fit(code == "follows the bulk" ? "gaussian" : family)));
}

TEST_CASE("Separation is named, with the term to blame") {
  const auto [family, response] =
      GENERATE(table<Family, double>({{Family::probit, 1}, {Family::logit, 1}, {Family::poisson, 0}}));
  const Graph graph = nearest_neighbors(scattered_points(400, 1), 6);
  Frame frame = example_frame(graph, 1);
  std::vector<double> dummy(400);
  for (std::size_t row = 0; row < 400; ++row) {
    dummy[row] = row < 40 ? 1 : 0;
    frame.response[row] = row < 40 ? response : static_cast<double>(row % 2) * (family == Family::poisson ? 500 : 1);
  }
  frame.predictors.push_back({"settles", dummy});
  const Result result = analyze(frame, graph, {.codings = {.count = 5}, .family = family});
  CHECK(result.methods.size() == 7);
  for (const MethodResult& method : result.methods) CHECK(method.terms[0].status == Status::separated);
  CHECK(result.warnings.at(0).code == "separated");
  CHECK_THAT(result.warnings.at(0).message, Contains("settles predicts"));
}

TEST_CASE("Light tails give an infinite nu, and then the Gaussian fit") {
  const Outcomes data;
  const std::string formula = "model.formula=I(x1 + (y > 2 * x1 - x2 + 1) + x2 / 10) ~ x1";
  Request request = data.request("student_t", {formula});
  request.out = data / "fit";
  const Response response = run(request);
  const Json rows = Json::parse(response.summary)["estimates"];
  CHECK(row_in(rows, "pooled", "nu", "status", "boundary")["estimate"] == "Inf");
  CHECK_THAT(read_bytes(data / "fit/estimates.csv"), Contains("pooled,jackknife,nu,boundary,Inf,,"));
  const Json gaussian = data.fit("gaussian", {formula})["estimates"];
  CHECK_THAT(row_in(rows, "pooled", "scale2")["estimate"].get<double>(),
             WithinRel(row_in(gaussian, "pooled", "sigma2")["estimate"].get<double>(), 1e-9));
}

TEST_CASE("A predictor may have the name of another family's parameter") {
  const Outcomes data;
  std::string text = read_bytes(data / "data.csv");
  data.write("data.csv", text.replace(text.find("x1,x2"), 5, "nu,dispersion"));
  const Json summary = data.fit("gaussian", {"model.formula=y ~ nu + dispersion", "combinations.both=nu + dispersion"});
  CHECK(summary["combinations"].size() == 9);
  CHECK(row_in(data.fit("student_t", {"model.formula=y ~ nu"})["estimates"], "pooled", "`nu`")["estimate"] > 1);
}

}  // namespace bml::test
