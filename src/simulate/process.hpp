#pragma once

#include <memory>
#include <span>
#include <vector>

#include "simulate/design.hpp"
#include "space/space.hpp"

namespace bml {

// A linear map from independent innovations to spatially dependent values, at variance setting 1.
class Process {
 public:
  Process() = default;
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  virtual ~Process() = default;

  // How many innovations a draw takes.
  virtual std::size_t inputs() const = 0;
  // Turns each vector of innovations into one value a unit. Several at once can cost less than each alone.
  virtual void apply(std::span<std::vector<double>> draws) const = 0;
};

// The largest irregular layout on which a field is exact.
inline constexpr std::size_t most_exact_field_points = 5000;
// On a larger one, each point is drawn given so many earlier ones.
inline constexpr std::size_t vecchia_neighbors = 30;

bool is_approximate(const ProcessSettings& settings, const Layout& layout);

// The process keeps a reference to the space.
std::unique_ptr<Process> make_process(const ProcessSettings& settings, const Layout& layout, const Space& space);

// The covariance of two units' values, which every process but `sem` has in closed form.
bool has_covariance_function(const ProcessSettings& settings);
double covariance(const ProcessSettings& settings, const Locations& locations, Unit a, Unit b);

// The three ways to draw a field.
std::unique_ptr<Process> make_circulant_field(const Kernel& kernel, const Layout& lattice, const Locations& locations);
std::unique_ptr<Process> make_cholesky_field(const Kernel& kernel, const Locations& locations);
std::unique_ptr<Process> make_vecchia_field(const Kernel& kernel, const Locations& locations);

// How large a torus a lattice's field needs at least, found without building it. 0 if it needs none.
std::size_t least_torus_cells(const Kernel& kernel, const Layout& lattice);

}  // namespace bml
