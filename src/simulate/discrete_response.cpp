// How a population's errors pick binary responses and counts.
#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "math/distributions.hpp"
#include "simulate/population.hpp"

namespace bml {

void Population::make_uniform(std::vector<double>& errors) const {
  if (has_covariance_function(design_.errors) && design_.innovations.type == Innovations::Type::normal) {
    const double sd = std::hypot(std::sqrt(design_.errors.variance), design_.panel.unit_effects);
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
  add_trend(predictors, values);
  add_unit_effects(draw_key, errors);
  if (design_.family != Family::probit) make_uniform(errors);
  for (std::size_t cell = 0; cell < values.size(); ++cell) {
    const double index = values[cell];
    const double error = errors[cell];
    if (design_.family != Family::poisson) {
      values[cell] = index + (design_.family == Family::logit ? std::log(error / (1 - error)) : error) > 0 ? 1 : 0;
      continue;
    }
    if (index > 20)
      fail("the design gives a count the mean exp({:.1f}), and the limit is exp(20). Lower design.beta.", index);
    values[cell] = poisson_quantile(error, std::exp(index));
  }
  return values;
}

}  // namespace bml
