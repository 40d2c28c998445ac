#pragma once

#include <cstdint>
#include <string>

// A study of data that has a graph of neighbors and no coordinates.
namespace bml::graphs {

enum class Links : std::uint8_t {
  nearest,
  lattice,
  // The points lie in clusters, which their links seldom join.
  clusters,
  // Each point has its one nearest neighbor, which leaves hundreds of small pieces.
  fragments,
  half_islands,
  // One point in twenty also has a link to anywhere.
  shortcuts,
  // The links are random, and x and the errors follow a SEM on them.
  network
};

struct Design {
  std::string name;
  Links links = Links::nearest;
  // That of the fields in x and the errors, on a unit square.
  double range = 0.02;
};

struct Score {
  double coverage = 0;
  // The mean half-width, over the shortest fixed one that would have covered 95%.
  double length = 0;
};

// These are for the slope of `tuned`.
struct Scores {
  Score adaptive;
  Score jackknife;
  Score with_coordinates;
};

Scores score(const Design& design, std::size_t replications);

}  // namespace bml::graphs
