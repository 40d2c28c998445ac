#ifdef _WIN32
#include <cmath>
#include <cstdlib>

#include "system/resources.hpp"
#include "system/windows.hpp"
// It needs the types of windows.h.
#include <psapi.h>

namespace bml::os {

std::string processor_name() {
  const char* name = std::getenv("PROCESSOR_IDENTIFIER");
  return name == nullptr ? "" : name;
}

// These numbers are PF_AVX2_INSTRUCTIONS_AVAILABLE and PF_AVX512F_INSTRUCTIONS_AVAILABLE, which older headers lack.
bool has_avx2() { return IsProcessorFeaturePresent(40) != 0; }
bool has_avx512() { return IsProcessorFeaturePresent(41) != 0; }

double physical_memory() {
  MEMORYSTATUSEX status{.dwLength = sizeof(MEMORYSTATUSEX)};
  GlobalMemoryStatusEx(&status);
  return static_cast<double>(status.ullTotalPhys);
}

double address_limit() { return HUGE_VAL; }

std::size_t peak_memory() {
  PROCESS_MEMORY_COUNTERS counters{};
  K32GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters);
  return counters.PeakWorkingSetSize;
}

void prefer_huge_pages(void* /*begin*/, std::size_t /*bytes*/) {}
void map_pages_now(void* /*begin*/, std::size_t /*bytes*/) {}
void return_unused_pages() {}

}  // namespace bml::os
#endif
