#pragma once

#include "support/program.hpp"

namespace bml::test {

// A folder with a small study in study.json.
struct StudyFolder : TemporaryFolder {
  StudyFolder() {
    write("study.json",
          R"({"design": {"layout": {"type": "uniform", "n": 500}, "errors": {"process": "sem", "lambda": 0.5}},
        "vary": {"design.layout.n": [500, 900]}, "tests": ["psi_lr"], "replications": 40})");
  }

  Outcome study(const std::string& out, std::vector<std::string> more = {},
                const std::string& shell_setup = "true") const {
    more.insert(more.begin(), {"study", "study.json", "--out", out});
    return run_bml(*this, more, shell_setup);
  }

  std::size_t resumed(const std::string& out) const {
    return read_json(path() / out / "run.json")["resumed_replications"];
  }
};

}  // namespace bml::test
