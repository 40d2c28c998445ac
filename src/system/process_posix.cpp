#ifndef _WIN32
#include <csignal>
#include <stdexcept>
#include <thread>

#include <dlfcn.h>
#include <sys/ioctl.h>
#ifdef __linux__
#include <sys/auxv.h>
#endif

#include "system/process.hpp"

namespace bml::os {

std::vector<std::string> start_program(int count, char** words) {
  // A file size limit or a closed pipe should fail the write, and not kill the process before it has tidied up.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  return {words, words + count};
}

std::optional<std::size_t> terminal_width(Stream stream) {
  winsize window{};
  if (ioctl(static_cast<int>(stream), TIOCGWINSZ, &window) != 0) return std::nullopt;
  return window.ws_col;
}

void on_interrupt(void (*handler)(int signal)) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals, handler] {
    int signal = 0;
    sigwait(&signals, &signal);
    handler(signal);
  }).detach();
}

Path own_file() {
  Dl_info own{};
  dladdr(reinterpret_cast<void*>(&own_file), &own);
#ifdef __linux__
  // For the program itself, that gives only the word by which it was called.
  Dl_info program{};
  dladdr(reinterpret_cast<void*>(getauxval(AT_ENTRY)), &program);  // NOLINT(performance-no-int-to-ptr)
  if (own.dli_fbase == program.dli_fbase) own.dli_fname = "/proc/self/exe";
#endif
  return std::filesystem::weakly_canonical(own.dli_fname);
}

std::string module_file_name(const std::string& stem) { return stem + ".so"; }

void* load_function(const Path& module, const char* symbol, bool is_global) {
  void* const handle = dlopen(module.c_str(), RTLD_NOW | (is_global ? RTLD_GLOBAL : RTLD_LOCAL));
  void* const function = handle == nullptr ? nullptr : dlsym(handle, symbol);
  if (function == nullptr) throw std::runtime_error(dlerror());
  return function;
}

}  // namespace bml::os
#endif
