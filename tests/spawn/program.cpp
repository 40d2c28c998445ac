#include "support/program.hpp"

#include <chrono>
#include <csignal>
#include <thread>

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/checksum.hpp"

namespace bml::test {

Program::Program(const TemporaryFolder& folder, const std::vector<std::string>& arguments,
                 const std::string& shell_setup) {
  const std::string script =
      fmt::format(R"(cd "$1" && exec >"$2/out" 2>"$2/err" && shift 2 && {} && exec "$@")", shell_setup);
  std::vector<std::string> words{"sh", "-c", script, "sh", folder.path(), streams_.path(), BML_PROGRAM};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t index = 0; index < words.size(); ++index) pointers[index] = words[index].data();
  if (posix_spawnp(&process_, "sh", nullptr, nullptr, pointers.data(), environ) != 0)
    throw std::runtime_error("cannot start sh");
}

Program::~Program() {
  if (process_ == 0) return;
  send(SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Program::wait_until(const std::function<bool()>& condition) {
  while (!condition()) {
    if (waitpid(process_, nullptr, WNOHANG) != 0) {
      process_ = 0;
      throw std::runtime_error("bml ended early: " + read_bytes(streams_ / "err"));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

void Program::send(int signal) const {
  if (process_ != 0) kill(process_, signal);
}

Outcome Program::finish() {
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), read_bytes(streams_ / "out"),
          read_bytes(streams_ / "err")};
}

Outcome run_bml(const TemporaryFolder& folder, const std::vector<std::string>& arguments,
                const std::string& shell_setup) {
  return Program(folder, arguments, shell_setup).finish();
}

Outcome run_script(const TemporaryFolder& folder, const std::string& script) {
  // The set-up replaces the shell before it gets to the program, whose path and arguments it has as $1 and $2.
  return run_bml(folder, {script}, R"(PATH="${1%/*}:$PATH" exec bash -eo pipefail -c "$2")");
}

std::map<std::string, std::string> result_checksums(const Path& folder) {
  std::map<std::string, std::string> sums;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    const std::string name = entry.path().lexically_relative(folder);
    if (entry.is_regular_file() && name != "run.json" && !name.starts_with("checkpoint/"))
      sums[name] = checksum(read_bytes(entry.path()));
  }
  return sums;
}

}  // namespace bml::test
