#include "neighbors/contiguity.hpp"

#include <algorithm>

#include "core/parallel_sort.hpp"
#include "space/bounds.hpp"
#include "space/space.hpp"

namespace bml {
namespace {

// A vertex or an edge on the snapping grid, and a row that has it.
struct Touch {
  std::uint64_t from;
  std::uint64_t to;
  Unit row;
  auto operator<=>(const Touch&) const = default;
};

std::vector<Touch> touches_of(std::span<const Ring> rings, Contiguity contiguity) {
  Bounds map;
  for (const Ring& ring : rings) {
    for (const Point2& vertex : ring.vertices) map.include(vertex);
  }
  const double cell = std::max({map.side(0), map.side(1), 1e-200}) / 0x1p30;
  // The odd shift keeps round coordinates away from the borders of the cells.
  const auto line = [&](const Point2& vertex, std::size_t axis) {
    return static_cast<std::uint64_t>((vertex[axis] - map.low[axis]) / cell + 0.4142);
  };
  const auto snapped = [&](const Point2& vertex) { return line(vertex, 0) << 32U | line(vertex, 1); };

  std::vector<Touch> touches;
  for (const Ring& ring : rings) {
    for (std::size_t index = 0; index < ring.vertices.size(); ++index) {
      const std::uint64_t here = snapped(ring.vertices[index]);
      const std::uint64_t next =
          contiguity == Contiguity::queen ? here : snapped(ring.vertices[(index + 1) % ring.vertices.size()]);
      if (contiguity == Contiguity::queen || here != next)
        touches.push_back({std::min(here, next), std::max(here, next), static_cast<Unit>(ring.row)});
    }
  }
  parallel_sort(touches.begin(), touches.end());
  touches.erase(std::unique(touches.begin(), touches.end()), touches.end());
  return touches;
}

}  // namespace

std::vector<Link> contiguity_links(std::span<const Ring> rings, std::size_t rows, Contiguity contiguity) {
  const std::vector<Touch> touches = touches_of(rings, contiguity);
  // The sets of rows that meet somewhere. A long shared border gives the same set many times.
  std::vector<std::vector<Unit>> meetings;
  for (auto begin = touches.begin(), end = begin; begin != touches.end(); begin = end) {
    end = std::find_if(begin, touches.end(),
                       [&](const Touch& touch) { return touch.from != begin->from || touch.to != begin->to; });
    if (end - begin < 2) continue;
    std::vector<Unit>& meeting = meetings.emplace_back();
    for (auto touch = begin; touch != end; ++touch) meeting.push_back(touch->row);
  }
  parallel_sort(meetings.begin(), meetings.end());
  meetings.erase(std::unique(meetings.begin(), meetings.end()), meetings.end());

  double count = 0;
  for (const auto& meeting : meetings) count += static_cast<double>(meeting.size() * (meeting.size() - 1)) / 2;
  require_link_count(count, rows, "contiguity of these polygons, many of which must be stacked,");
  std::vector<Link> links;
  for (const auto& meeting : meetings) {
    for (std::size_t second = 1; second < meeting.size(); ++second) {
      for (std::size_t first = 0; first < second; ++first) links.push_back({meeting[first], meeting[second]});
    }
  }
  return links;
}

}  // namespace bml
