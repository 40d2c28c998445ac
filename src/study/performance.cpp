#include "study/performance.hpp"

#include <algorithm>
#include <cmath>

#include "math/statistics.hpp"

namespace bml {
namespace {

// One quantity from each replication that has it.
struct Values {
  template <class Extract>
  Values(std::span<const Outcome> outcomes, Extract extract) {
    for (const Outcome& outcome : outcomes) {
      const double value = extract(outcome);
      if (!std::isnan(value)) items.push_back(value);
      failed += std::isnan(value) && outcome.status != Status::ok ? 1 : 0;
    }
  }

  double count() const { return static_cast<double>(items.size()); }
  double standard_error() const { return std::sqrt(variance(items) / count()); }

  Measure measure(std::string_view name, double value, double mcse) const {
    const bool exists = std::isfinite(value);
    return {name, exists ? value : missing, exists && std::isfinite(mcse) ? mcse : missing, items.size(), failed};
  }

  std::vector<double> items;
  std::size_t failed = 0;
};

double share_error(double share, std::size_t count) {
  return std::sqrt(share * (1 - share) / static_cast<double>(count));
}

double central_moment(const std::vector<double>& values, int order) {
  const double center = mean(values);
  double sum = 0;
  for (const double value : values) sum += std::pow(value - center, order);
  return sum / static_cast<double>(values.size());
}

// The share of intervals that hold a value, or that leave it out. An empty interval holds none.
Measure interval_share(std::string_view name, std::span<const Outcome> outcomes, double value, bool inside) {
  const Values hits(outcomes, [&](const Outcome& outcome) {
    if (outcome.status == Status::empty) return inside ? 0.0 : 1.0;
    if (std::isnan(outcome.lower) || std::isnan(outcome.upper)) return missing;
    return (outcome.lower <= value && value <= outcome.upper) == inside ? 1.0 : 0.0;
  });
  const double share = std::isnan(value)
                           ? missing
                           : static_cast<double>(std::count(hits.items.begin(), hits.items.end(), 1.0)) / hits.count();
  return hits.measure(name, share, share_error(share, hits.items.size()));
}

// The Monte Carlo error is half the distance between the quantiles one binomial sd to each side.
Measure median_of(std::string_view name, Values values) {
  if (values.items.empty()) return values.measure(name, missing, missing);
  std::ranges::sort(values.items);
  const double sd = 0.5 / std::sqrt(values.count());
  return values.measure(name, sorted_quantile(values.items, 0.5),
                        (sorted_quantile(values.items, 0.5 + sd) - sorted_quantile(values.items, 0.5 - sd)) / 2);
}

}  // namespace

std::vector<Measure> performance(std::span<const Outcome> outcomes, double truth) {
  const Values estimates(outcomes, [](const Outcome& outcome) { return outcome.estimate; });
  const Values variances(outcomes, [](const Outcome& outcome) { return outcome.se * outcome.se; });
  const Values widths(outcomes, [](const Outcome& outcome) { return outcome.upper - outcome.lower; });
  Values unbounded = widths;
  for (double& value : unbounded.items) value = std::isinf(value) ? 1 : 0;
  Values squared_errors = estimates;
  for (double& value : squared_errors.items) value = (value - truth) * (value - truth);

  const double count = estimates.count();
  const double sd = std::sqrt(variance(estimates.items));
  const double mse = mean(squared_errors.items);
  const double model_se = std::sqrt(mean(variances.items));
  const double model_se_error = variances.standard_error() / (2 * model_se);
  const double second = central_moment(estimates.items, 2);
  return {
      estimates.measure("mean", mean(estimates.items), estimates.standard_error()),
      estimates.measure("bias", mean(estimates.items) - truth, estimates.standard_error()),
      estimates.measure("empirical_se", sd, sd / std::sqrt(2 * (count - 1))),
      estimates.measure("mse", mse, squared_errors.standard_error()),
      estimates.measure("rmse", std::sqrt(mse), squared_errors.standard_error() / (2 * std::sqrt(mse))),
      variances.measure("model_se", model_se, model_se_error),
      variances.measure("se_ratio", model_se / sd,
                        model_se / sd * std::sqrt(std::pow(model_se_error / model_se, 2) + 1 / (2 * (count - 1)))),
      interval_share("coverage", outcomes, truth, true),
      interval_share("rejection", outcomes, 0, false),
      widths.measure("width", mean(widths.items), widths.standard_error()),
      estimates.measure("skewness", central_moment(estimates.items, 3) / std::pow(second, 1.5), std::sqrt(6 / count)),
      estimates.measure("excess_kurtosis", central_moment(estimates.items, 4) / (second * second) - 3,
                        std::sqrt(24 / count)),
      median_of("median_width", widths),
      unbounded.measure("unbounded", mean(unbounded.items), share_error(mean(unbounded.items), unbounded.items.size())),
  };
}

Measure rejection_rate(std::span<const double> p_values, double level) {
  const std::size_t failed = std::count_if(p_values.begin(), p_values.end(), [](double p) { return std::isnan(p); });
  const std::size_t used = p_values.size() - failed;
  const double share =
      static_cast<double>(std::count_if(p_values.begin(), p_values.end(), [&](double p) { return p < 1 - level; })) /
      static_cast<double>(used);
  return {"rejection", share, share_error(share, used), used, failed};
}

Measure estimate_correlation(std::span<const Outcome> first, std::span<const Outcome> second) {
  std::vector<double> a;
  std::vector<double> b;
  for (std::size_t index = 0; index < first.size(); ++index) {
    if (std::isnan(first[index].estimate) || std::isnan(second[index].estimate)) continue;
    a.push_back(first[index].estimate);
    b.push_back(second[index].estimate);
  }
  const double mean_a = mean(a);
  const double mean_b = mean(b);
  double products = 0;
  for (std::size_t index = 0; index < a.size(); ++index) products += (a[index] - mean_a) * (b[index] - mean_b);
  const auto count = static_cast<double>(a.size());
  const double correlation = products / (count - 1) / std::sqrt(variance(a) * variance(b));
  return {"correlation", correlation, (1 - correlation * correlation) / std::sqrt(count), a.size(),
          first.size() - a.size()};
}

Measure consistency_slope(std::span<const double> sizes, std::span<const Measure> rmse) {
  std::vector<double> log_sizes;
  std::vector<const Measure*> usable;
  for (std::size_t index = 0; index < sizes.size(); ++index) {
    if (!(rmse[index].value > 0)) continue;
    log_sizes.push_back(std::log(sizes[index]));
    usable.push_back(&rmse[index]);
  }
  Measure slope{.name = "slope", .used = usable.size(), .failed = sizes.size() - usable.size()};
  const double squares = variance(log_sizes) * (static_cast<double>(usable.size()) - 1);
  if (!(squares > 0)) return slope;
  const double center = mean(log_sizes);
  double slope_variance = 0;
  slope.value = 0;
  for (std::size_t index = 0; index < usable.size(); ++index) {
    const double weight = (log_sizes[index] - center) / squares;
    slope.value += weight * std::log(usable[index]->value);
    slope_variance += std::pow(weight * usable[index]->mcse / usable[index]->value, 2);
  }
  slope.mcse = std::sqrt(slope_variance);
  return slope;
}

}  // namespace bml
