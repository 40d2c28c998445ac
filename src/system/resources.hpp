#pragma once

#include <cstddef>
#include <string>

namespace bml::os {

// It is empty if the system does not say.
std::string processor_name();
// The first includes FMA and BMI2.
bool has_avx2();
bool has_avx512();

// These are in bytes. Without a limit, the second is infinite.
double physical_memory();
double address_limit();
std::size_t peak_memory();

// Only Linux takes the hints below. The first two round the start down to its page.
void prefer_huge_pages(void* begin, std::size_t bytes);
void map_pages_now(void* begin, std::size_t bytes);
// Hands the memory that the allocator holds unused back to the system.
void return_unused_pages();

}  // namespace bml::os
