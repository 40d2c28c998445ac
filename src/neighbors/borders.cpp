#include "neighbors/borders.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>

#include "core/parallel_sort.hpp"
#include "space/bounds.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

constexpr double meters_a_degree = 111'195;

using Segment = std::array<Point2, 2>;

// Distances along a segment from its start. The range is empty if the first is the larger.
using Extent = std::array<double, 2>;

// Finds the part of one segment that lies within the gap of another. The points so near the other are two discs and the
// rectangle between them, which together are convex.
Extent part_near(const Segment& one, const Segment& other, double gap) {
  const auto run_of = [](const Segment& segment) {
    return std::complex(segment[1][0] - segment[0][0], segment[1][1] - segment[0][1]);
  };
  // The plane is turned so that `one` runs along the real axis from 0.
  const double length = std::abs(run_of(one));
  const std::complex turn = std::conj(run_of(one)) / length;
  const std::array ends{run_of({one[0], other[0]}) * turn, run_of({one[0], other[1]}) * turn};
  Extent near{HUGE_VAL, -HUGE_VAL};
  const auto include = [&](double along) { near = {std::min(near[0], along), std::max(near[1], along)}; };
  for (const double side : {-1.0, 1.0}) {
    for (const std::complex end : ends) {
      if (std::abs(end.imag()) <= gap) include(end.real() + side * std::sqrt(gap * gap - end.imag() * end.imag()));
    }
    const std::complex run = ends[1] - ends[0];
    const std::complex corner = ends[0] + run * std::complex(0.0, side * gap / std::abs(run));
    if (const double share = -corner.imag() / run.imag(); share >= 0 && share <= 1)
      include(corner.real() + share * run.real());
  }
  return {std::max(near[0], 0.0), std::min(near[1], length)};
}

// A run of a ring's segments, from the vertex `begin` to the vertex `end`.
struct Stretch {
  const Ring* ring;
  std::size_t begin;
  std::size_t end;
  Bounds box{};
};

// Two stretches whose boxes overlap, as {lower row, higher row, the first's stretch, the second's stretch}.
using Encounter = std::array<std::uint32_t, 4>;

bool boxes_overlap(const Bounds& a, const Bounds& b) {
  return a.low[0] <= b.high[0] && b.low[0] <= a.high[0] && a.low[1] <= b.high[1] && b.low[1] <= a.high[1];
}

class BorderSearch {
 public:
  BorderSearch(std::span<const Ring> rings, const BorderRule& rule) : rule_(rule) {
    for (const Ring& ring : rings) {
      for (const Point2& vertex : ring.vertices) map_.include(vertex);
    }
    is_on_globe_ = rule.geographic && std::max(-map_.low[1], map_.high[1]) <= 90.001;
    const double extent = std::max({map_.side(0), map_.side(1), 1e-200}) * (is_on_globe_ ? meters_a_degree : 1);
    gap_ = std::max(rule.gap, 1e-9 * extent);
    length_ = rule.contiguity == Contiguity::rook ? std::max(5 * rule.gap, 1e-6 * extent) : 0;

    constexpr std::size_t segments_a_stretch = 16;
    for (const Ring& ring : rings) {
      for (std::size_t begin = 0; begin < ring.vertices.size(); begin += segments_a_stretch)
        stretches_.push_back({&ring, begin, std::min(begin + segments_a_stretch, ring.vertices.size())});
    }
    parallel_each(stretches_.size(), [&](std::size_t index) {
      Stretch& stretch = stretches_[index];
      for (const Segment& segment : segments_of(stretch)) widen(stretch.box, segment);
    });
    std::erase_if(stretches_, [](const Stretch& stretch) { return stretch.box.low[0] > stretch.box.high[0]; });
    std::ranges::stable_sort(stretches_, {}, [](const Stretch& stretch) { return stretch.box.low[0]; });
  }

