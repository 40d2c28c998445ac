#include "simulate/fit_noise.hpp"

#include <cmath>

#include "math/statistics.hpp"
#include "simulate/innovations.hpp"
#include "simulate/kernel.hpp"
#include "space/panel.hpp"

namespace bml {
namespace {

// The state of an AR(1) after one more period. It starts empty, and keeps the variance of its shocks.
void advance_by(std::vector<double>& state, std::vector<double> shocks, double persistence) {
  const double fresh = std::sqrt(1 - persistence * persistence);
  for (std::size_t index = 0; index < state.size(); ++index)
    shocks[index] = persistence * state[index] + fresh * shocks[index];
  state = std::move(shocks);
}

std::vector<double> normals_of(const StreamKey& key, std::size_t count) {
  std::vector<double> values(count);
  draw_normals(key, values);
  return values;
}

}  // namespace

FitNoise::FitNoise(const Design& design, const FittedRows& rows, bool is_rough)
    : design_(design), rows_(rows), space_(Space::of(rows.graph)), smooth_(design.errors.kernel) {
  const bool is_field = design.errors.type == ProcessSettings::Type::field;
  const double nugget = is_field ? std::exchange(smooth_.nugget, 0) : 1;
  const Locations& places = space_.units().locations;
  if (nugget < 1)
    field_ = (is_rough || places.size() > most_exact_field_points ? make_vecchia_field : make_cholesky_field)(smooth_,
                                                                                                              places);
  field_variances_.assign(space_.size(), (1 - nugget) * design.errors.variance);
  noise_variances_.assign(space_.size(), nugget * design.errors.variance);
  const std::vector<double>& weights = rows.frame.weights;
  const double mean_weight = mean(weights);
  for (Unit slot = 0; slot < weights.size(); ++slot)
    noise_variances_[slot] += design.weighted_noise * mean_weight / weights[space_.locations.row_of_unit[slot]];
  if (design.has_local_variance) follow_local_variance();
}

std::vector<double> FitNoise::roughness() const {
  constexpr std::size_t most_neighbors = 6;
  const Locations& places = space_.locations;
  const auto region_of = [&](Unit slot) {
    return rows_.shocked_regions.empty() ? 0 : rows_.shocked_regions[places.row_of_unit[slot]];
  };
  std::vector<double> ratios(space_.size(), 1);
  parallel_chunks(ratios.size(), 1024, [&](Chunk chunk) {
    // The gap is the row's residual less its neighbors' mean, in which the quiet ones count most.
    std::vector<std::pair<Unit, double>> gap;
    for (Unit slot = chunk.begin; slot < chunk.end; ++slot) {
      gap.clear();
      double total = 0;
      for (const Unit other : space_.neighbors[slot]) {
        if (gap.size() < most_neighbors && region_of(other) == region_of(slot))
          total += gap.emplace_back(other, 1 / (noise_variances_[other] + 1e-3 * field_variances_[other])).second;
      }
      if (gap.empty()) continue;
      gap.emplace_back(slot, -total);
      double seen = 0;
      double expected = 0;
      for (std::size_t index = 0; index < gap.size(); ++index) {
        const auto [own, weight] = gap[index];
        seen += weight * rows_.residuals[places.row_of_unit[own]];
        expected += weight * weight * (field_variances_[own] + noise_variances_[own]);
        for (std::size_t earlier = 0; field_ && earlier < index; ++earlier)
          expected += 2 * weight * gap[earlier].second * field_variances_[own] *
                      correlation(smooth_, places, own, gap[earlier].first);
      }
      if (expected > 1e-9 * total * total * design_.errors.variance) ratios[slot] = seen * seen / expected;
    }
  });
  const double usual = mean(ratios);
  for (double& ratio : ratios) ratio = usual > 0 ? ratio / usual : 1;
  return ratios;
}

// As in a wild bootstrap, each row's noise takes its own roughness, whatever that goes with. A field must stay smooth,
// and so takes the average of some hundred rows around.
void FitNoise::follow_local_variance() {
  constexpr int rounds = 12;
  std::vector<double> ratios = roughness();
  for (Unit slot = 0; slot < ratios.size(); ++slot) noise_variances_[slot] *= ratios[slot];
  std::vector<double> next(ratios.size());
  for (int round = 0; round < rounds; ++round, ratios.swap(next)) {
    parallel_each(ratios.size(), [&](Unit slot) {
      double sum = ratios[slot];
      for (const Unit other : space_.neighbors[slot]) sum += ratios[other];
      next[slot] = sum / static_cast<double>(1 + space_.neighbors[slot].size());
    });
  }
  const double usual = mean(ratios);
  for (Unit slot = 0; slot < ratios.size(); ++slot) field_variances_[slot] *= ratios[slot] / usual;
}

std::vector<std::vector<double>> FitNoise::draw(std::span<const StreamKey> keys) const {
  const Panel* const panel = space_.panel.get();
  const std::size_t units = space_.units().size();
  const std::vector<std::uint32_t>& regions = rows_.shocked_regions;
  const std::size_t region_count = regions.empty() ? 0 : std::ranges::max(regions) + std::size_t{1};
  std::vector<std::vector<double>> draws(keys.size(), std::vector<double>(space_.size()));
  // Each key has the state of its field, of its rows' own noise, and of its regions.
  std::vector<std::array<std::vector<double>, 3>> states(keys.size());
  for (std::uint32_t period = 0; period < (panel != nullptr ? panel->periods : 1); ++period) {
    std::vector<std::vector<double>> fields;
    for (const StreamKey& key : keys) fields.push_back(normals_of(key.with("field").with(period), units));
    if (field_) field_->apply(fields);
    for (std::size_t index = 0; index < keys.size(); ++index) {
      auto& [field, noise, shocks] = states[index];
      advance_by(field, std::move(fields[index]), design_.panel.persistence);
      advance_by(noise, normals_of(keys[index].with("noise").with(period), units), design_.panel.persistence);
      advance_by(shocks, normals_of(keys[index].with("regions").with(period), region_count), design_.panel.persistence);
      for (Unit unit = 0; unit < units; ++unit) {
        const std::optional<Unit> slot = panel != nullptr ? panel->slot(unit, period) : unit;
        if (!slot) continue;
        const Unit row = space_.locations.row_of_unit[*slot];
        draws[index][row] = std::sqrt(field_variances_[*slot]) * field[unit] +
                            std::sqrt(noise_variances_[*slot]) * noise[unit] +
                            (regions.empty() ? 0 : design_.regions.sd * shocks[regions[row]]);
      }
    }
  }
  return draws;
}

}  // namespace bml
