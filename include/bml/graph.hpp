#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace bml {

/// One location a row of the data.
struct Points {
  std::vector<double> east{};
  std::vector<double> north{};
  /// Whether these are longitude and latitude in degrees. Distances are then great-circle km.
  bool geographic = false;
};

/// Two rows of the data, counted from 0.
struct Link {
  std::size_t first = 0;
  std::size_t second = 0;
};

/// Limits on who can be neighbors.
struct NeighborFilter {
  /// Look only beyond this distance. Zero keeps rows at one location apart.
  std::optional<double> min_distance{};
  /// If not empty, one label a row: look only among rows with the same label.
  std::vector<std::uint32_t> within{};
};

enum class Contiguity { rook, queen };

struct Space;

/// A symmetric neighbor graph over the rows of the data. It never changes, and copies are cheap.
class Graph {
 public:
  explicit Graph(std::shared_ptr<const Space> space);

  std::size_t size() const;
  std::size_t edge_count() const;
  /// A row's neighbors, in rising order.
  std::vector<std::size_t> neighbors(std::size_t row) const;
  /// The rows without neighbors, in rising order.
  std::vector<std::size_t> islands() const;

  /// For the library's own use.
  const Space& space() const { return *space_; }

 private:
  std::shared_ptr<const Space> space_;
};

/// Links each row to its k nearest. Rows at one location prefer those closest in row order; other ties go to the
/// lower row.
Graph nearest_neighbors(const Points& points, std::size_t k, const NeighborFilter& filter = {});

/// Links rows that are at most `radius` apart.
Graph distance_neighbors(const Points& points, double radius, const NeighborFilter& filter = {});

/// Links adjacent cells of a regular grid, which may have holes.
Graph grid_neighbors(const Points& points, Contiguity contiguity, const NeighborFilter& filter = {});

/// Takes the links as given, in both directions and without self links.
Graph linked_neighbors(const Points& points, std::span<const Link> links, const NeighborFilter& filter = {});

/// The same for rows without coordinates. Blocks are then cut from the graph.
Graph linked_neighbors(std::size_t rows, std::span<const Link> links, const NeighborFilter& filter = {});

}  // namespace bml
