#pragma once

#include "support/program.hpp"

namespace bml::test {

// A fit of a folder of tests/reference/cases.
struct InputCase : TemporaryFolder {
  explicit InputCase(const std::string& name, const std::string& setting = "seed=1")
      : outcome(run_bml(*this, {"fit", source_path("tests/reference/cases/" + name + "/config.json"), "--out", "out",
                                "--set", setting})) {}

  Json summary() const { return read_json(path() / "out/summary.json"); }

  double estimate(const std::string& estimator, const std::string& term) const {
    const Json estimates = summary()["estimates"];
    for (const Json& row : estimates) {
      if (row["estimator"] == estimator && row["term"] == term) return row["estimate"];
    }
    return missing;
  }

  Outcome outcome;
};

}  // namespace bml::test
