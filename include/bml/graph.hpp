#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "bml/export.hpp"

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

/// The entries of W before its rows are standardized. Pairs never depend on them.
enum class LinkValues { binary, given, inverse_distance };

/// Limits on who can be neighbors, and how much each counts in W.
struct NeighborFilter {
  /// Look only beyond this distance. Zero keeps rows at one location apart.
  std::optional<double> min_distance{};
  /// If not empty, one label a row: look only among rows with the same label.
  std::vector<std::uint32_t> within{};
  /// Whether a link that goes one way stays so in W. Otherwise it counts both ways, with the same value.
  bool directed = false;
  LinkValues values = LinkValues::binary;
  /// For LinkValues::given, in step with the links of linked_neighbors(). None may be negative.
  std::vector<double> given_values{};
};

enum class Contiguity { rook, queen };

struct Space;

/// A symmetric neighbor graph over the rows of the data. It never changes, and copies are cheap.
class BML_API Graph {
 public:
  // There is no move, which would leave an empty graph behind.
  Graph(const Graph&) = default;
  Graph& operator=(const Graph&) = default;

  std::size_t size() const;
  std::size_t edge_count() const;
  /// A row's neighbors, in rising order. Throws std::out_of_range for a row that the graph lacks.
  std::vector<std::size_t> neighbors(std::size_t row) const;
  /// The rows without neighbors, in rising order.
  std::vector<std::size_t> islands() const;

 private:
  friend struct Space;
  explicit Graph(std::shared_ptr<const Space> space);

  std::shared_ptr<const Space> space_;
};

/// Links each row to its k nearest. Rows at one location prefer those closest in row order; other ties go to the
/// lower row.
BML_API Graph nearest_neighbors(const Points& points, std::size_t k, const NeighborFilter& filter = {});

/// Links rows that are at most `radius` apart.
BML_API Graph distance_neighbors(const Points& points, double radius, const NeighborFilter& filter = {});

/// Links adjacent cells of a regular grid, which may have holes.
BML_API Graph grid_neighbors(const Points& points, Contiguity contiguity, const NeighborFilter& filter = {});

/// Takes the links as given, in both directions and without self links.
BML_API Graph linked_neighbors(const Points& points, std::span<const Link> links, const NeighborFilter& filter = {});

/// The same for rows without coordinates. Blocks are then cut from the graph.
BML_API Graph linked_neighbors(std::size_t rows, std::span<const Link> links, const NeighborFilter& filter = {});

/// The graph of a panel's rows, from that of its units: two rows are neighbors if their units are and they share a
/// period. Codings, blocks and tiles then go by the units. Each row has a unit and a period, both from 0, that no other
/// row has.
BML_API Graph panel_graph(const Graph& units, std::span<const std::uint32_t> unit_of_row,
                          std::span<const std::uint32_t> period_of_row);

}  // namespace bml
