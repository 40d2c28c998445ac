// How a population's errors pick binary responses and counts.
#include <algorithm>
#include <cmath>

#include "math/distributions.hpp"
#include "simulate/population.hpp"

namespace bml {

void Population::make_uniform(std::vector<double>& errors) const {
  if (has_covariance_function(design_.errors) && design_.innovations.type == Innovations::Type::normal) {
    const double sd =
        std::hypot(std::hypot(std::sqrt(design_.errors.variance), design_.panel.unit_effects), design_.regions.sd);
    for (double& error : errors) error = normal_cdf(error / sd);
    return;
  }
  const std::vector<double>& sample = sample_of_errors_.get([&] {
    std::vector<StreamKey> keys;
    while (keys.size() * graph_.size() < 500'000) keys.push_back(layout_draw_.with("margin").with(keys.size()));
    std::vector<double> values;
    auto key = keys.begin();
    for (std::vector<double>& drawn : this->errors(keys)) {
      add_unit_effects(*key++, drawn);
      for (std::size_t cell = 0; cell < drawn.size(); cell += design_.panel.periods) values.push_back(drawn[cell]);
    }
    std::ranges::sort(values);
    return values;
  });
  for (double& error : errors) {
    const auto below = static_cast<double>(std::ranges::lower_bound(sample, error) - sample.begin());
    error = (below + 0.5) / static_cast<double>(sample.size() + 1);
  }
}

std::vector<double> Population::discrete_response(const Columns& predictors, std::vector<double> errors,
                                                  const StreamKey& draw_key) const {
  std::vector<double> values(errors.size());
  if (design_.layout.is_fit && !design_.layout.given->fit->frame.offset.empty())
    values = design_.layout.given->fit->frame.offset;
  add_trend(predictors, values);
  add_unit_effects(draw_key, errors);
  const FamilySimulation& family = spec_of(design_.family).simulation;
  if (family.takes_quantile) make_uniform(errors);
  std::ranges::transform(values, errors, values.begin(), family.draw);
  return values;
}

}  // namespace bml
