#include "config/schema.hpp"

#include <set>

#include "config/study_config.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// Keys that stand in several places are documented, and read, once.
std::string home_of(const std::string& path) {
  for (const auto& [from, to] : {std::pair<std::string, std::string>{"design.neighbors.", "neighbors."},
                                 {"design.predictors[].", "design.errors."},
                                 {"design.layout.", "data."}}) {
    std::string moved = to + path.substr(std::min(path.size(), from.size()));
    if (path.starts_with(from) &&
        (find_key(ConfigKind::fit, moved) != nullptr || find_key(ConfigKind::study, moved) != nullptr))
      return moved;
  }
  return path;
}

std::set<std::string> named_keys() {
  std::set<std::string> paths;
  for (const ConfigKind kind : {ConfigKind::fit, ConfigKind::study}) {
    for (const Key& key : config_keys(kind)) {
      if (!key.path.ends_with("[]") && key.path.find('*') == std::string::npos) paths.insert(home_of(key.path));
    }
  }
  return paths;
}

void collect_paths(const Json& node, const std::string& path, std::set<std::string>& paths) {
  if (!node.is_structured() || path.ends_with("loadings") || path == "combinations") return;
  for (const auto& [name, value] : node.items()) {
    const std::string inner = node.is_array() ? path + "[]"
                              : path.empty()  ? name
                                              : std::string(path).append(".").append(name);
    if (node.is_object()) paths.insert(home_of(inner));
    collect_paths(value, inner, paths);
  }
}

}  // namespace

TEST_CASE("The committed schemas are those that bml schema prints") {
  CHECK(read_bytes(source_path("configs/schema/fit.schema.json")) == json_text(config_schema(ConfigKind::fit)));
  CHECK(read_bytes(source_path("configs/schema/study.schema.json")) == json_text(config_schema(ConfigKind::study)));
}

TEST_CASE("The parser reads every key of the schemas, and no other") {
  // These shape the scenarios, and so are not in any one of them.
  std::set<std::string> read{"$schema", "vary", "cases", "cases[].name", "cases[].set"};
  collect_paths(
      read_fit_config(
          parse_json(
              R"({"data": {"file": "a.gpkg", "panel": {"unit": "u", "time": "t"}}, "export": {"effects": true, "matrix": true, "cells": true}, "hypotheses": {},
      "model": {"formula": "y ~ x | u", "family": "gaussian", "spatial_lag": true, "weights": "w"}, "neighbors": {"file": "w.gal", "directed": true, "filtered": "drop", "values": "file"},
      "codings": {"file": "p.csv", "pairs": {"share": 0.5}, "buffer": {"distance": 1}}, "inference": {"blocks": {"column": "z"}, "cutoff": 1, "clusters": "u", "unit_roots": true, "scales": true, "tuning": 0.5, "headline": "ols"},
      "methods": ["ols/conley"], "combinations": {"twice": "2 * x"}})"),
          "/")
          .resolved,
      "", read);
  const StudyConfig study =
      read_study_config(parse_json(R"({"design": {"layout": {"type": "lattice", "side": 5}}, "cases": [{},
      {"set": {"design.layout": {"type": "lattice", "rows": 5, "columns": 6}, "design.errors": {"lambda": 0, "innovations": {"df": 3}}}},
      {"set": {"design.layout": {"type": "clustered", "n": 50}, "design.errors": {"range": 1, "kernel": "matern", "innovations": {"sigma": 1}}}},
      {"set": {"design.layout": {"type": "pairs", "pairs": 50}, "design.errors.psi": 0}},
      {"set": {"design.layout": {"type": "file", "file": "a.shp"}, "design.predictors": [{"column": "a"}], "neighbors.radius": 1}},
      {"set": {"design.layout": {"type": "file", "file": "a.csv", "geometry": "g"}, "neighbors": {"type": "rook", "snap": 1}}},
      {"set": {"design.family": "student_t", "design.errors": {"innovations": {"df": 3}, "outliers": {"share": 0.1, "sd": 9}}, "codings.group_size": 2}},
      {"set": {"design.rho": 0.5, "design.panel.periods": 2, "truth": {}, "parameters": {}}},
      {"set": {"design.gaps.y": 0.1, "design.errors.regions.count": 4}},
      {"set": {"design.layout": {"type": "fit", "file": "a.csv"}, "model": {"formula": "p ~ x", "border": "b"}, "observed": {},
               "design.errors": {"range": [1, 2], "regions": {"column": "b"}, "weighted_noise": 1, "local_variance": true}}},
      {"set": {"codings": {"scheme": "cells", "cell_size": 1}}}]})"),
                        "/");
  for (const ScenarioConfig& scenario : study.scenarios) collect_paths(scenario.resolved, "", read);
  const Json with_code = parse_json(R"({"user_code": {"estimators": ["mine"], "generator": true, "version": "1"}})");
  collect_paths(read_study_config(with_code, "/").scenarios[0].resolved, "", read);
  CHECK(read == named_keys());
}

TEST_CASE("The docs have a row for every key, and for no other") {
  const std::string docs = read_bytes(source_path("docs/config.md"));
  std::set<std::string> documented;
  for (std::size_t row = docs.find("\n| `"); row != std::string::npos; row = docs.find("\n| `", row + 1)) {
    documented.insert(docs.substr(row + 4, docs.find('`', row + 4) - row - 4));
  }
  CHECK(documented == named_keys());
  for (const ConfigKind kind : {ConfigKind::fit, ConfigKind::study}) {
    for (const Key& key : config_keys(kind)) {
      // Methods are documented by their two halves.
      for (const std::string& choice : key.choices)
        CHECK_THAT(docs, Contains("`" + choice.substr(choice.find('/') + 1) + "`"));
    }
  }
}

TEST_CASE("The docs state the limits") {
  const std::string docs = read_bytes(source_path("docs/limits.md"));
  for (const std::size_t limit :
       {limits::rows, limits::model_columns, limits::codings, limits::enumeration_steps, limits::blocks,
        limits::scenarios, limits::replications, limits::config_bytes, limits::config_depth, limits::config_keys,
        limits::formula_depth, limits::formula_operators, limits::line_bytes, limits::links(0), limits::threads,
        limits::absorbing_rounds}) {
    CHECK_THAT(docs, Contains("| " + grouped(limit) + " "));
  }
}

}  // namespace bml::test
