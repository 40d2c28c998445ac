#ifndef _WIN32
#include <array>
#include <cmath>
#include <cstdint>
#include <fstream>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __APPLE__
#include <sys/sysctl.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "system/resources.hpp"

namespace bml::os {

#ifdef __APPLE__
std::string processor_name() {
  std::array<char, 256> name{};
  std::size_t size = name.size() - 1;
  sysctlbyname("machdep.cpu.brand_string", name.data(), &size, nullptr, 0);
  return name.data();
}

constexpr std::size_t peak_memory_unit = 1;
#else
std::string processor_name() {
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 1);
  }
  return "";
}

constexpr std::size_t peak_memory_unit = 1024;
#endif

#ifdef __x86_64__
bool has_avx2() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
}
bool has_avx512() { return __builtin_cpu_supports("avx512vl"); }
#else
bool has_avx2() { return false; }
bool has_avx512() { return false; }
#endif

double physical_memory() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

double address_limit() {
  rlimit limit{};
  return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? static_cast<double>(limit.rlim_cur)
                                                                              : HUGE_VAL;
}

std::size_t peak_memory() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return peak_memory_unit * usage.ru_maxrss;
}

#ifdef __linux__
namespace {

void advise(void* begin, std::size_t bytes, int advice) {
  const std::size_t into_page = reinterpret_cast<std::uintptr_t>(begin) % sysconf(_SC_PAGESIZE);
  madvise(static_cast<char*>(begin) - into_page, into_page + bytes, advice);
}

}  // namespace

void prefer_huge_pages(void* begin, std::size_t bytes) { advise(begin, bytes, MADV_HUGEPAGE); }

void map_pages_now(void* begin, std::size_t bytes) {
  // This is MADV_POPULATE_WRITE, which the headers of a build for older systems lack.
  constexpr int populate_write = 23;
  advise(begin, bytes, populate_write);
}
#else
void prefer_huge_pages(void* /*begin*/, std::size_t /*bytes*/) {}
void map_pages_now(void* /*begin*/, std::size_t /*bytes*/) {}
#endif

void return_unused_pages() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace bml::os
#endif
