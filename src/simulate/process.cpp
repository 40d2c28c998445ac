#include "simulate/process.hpp"

#include <cmath>

#include "lag/spatial_filter.hpp"
#include "simulate/kernel.hpp"

namespace bml {
namespace {

// Rows 2i and 2i + 1 have correlation psi, and all others none.
class PairedProcess final : public Process {
 public:
  PairedProcess(double psi, const Locations& locations) : psi_(psi), units_(locations.unit_of_row) {}

  std::size_t inputs() const override { return units_.size(); }

  void apply(std::span<std::vector<double>> draws) const override {
    if (psi_ == 0) return;
    // The symmetric root of the correlation matrix, so that both units have one distribution under any innovations.
    const double own = (std::sqrt(1 + psi_) + std::sqrt(1 - psi_)) / 2;
    const double other = (std::sqrt(1 + psi_) - std::sqrt(1 - psi_)) / 2;
    for (std::vector<double>& values : draws) {
      for (std::size_t row = 0; row + 1 < units_.size(); row += 2) {
        double& first = values[units_[row]];
        double& second = values[units_[row + 1]];
        const double mixed = own * first + other * second;
        second = other * first + own * second;
        first = mixed;
      }
    }
  }

 private:
  double psi_;
  const std::vector<Unit>& units_;
};

class SemProcess final : public Process {
 public:
  SemProcess(double lambda, const Space& space)
      : places_(elimination_places(space.neighbors)), filter_(space, places_, lambda) {}

  std::size_t inputs() const override { return places_.size(); }
  void apply(std::span<std::vector<double>> draws) const override { filter_.solve(draws); }

 private:
  std::vector<std::uint32_t> places_;
  SpatialFilter filter_;
};

}  // namespace

bool is_approximate(const ProcessSettings& settings, const Layout& layout) {
  return settings.type == ProcessSettings::Type::field && layout.type != Layout::Type::lattice &&
         layout.size > most_exact_field_points;
}

std::unique_ptr<Process> make_process(const ProcessSettings& settings, const Layout& layout, const Space& space) {
  if (settings.type == ProcessSettings::Type::field) {
    if (layout.type == Layout::Type::lattice) return make_circulant_field(settings.kernel, layout, space.locations);
    return (is_approximate(settings, layout) ? make_vecchia_field : make_cholesky_field)(settings.kernel,
                                                                                         space.locations);
  }
  if (!has_covariance_function(settings)) return std::make_unique<SemProcess>(settings.dependence, space);
  return std::make_unique<PairedProcess>(settings.dependence, space.locations);
}

bool has_covariance_function(const ProcessSettings& settings) {
  return settings.type != ProcessSettings::Type::sem || settings.dependence == 0;
}

double covariance(const ProcessSettings& settings, const Locations& locations, Unit a, Unit b) {
  if (settings.type == ProcessSettings::Type::field)
    return settings.variance * correlation(settings.kernel, locations, a, b);
  const bool are_paired = locations.row_of_unit[a] / 2 == locations.row_of_unit[b] / 2;
  return settings.variance * (a == b ? 1 : are_paired ? settings.dependence : 0);
}

}  // namespace bml
