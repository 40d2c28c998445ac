#pragma once

#include "coding/delivery.hpp"
#include "coding/exclusion.hpp"

namespace bml {

// What a scheme works from. It starts the delivery and hands it every coding.
struct CodingTask {
  const Space& space;
  const CodingOptions& options;
  const Exclusion& exclusion;
  const CodingSize& size;
  const StreamKey& key;
  Delivery& delivery;
};

// Codings that share a sweep. Changing it changes every random coding.
inline constexpr std::size_t sweep_width = 256;

// Two sweeps together are a quarter faster and take twice the memory, so they are for data that is not huge.
std::size_t sweeps_together(std::size_t units, std::size_t codings);

// Scheme `random`: by sweeps, or by darts for codings far smaller than maximal.
void sweep_codings(const CodingTask& task);
bool suits_darts(const CodingTask& task);
void throw_darts(const CodingTask& task);
// The schemes `random` and `file` for groups of 3 or more.
void sweep_groups(const CodingTask& task);
void given_group_codings(const CodingTask& task);

void lattice_codings(const CodingTask& task);
void all_codings(const CodingTask& task);
void given_codings(const CodingTask& task);
void nearest_codings(const CodingTask& task);
void cell_codings(const CodingTask& task);

// A scheme that draws one coding at a time holds a list of offers and the pairs taken. Such lists may fill a quarter of
// the memory.
inline constexpr std::size_t single_coding_bytes_a_unit = 12;
inline std::size_t single_coding_workers(std::size_t units) {
  return workers_within_memory(4.0 * static_cast<double>(single_coding_bytes_a_unit * units));
}

}  // namespace bml
