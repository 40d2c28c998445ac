#include "sample/clusters.hpp"

#include <algorithm>
#include <numeric>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

using Labels = std::vector<std::uint32_t>;

// A row that is alone in an absorbed group says nothing of the slopes, nor does one that is alone once those are gone.
std::vector<Row> rows_that_count(const Frame& frame, std::size_t all) {
  std::vector<Row> rows(all);
  std::iota(rows.begin(), rows.end(), 0);
  for (std::size_t before = 0; std::exchange(before, rows.size()) != rows.size();) {
    for (const Labels& groups : frame.absorbed_groups) {
      Labels sizes(all);
      for (const Row row : rows) ++sizes[groups[row]];
      std::erase_if(rows, [&](Row row) { return sizes[groups[row]] == 1; });
    }
  }
  return rows;
}

double distinct_among(const Labels& labels, const std::vector<Row>& rows) {
  std::vector<bool> is_seen(labels.size());
  for (const Row row : rows) is_seen[labels[row]] = true;
  return static_cast<double>(std::count(is_seen.begin(), is_seen.end(), true));
}

// Counts the parameters, but not the effects whose groups each lie within one cluster.
double parameters_beside_clusters(const Sample& sample, const std::vector<Row>& rows) {
  const Frame& frame = sample.frame();
  double parameters = static_cast<double>(sample.basis().columns()) + (frame.absorbed_groups.empty() ? 0 : 1);
  for (const Labels& groups : frame.absorbed_groups) {
    const double count = distinct_among(groups, rows);
    const auto holds_groups = [&](const Clustering& clustering) {
      Labels both = groups;
      refine_groups(both, clustering.clusters);
      return distinct_among(both, rows) == count;
    };
    if (std::ranges::none_of(frame.clusterings, holds_groups)) parameters += count - 1;
  }
  for (const VaryingSlope& slope : frame.absorbed_slopes) parameters += distinct_among(slope.groups, rows);
  return parameters;
}

ClusterDesign::Way way_of(const Labels& labels, const Locations& locations, double sign) {
  return {sign, Members(picked(labels, locations.row_of_unit), std::ranges::max(labels) + std::size_t{1})};
}

}  // namespace

const ClusterDesign& cluster_design_of(const Sample& sample) {
  return sample.once_for_predictors([&] {
    const std::vector<Clustering>& clusterings = sample.frame().clusterings;
    if (clusterings.empty() || clusterings.size() > 2)
      fail("the interval cluster needs one or two columns as inference.clusters. Give them.");
    const Locations& locations = sample.basis().locations();
    const std::vector<Row> rows = rows_that_count(sample.frame(), locations.size());
    ClusterDesign design{.count = HUGE_VAL};
    for (const Clustering& clustering : clusterings) {
      design.ways.push_back(way_of(clustering.clusters, locations, 1));
      design.count = std::min(design.count, distinct_among(clustering.clusters, rows));
      if (design.count < 2)
        fail("inference.clusters names {}, which has one value in the rows used. Give a column with more.",
             in_quotes(clustering.name));
    }
    if (clusterings.size() == 2) {
      Labels both = clusterings[0].clusters;
      refine_groups(both, clusterings[1].clusters);
      design.ways.push_back(way_of(both, locations, -1));
    }
    const auto count = static_cast<double>(rows.size());
    const double left = count - parameters_beside_clusters(sample, rows);
    design.correction = left > 0 ? (count - 1) / left * design.count / (design.count - 1) : missing;
    return design;
  });
}

}  // namespace bml
