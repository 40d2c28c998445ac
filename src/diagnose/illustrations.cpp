#include "diagnose/illustrations.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>

#include "core/parallel.hpp"
#include "pairs/profile.hpp"
#include "sample/sample.hpp"
#include "space/bounds.hpp"

namespace bml {
namespace {

// With V = Rs / A + Rd / B, A = 1 + (m - 1) psi and B = 1 - psi, the best sigma2 is V / mq. The coefficients are at
// their best too, so the derivative need not follow them.
std::vector<ProfilePoint> profile_in_psi(const Basis& basis, const CodingFits& codings, std::size_t group_size) {
  const CodingFit& fit = codings.fits[codings.example];
  if (fit.status != Status::ok) return {};
  Moments moments = basis.pair_moments(group_size);
  group_size > 2 ? moments.add_groups(codings.example_members, {}) : moments.add(codings.example_pairs);
  const Profile profile(moments);
  const double contrasts = moments.contrasts();
  const double size = contrasts + 1;
  const Scale scale = Scale::correlation(contrasts);
  const double q = moments.pairs();
  const double scale2 = basis.response_scale() * basis.response_scale();

  // On the scale of psi: from 0 to the peak with a margin, or widely where there are other peaks.
  const double peak = to_scale(fit.estimate.back(), scale);
  const double margin = fit.peaks > 1 ? 3 : std::clamp(4 / std::sqrt(q), 0.3, 1.0);
  constexpr int steps = 120;
  std::vector<ProfilePoint> points;
  for (int step = 0; step <= steps; ++step) {
    const double psi =
        from_scale(std::lerp(std::min(0.0, peak) - margin, std::max(0.0, peak) + margin, 1.0 * step / steps), scale);
    const double of_sums = 1 + contrasts * psi;
    const ResidualSums residuals = profile.residual_sums(variance_ratio(psi, contrasts));
    const double sums = residuals.sums / of_sums;
    const double differences = residuals.differences / (1 - psi);
    const double sigma2 = scale2 * (sums + differences) / (size * q);
    points.push_back(
        {psi,
         -q / 2 *
             (size * (std::log(2 * std::numbers::pi * sigma2) + 1) + std::log(of_sums) + contrasts * std::log(1 - psi)),
         q * size / 2 *
             (contrasts * psi / (of_sums * (1 - psi)) +
              (contrasts * sums / of_sums - differences / (1 - psi)) / (sums + differences))});
  }
  return points;
}

enum class Role : std::uint8_t { free, buffered, paired };

// As far as the buffer in graph steps decides them.
std::vector<Role> roles_by_steps(const Space& space, std::span<const Pair> pairs, std::size_t steps) {
  std::vector<Role> roles(space.size(), Role::free);
  std::vector<Unit> ring;
  for (const Pair pair : pairs) ring.insert(ring.end(), {pair.first, pair.second});
  for (const Unit unit : ring) roles[unit] = Role::paired;
  for (std::size_t step = 0; step < steps && !ring.empty(); ++step) {
    for (const Unit unit : std::exchange(ring, {})) {
      for (const Unit other : space.neighbors[unit]) {
        if (roles[other] != Role::free) continue;
        roles[other] = Role::buffered;
        ring.push_back(other);
      }
    }
  }
  return roles;
}

// The first unit at each of the locations in a square around the center.
std::vector<Unit> sites_around(const Locations& locations, Unit center, bool& is_whole) {
  constexpr std::size_t most_sites = 400;
  std::vector<std::pair<double, Unit>> sites;
  double reach = std::numeric_limits<double>::infinity();
  const auto keep_nearest = [&] {
    if (sites.size() <= most_sites) return;
    std::nth_element(sites.begin(), sites.begin() + most_sites, sites.end());
    reach = sites[most_sites].first;
    sites.resize(most_sites);
    is_whole = false;
  };
  const Point2& middle = locations.plane[center];
  for (Unit unit = 0; unit < locations.size(); ++unit) {
    const Point2& point = locations.plane[unit];
    const double gap = std::max(std::abs(point[0] - middle[0]), std::abs(point[1] - middle[1]));
    if (gap < reach && (unit == 0 || !locations.coincide(unit - 1, unit))) sites.emplace_back(gap, unit);
    if (sites.size() == 4 * most_sites) keep_nearest();
  }
  keep_nearest();
  std::vector<Unit> units;
  for (const auto& [gap, unit] : sites) {
    if (gap < reach) units.push_back(unit);
  }
  std::sort(units.begin(), units.end());
  return units;
}

CodingWindow coding_window(const Space& space, std::vector<Pair> pairs, const Buffer& buffer) {
  if (pairs.empty()) return {};
  const Locations& locations = space.locations;
  const std::vector<Role> roles = roles_by_steps(space, pairs, buffer.steps);
  std::nth_element(pairs.begin(), pairs.begin() + pairs.size() / 2, pairs.end());
  const Unit center = pairs[pairs.size() / 2].first;
  CodingWindow window;
  const std::vector<Unit> sites = sites_around(locations, center, window.is_whole);

  std::vector<Unit> paired_nearby;
  if (buffer.distance) {
    double reach = 0;
    for (const Unit site : sites) reach = std::max(reach, locations.distance(center, site));
    for (Unit unit = 0; unit < space.size(); ++unit) {
      if (roles[unit] == Role::paired && locations.distance(center, unit) <= reach + *buffer.distance)
        paired_nearby.push_back(unit);
    }
  }
  std::set<Point2> shown;
  for (const Unit site : sites) {
    const auto is_near = [&](Unit unit) { return locations.distance(site, unit) <= *buffer.distance; };
    Role role = std::any_of(paired_nearby.begin(), paired_nearby.end(), is_near) ? Role::buffered : Role::free;
    for (Unit unit = site; unit < space.size() && locations.coincide(site, unit); ++unit)
      role = std::max(role, roles[unit]);
    (role == Role::paired     ? window.paired
     : role == Role::buffered ? window.buffered
                              : window.free)
        .push_back(locations.plane[site]);
    if (role == Role::paired) shown.insert(locations.plane[site]);
  }
  std::set<std::array<Point2, 2>> ends;
  for (const Pair pair : pairs) {
    const std::array<Point2, 2> both{locations.plane[pair.first], locations.plane[pair.second]};
    if (shown.contains(both[0]) && shown.contains(both[1])) ends.insert(both);
  }
  for (const auto& both : ends) window.pairs.insert(window.pairs.end(), both.begin(), both.end());
  return window;
}

std::vector<BlockSite> block_sites(const Locations& locations, const Blocks& blocks) {
  constexpr std::size_t side = 64;
  const Bounds bounds = bounds_of(locations.plane);
  const double cells_per_length = (side - 0.001) / std::max({bounds.side(0), bounds.side(1), 1e-200});
  // The location nearest to each cell's center, so that dense data makes an even picture.
  using Nearest = std::vector<std::pair<double, Unit>>;
  const auto nearest_in = [&](Chunk chunk) {
    Nearest part(side * side, {1, 0});
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      std::size_t cell = 0;
      double squared = 0;
      for (std::size_t axis = 0; axis < 2; ++axis) {
        const double place = (locations.plane[unit][axis] - bounds.low[axis]) * cells_per_length;
        const auto index = static_cast<int>(place);
        cell = side * cell + index;
        squared += (place - index - 0.5) * (place - index - 0.5);
      }
      if (squared < part[cell].first) part[cell] = {squared, unit};
    }
    return part;
  };
  Nearest nearest(side * side, {1, 0});
  for (const Nearest& part : parallel_parts(locations.size(), nearest_in)) {
    for (std::size_t cell = 0; cell < part.size(); ++cell) nearest[cell] = std::min(nearest[cell], part[cell]);
  }
  std::vector<BlockSite> sites;
  for (const auto& [squared, unit] : nearest) {
    if (squared < 1) sites.push_back({locations.plane[unit], blocks.of_unit[unit]});
  }
  return sites;
}

}  // namespace

