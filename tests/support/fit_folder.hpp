#pragma once

#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {

// A folder with a small data set in data.csv, and a config for it in fit.json.
struct FitFolder : TemporaryFolder {
  FitFolder() {
    write("data.csv", example_csv(3000));
    write(
        "fit.json",
        R"({"data": {"file": "data.csv", "id": "id", "coordinates": ["east", "north"]}, "model": {"formula": "y ~ x1 + x2"},
                          "export": {"codings": 3, "residuals": true}})");
  }
};

}  // namespace bml::test