  // Finds the encounters of rows not yet linked, sorted. The map is cut into bands, and each is swept from the west.
  std::vector<Encounter> encounters(const Adjacency& known) const {
    const double band_count = std::ceil(std::sqrt(static_cast<double>(stretches_.size())) / 2) + 1;
    const double height = std::max({map_.side(1) / band_count, 2 * gap_ / scales_at(0)[1], 1e-200});
    const auto band_of = [&](double north) {
      return static_cast<std::size_t>(std::fmin(std::fmax((north - map_.low[1]) / height, 0), band_count - 1));
    };
    std::vector<std::vector<std::uint32_t>> bands(static_cast<std::size_t>(band_count));
    for (std::size_t index = 0; index < stretches_.size(); ++index) {
      for (std::size_t band = band_of(stretches_[index].box.low[1]); band <= band_of(stretches_[index].box.high[1]);
           ++band)
        bands[band].push_back(index);
    }
    std::vector<std::vector<Encounter>> found(bands.size());
    std::atomic<std::size_t> count = 0;
    parallel_for(bands.size(), [&](std::size_t band) {
      for (auto one = bands[band].begin(); one != bands[band].end(); ++one) {
        const Stretch& a = stretches_[*one];
        for (auto other = one + 1; other != bands[band].end() && stretches_[*other].box.low[0] <= a.box.high[0];
             ++other) {
          const Stretch& b = stretches_[*other];
          const auto first = static_cast<Unit>(a.ring->row);
          const auto second = static_cast<Unit>(b.ring->row);
          if (first == second || !boxes_overlap(a.box, b.box) || band_of(std::max(a.box.low[1], b.box.low[1])) != band)
            continue;
          if ((!rule_.within.empty() && rule_.within[first] != rule_.within[second]) ||
              std::ranges::binary_search(known[first], second))
            continue;
          found[band].push_back(first < second ? Encounter{first, second, *one, *other}
                                               : Encounter{second, first, *other, *one});
          if (++count % 100'000 == 0)
            require_link_count(static_cast<double>(count), std::max(known.size(), stretches_.size()),
                               "neighbors.snap, which is too wide for these polygons,");
        }
      }
    });
    std::vector<Encounter> all;
    for (const auto& part : found) all.insert(all.end(), part.begin(), part.end());
    parallel_sort(all.begin(), all.end());
    return all;
  }

  // Whether the borders of two rows come within the gap, and for rooks along more than the length.
  bool meet(std::span<const Encounter> encounters) const {
    const Stretch& first = stretches_[encounters[0][2]];
    const Point2 origin = first.ring->vertices[first.begin];
    const Point2 scales = scales_at(origin[1]);
    const auto local = [&](Segment segment) {
      for (Point2& end : segment) end = {(end[0] - origin[0]) * scales[0], (end[1] - origin[1]) * scales[1]};
      return segment;
    };
    std::map<Segment, std::vector<Extent>> near;
    for (const Encounter& encounter : encounters) {
      const std::vector<Segment> others = segments_of(stretches_[encounter[3]]);
      for (const Segment& one : segments_of(stretches_[encounter[2]])) {
        for (const Segment& other : others) {
          if (!may_meet(one, other)) continue;
          if (const Extent part = part_near(local(one), local(other), gap_); part[0] <= part[1])
            near[local(one)].push_back(part);
        }
      }
    }
    double shared = 0;
    for (auto& [segment, parts] : near) {
      std::ranges::sort(parts);
      double reached = 0;
      for (const auto& [from, to] : parts) {
        shared += std::max(0.0, to - std::max(from, reached));
        reached = std::max(reached, to);
      }
    }
    return length_ == 0 ? !near.empty() : shared > length_;
  }

 private:
  // Gives the factors that convert east and north to the gap's unit at this latitude.
  Point2 scales_at(double north) const {
    return is_on_globe_
               ? Point2{meters_a_degree * std::max(0.01, std::cos(north * std::numbers::pi / 180)), meters_a_degree}
               : Point2{1, 1};
  }

  void widen(Bounds& box, const Segment& segment) const {
    for (const Point2& end : segment) {
      const Point2 scales = scales_at(end[1]);
      for (const double side : {-0.501, 0.501})
        box.include(Point2{end[0] + side * gap_ / scales[0], end[1] + side * gap_ / scales[1]});
    }
  }

  std::vector<Segment> segments_of(const Stretch& stretch) const {
    const std::vector<Point2>& vertices = stretch.ring->vertices;
    std::vector<Segment> segments;
    for (std::size_t index = stretch.begin; index < stretch.end; ++index) {
      Segment segment{vertices[index], vertices[(index + 1) % vertices.size()]};
      // A ring may write -180 degrees as 180. A segment that still jumps that meridian is dropped, or it would span the
      // map.
      const auto jumps = [&] { return is_on_globe_ && std::abs(segment[0][0] - segment[1][0]) > 180; };
      for (Point2& end : segment) end[0] = jumps() && end[0] == 180 ? -180 : end[0];
      if (!jumps() && segment[0] != segment[1]) segments.push_back(segment);
    }
    return segments;
  }

  // Segments can meet only if their widened boxes overlap and, for a rook, they run side by side within 45 degrees.
  bool may_meet(const Segment& one, const Segment& other) const {
    std::array<Bounds, 2> boxes;
    widen(boxes[0], one);
    widen(boxes[1], other);
    if (!boxes_overlap(boxes[0], boxes[1]) || length_ == 0) return boxes_overlap(boxes[0], boxes[1]);
    const Point2 run{one[1][0] - one[0][0], one[1][1] - one[0][1]};
    const auto along = [&](const Point2& end) { return (end[0] - one[0][0]) * run[0] + (end[1] - one[0][1]) * run[1]; };
    const double across = (other[1][0] - other[0][0]) * run[1] - (other[1][1] - other[0][1]) * run[0];
    const double from = std::min(along(other[0]), along(other[1]));
    const double to = std::max(along(other[0]), along(other[1]));
    return std::abs(across) <= to - from && to > 0 && from < along(one[1]);
  }

  const BorderRule& rule_;
  Bounds map_;
  bool is_on_globe_ = false;
  double gap_ = 0;
  double length_ = 0;
  std::vector<Stretch> stretches_;
};

}  // namespace

std::vector<Link> further_border_links(std::span<const Ring> rings, std::size_t rows, std::span<const Link> known,
                                       const BorderRule& rule) {
  std::vector<Pair> pairs;
  pairs.reserve(known.size());
  for (const Link link : known) pairs.push_back({static_cast<Unit>(link.first), static_cast<Unit>(link.second)});
  const BorderSearch search(rings, rule);
  const std::vector<Encounter> encounters = search.encounters(Adjacency::from_pairs(rows, pairs));

  std::vector<std::span<const Encounter>> couples;
  for (auto begin = encounters.begin(), end = begin; begin != encounters.end(); begin = end) {
    end = std::find_if(begin, encounters.end(),
                       [&](const Encounter& next) { return next[0] != (*begin)[0] || next[1] != (*begin)[1]; });
    couples.emplace_back(begin, end);
  }
  std::vector<std::uint8_t> meets(couples.size());
  parallel_chunks(couples.size(), 256, [&](Chunk chunk) {
    for (std::size_t couple = chunk.begin; couple < chunk.end; ++couple)
      meets[couple] = search.meet(couples[couple]) ? 1 : 0;
  });
  std::vector<Link> links;
  for (std::size_t couple = 0; couple < couples.size(); ++couple) {
    if (meets[couple] != 0) links.push_back({couples[couple][0][0], couples[couple][0][1]});
  }
  return links;
}

}  // namespace bml
