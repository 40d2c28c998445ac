#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace bml::test {

struct Outcome {
  // 128 plus the signal, if one killed it.
  int status;
  std::string out;
  std::string err;
};

// bml, running in a folder. `shell_setup`, such as "ulimit -f 8", comes first in the same process.
class Program {
 public:
  Program(const TemporaryFolder& folder, const std::vector<std::string>& arguments,
          const std::string& shell_setup = "true");
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program();

  // Polls until the condition holds. Throws if the program ends first.
  void wait_until(const std::function<bool()>& condition);
  void send(int signal) const;
  Outcome finish();

 private:
  TemporaryFolder streams_;
  int process_ = 0;
};

Outcome run_bml(const TemporaryFolder& folder, const std::vector<std::string>& arguments,
                const std::string& shell_setup = "true");

// Runs a script with bash in the folder, stopping at the first command that fails. `bml` is on its path.
Outcome run_script(const TemporaryFolder& folder, const std::string& script);

// The checksum of each file in a result folder that must be reproducible.
std::map<std::string, std::string> result_checksums(const Path& folder);

}  // namespace bml::test
