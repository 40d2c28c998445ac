#include "core/machine.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "system/path.hpp"
#include "system/resources.hpp"

namespace bml {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// A control file's number at a position; "max", -1 and a missing file all mean no limit.
double control_value(const std::string& path, int position = 0) {
  std::ifstream file(Path(path).standard());
  file.imbue(std::locale::classic());
  double value = 0;
  for (int skipped = 0; skipped <= position; ++skipped) file >> value;
  return file && value > 0 ? value : unlimited;
}

// This process's control group and its ancestors, each of which can set a limit. Version 2 has no controller's name.
std::vector<std::string> control_groups(const std::string& root, const std::string& controller) {
  std::vector<std::string> groups{root + "/sys/fs/cgroup/" + controller};
  std::ifstream file(Path(root + "/proc/self/cgroup").standard());
  for (std::string id, names, path;
       std::getline(file, id, ':') && std::getline(file, names, ':') && std::getline(file, path);) {
    if (("," + names + ",").find("," + controller + ",") == std::string::npos) continue;
    for (; path.size() > 1 && path[0] == '/'; path.erase(path.rfind('/'))) groups.push_back(groups.front() + path);
  }
  return groups;
}

// Counts the caller among them.
std::size_t startable_threads(std::size_t wanted) {
  std::vector<std::thread> trials;
  trials.reserve(wanted);
  std::mutex gate;
  std::unique_lock closed(gate);
  try {
    while (trials.size() + 1 < wanted) trials.emplace_back([&] { const std::scoped_lock wait(gate); });
  } catch (const std::system_error&) {
    // The limit on processes is reached.
  }
  closed.unlock();
  for (std::thread& trial : trials) trial.join();
  return trials.size() + 1;
}

}  // namespace

double core_quota(const std::string& root) {
  double cores = unlimited;
  const auto apply = [&](double quota, double period) {
    if (quota != unlimited && period != unlimited) cores = std::min(cores, std::ceil(quota / period));
  };
  for (const std::string& group : control_groups(root, "cpu"))
    apply(control_value(group + "/cpu.cfs_quota_us"), control_value(group + "/cpu.cfs_period_us"));
  for (const std::string& group : control_groups(root, ""))
    apply(control_value(group + "/cpu.max"), control_value(group + "/cpu.max", 1));
  return cores;
}

std::size_t available_cores(std::size_t processes) {
  const double part =
      std::floor(static_cast<double>(std::thread::hardware_concurrency()) / static_cast<double>(processes));
  return static_cast<std::size_t>(std::min(core_quota(), std::clamp<double>(part, 1, default_threads())));
}

std::size_t possible_threads(std::size_t wanted) {
  // A thread reserves about 80 MB of addresses, for its stack and its allocator's heap. They may take half of the
  // limit.
  wanted = static_cast<std::size_t>(std::min(static_cast<double>(wanted), 1 + os::address_limit() / 160e6));
  // oneTBB keeps the threads that it has started, and they would count against a second trial.
  static std::mutex mutex;
  static std::size_t tried = 1;
  static std::size_t started = 1;
  const std::scoped_lock lock(mutex);
  if (wanted > tried) {
    tried = wanted;
    started = std::max(started, startable_threads(wanted));
  }
  return std::min(wanted, started);
}

double available_memory() {
  static const double memory = [] {
    double bytes = std::min(os::physical_memory(), os::address_limit());
    for (const std::string& group : control_groups("", "memory"))
      bytes = std::min(bytes, control_value(group + "/memory.limit_in_bytes"));
    for (const std::string& group : control_groups("", ""))
      bytes = std::min(bytes, control_value(group + "/memory.max"));
    return bytes;
  }();
  return memory;
}

void require_memory(double bytes, std::string_view work, std::string_view advice) {
  if (bytes > available_memory()) {
    throw MemoryShortage(fmt::format("{} needs about {} of memory, and {} is available. {}", work, byte_size(bytes),
                                     byte_size(available_memory()), advice));
  }
}

}  // namespace bml
