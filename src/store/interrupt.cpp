#include "store/interrupt.hpp"

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <set>
#include <thread>

namespace bml {
namespace {

struct InterruptState {
  std::mutex mutex;
  std::set<std::filesystem::path> scratch_paths;
};

// Never destroyed, since a signal may come while the process exits.
InterruptState& interrupt_state() {
  static auto* const state = new InterruptState;
  return *state;
}

void remove_quietly(const std::filesystem::path& path) {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

}  // namespace

void exit_on_interrupt() {
  // A file size limit or a closed pipe should fail the write, and not kill the process before it has tidied up.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals] {
    int signal = 0;
    sigwait(&signals, &signal);
    const auto lock = postpone_interrupt();
    for (const std::filesystem::path& path : interrupt_state().scratch_paths) remove_quietly(path);
    std::fputs("\ninterrupted\n", stderr);
    std::_Exit(128 + signal);
  }).detach();
}

std::unique_lock<std::mutex> postpone_interrupt() { return std::unique_lock(interrupt_state().mutex); }

ScratchPath::ScratchPath(std::filesystem::path path) : path_(std::move(path)) {
  const auto lock = postpone_interrupt();
  interrupt_state().scratch_paths.insert(path_);
}

ScratchPath::~ScratchPath() {
  const auto lock = postpone_interrupt();
  remove_quietly(path_);
  interrupt_state().scratch_paths.erase(path_);
}

}  // namespace bml
