#pragma once

#include "simulate/fitted_rows.hpp"
#include "simulate/process.hpp"

namespace bml {

// The errors of a design on the layout "fit": a field over the map, a shock for each region, and each row's own noise.
// In a panel all three follow one AR(1) in time.
class FitNoise {
 public:
  // Both must outlive it. With `is_rough` the field is approximate on any number of points, which is quicker to set up.
  FitNoise(const Design& design, const FittedRows& rows, bool is_rough = false);

  // Gives a value for each row, from each key. The draws of a key change smoothly with the design's variances.
  std::vector<std::vector<double>> draw(std::span<const StreamKey> keys) const;

 private:
  // Gives each row's squared gap to its neighbors in the real residuals, over what the design expects of it.
  std::vector<double> roughness() const;
  void follow_local_variance();

  const Design& design_;
  const FittedRows& rows_;
  const Space& space_;
  // It has no nugget.
  Kernel smooth_;
  std::unique_ptr<Process> field_;
  // These go by slot.
  std::vector<double> field_variances_;
  std::vector<double> noise_variances_;
};

}  // namespace bml
