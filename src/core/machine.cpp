#include "core/machine.hpp"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <vector>

#include <oneapi/tbb/info.h>
#include <sys/resource.h>
#include <unistd.h>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

// A control file's number at a position; "max", -1 and a missing file all mean no limit.
double control_value(const std::string& path, int position = 0) {
  std::ifstream file(path);
  double value = 0;
  for (int skipped = 0; skipped <= position; ++skipped) file >> value;
  return file && value > 0 ? value : unlimited;
}

// This process's version 2 control group and its ancestors, each of which can set a limit.
std::vector<std::string> control_groups() {
  std::vector<std::string> groups{"/sys/fs/cgroup"};
  std::ifstream file("/proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {
    if (!line.starts_with("0::/")) continue;
    for (line.erase(0, 3); line.size() > 1; line.erase(line.rfind('/'))) groups.push_back(groups.front() + line);
  }
  return groups;
}

}  // namespace

std::size_t available_cores(std::size_t processes) {
  double cores = std::clamp<double>(
      std::floor(static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN)) / static_cast<double>(processes)), 1,
      tbb::info::default_concurrency());
  const auto apply_quota = [&](double quota, double period) {
    if (quota != unlimited && period != unlimited) cores = std::min(cores, std::ceil(quota / period));
  };
  apply_quota(control_value("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
              control_value("/sys/fs/cgroup/cpu/cpu.cfs_period_us"));
  for (const std::string& group : control_groups()) {
    apply_quota(control_value(group + "/cpu.max"), control_value(group + "/cpu.max", 1));
  }
  return static_cast<std::size_t>(cores);
}

double available_memory() {
  static const double memory = [] {
    double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    bytes = std::min(bytes, control_value("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
    for (const std::string& group : control_groups()) bytes = std::min(bytes, control_value(group + "/memory.max"));
    rlimit limit{};
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    return bytes;
  }();
  return memory;
}

void require_memory(double bytes, std::string_view work, std::string_view advice) {
  if (bytes > available_memory()) {
    fail("{} needs about {} of memory, and {} is available. {}", work, byte_size(bytes), byte_size(available_memory()),
         advice);
  }
}

}  // namespace bml