std::vector<ResidualCell> residual_map(const Locations& locations, const std::vector<double>& by_row) {
  if (!locations.has_coordinates() || by_row.empty()) return {};
  const Bounds bounds = bounds_of(locations.plane);
  const double extent = std::max(bounds.side(0), bounds.side(1));
  if (!(extent > 1e-200)) return {};
  const auto across = static_cast<std::size_t>(std::clamp(std::sqrt(static_cast<double>(by_row.size())), 16.0, 48.0));
  const double side = extent / (static_cast<double>(across) - 0.001);
  const auto sum_in = [&](Chunk chunk) {
    Eigen::Matrix2Xd part = Eigen::Matrix2Xd::Zero(2, across * across);
    for (Unit unit = chunk.begin; unit < chunk.end; ++unit) {
      const auto step = [&](std::size_t axis) {
        return static_cast<int>((locations.plane[unit][axis] - bounds.low[axis]) / side);
      };
      part.col(across * step(0) + step(1)) += Eigen::Vector2d(by_row[locations.row_of_unit[unit]], 1);
    }
    return part;
  };
  Eigen::Matrix2Xd sums_and_counts = Eigen::Matrix2Xd::Zero(2, across * across);
  for (const Eigen::Matrix2Xd& part : parallel_parts(locations.size(), sum_in)) sums_and_counts += part;
  std::vector<ResidualCell> cells;
  for (std::size_t cell = 0; cell < across * across; ++cell) {
    const double sum = sums_and_counts(0, cell);
    const double count = sums_and_counts(1, cell);
    const auto middle = [&](std::size_t axis, std::size_t step) {
      return bounds.low[axis] + side * (static_cast<double>(step) + 0.5);
    };
    if (count > 0) cells.push_back({{middle(0, cell / across), middle(1, cell % across)}, side, sum / count});
  }
  return cells;
}

Illustrations illustrate_borders(const Locations& locations, const std::vector<Link>& links) {
  constexpr std::size_t most = 3000;
  Illustrations result;
  if (!locations.has_coordinates()) return result;
  for (Unit unit = 0; unit < locations.size(); unit += chunk_count(locations.size(), most))
    result.sites.push_back(locations.plane[unit]);
  for (std::size_t index = 0; index < links.size(); index += chunk_count(links.size(), most)) {
    for (const std::size_t row : {links[index].first, links[index].second})
      result.border_pairs.push_back(locations.plane[locations.unit_of_row[row]]);
  }
  return result;
}

Illustrations illustrate(const Sample& sample) {
  const CodingFits& codings = sample.codings();
  const Plan& plan = sample.plan();
  Illustrations result{.coding = codings.example};
  if (Support{.takes = linear_features - endogenous_features}.admits(sample.features()))
    result.profile = profile_in_psi(sample.basis(), codings, plan.options().codings.group_size);
  if (!plan.space().locations.has_coordinates()) return result;
  const CodingOptions& options = plan.options().codings;
  // Hexagons keep their pairs apart without one.
  const Buffer buffer = options.scheme == Scheme::cells ? Buffer{0} : options.buffer;
  in_parallel({[&] { result.window = coding_window(plan.space(), codings.example_pairs, buffer); },
               [&] { result.blocks = block_sites(plan.space().locations, plan.blocks()); }});
  return result;
}

}  // namespace bml
