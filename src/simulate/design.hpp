#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bml/options.hpp"
#include "core/random.hpp"
#include "family/family.hpp"
#include "neighbors/neighbor_rule.hpp"
#include "table/table.hpp"

namespace bml {

struct FittedRows;

// The user's own locations, with the columns that the design and the formula use.
struct GivenLayout {
  Points points;
  Table table;
  Column ids;
  // On the layout "fit" it takes the place of the table.
  std::shared_ptr<const FittedRows> fit{};
};

struct Layout {
  enum class Type { lattice, uniform, clustered, pairs, file };

  Type type = Type::lattice;
  // The number of units, for every type.
  std::size_t size = 0;
  std::size_t columns = 0;
  std::size_t clusters = 0;
  double cluster_sd = 0;
  std::shared_ptr<const GivenLayout> given;
  // The layout "fit" is a file whose rows and predictors are those of a fit. In a panel its size counts rows.
  bool is_fit = false;
};

// A graph over a layout: by a rule, or ready-made for the user's own locations.
struct LayoutNeighbors {
  NeighborRule rule;
  std::optional<double> min_distance;
  std::optional<Graph> given;
  bool keeps_filtered = true;
};

struct Kernel {
  enum class Type { exponential, gaussian, matern };
  struct Part {
    // The shares add up to 1.
    double share;
    double range;
    bool operator==(const Part&) const = default;
  };

  Type type = Type::exponential;
  double range = 1;
  // The share of the variance that is noise.
  double nugget = 0;
  double smoothness = 0;
  // If not empty, the field is a sum of such kernels with these ranges, of which `range` is the longest.
  std::vector<Part> parts{};
  bool operator==(const Kernel&) const = default;
};

struct ProcessSettings {
  enum class Type { iid, pairs, sem, field };

  Type type = Type::iid;
  // Of the innovations for `sem`, and otherwise of the values.
  double variance = 1;
  // psi for `pairs`, and lambda for `sem`.
  double dependence = 0;
  Kernel kernel;
};

// Always with mean 0 and variance 1.
struct Innovations {
  enum class Type { normal, student_t, lognormal };

  Type type = Type::normal;
  // The degrees of freedom, or the sd of the logarithm.
  double shape = 0;
};

struct PredictorSettings {
  ProcessSettings process;
  // A column of the given layout, in place of the process.
  std::optional<std::string> column;
  // Multiples of the earlier predictors to add; may be shorter than their list.
  std::vector<double> loadings;
  // The multiple of the errors in it, its own and that of the predictors that it loads on.
  double share_of_errors = 0;
};

struct PanelDesign {
  std::size_t periods = 1;
  // Of an AR(1) in time, which keeps each period's variance.
  double persistence = 0;
  double missing = 0;
  double unit_effects = 0;
};

// Each row has the chance `share` of a normal shift.
struct Outliers {
  double share = 0;
  double mean = 0;
  double sd = 0;
};

// Each row has these chances of being left out of the fit in one way or another. It stays on the map.
struct Gaps {
  bool any() const { return filtered + response + predictor > 0; }

  double filtered = 0;
  double response = 0;
  // The row lacks x1.
  double predictor = 0;
};

// The units nearest to each of `count` random ones form a region, which has a normal shock in each period.
struct Regions {
  std::size_t count = 0;
  double sd = 0;
  // On the layout "fit", a column gives the regions.
  std::string column{};
};

// How data is made. Nothing else, beside the seed, has a say in it.
struct Design {
  Layout layout;
  LayoutNeighbors neighbors;
  std::vector<PredictorSettings> predictors;
  bool intercept = true;
  std::vector<double> beta;
  ProcessSettings errors;
  Innovations innovations;
  double heteroskedasticity = 0;
  double rho = 0;
  // A cross-section has one period.
  PanelDesign panel;
  Family family = Options().family;
  Outliers outliers;
  Gaps gaps;
  Regions regions;
  // On the layout "fit": the variance of further noise in a row of the mean weight, and whether all variances follow
  // the roughness of the real residuals.
  double weighted_noise = 0;
  bool has_local_variance = false;

  bool is_discrete() const { return spec_of(family).discrete.has_value(); }
  bool is_panel() const { return panel.periods > 1; }
  // Whether the design itself makes a column that can be absorbed.
  bool has_label(std::string_view name) const {
    return (is_panel() && (name == "unit" || name == "time")) || (regions.count > 0 && name == "region");
  }
  bool has_endogenous_predictors() const {
    return std::any_of(predictors.begin(), predictors.end(),
                       [](const PredictorSettings& one) { return one.share_of_errors != 0; });
  }
};

// "x1" for position 0.
inline std::string predictor_name(std::size_t position) { return "x" + std::to_string(position + 1); }

// Each setting enters a stream's key as a word of its own.
StreamKey keyed(const StreamKey& key, const Layout& layout);
StreamKey keyed(const StreamKey& key, const ProcessSettings& process);
StreamKey keyed(const StreamKey& key, const Innovations& innovations);

}  // namespace bml
