#pragma once

#include <span>
#include <string>
#include <vector>

#include "bml/bml.hpp"
#include "core/random.hpp"
#include "system/path.hpp"

// A placebo takes one map's locations and predictors, and as its response the residuals of another map. So every true
// slope is 0, and the errors have a real pattern that no one chose.
namespace bml::placebos {

struct Map {
  // The data and the model of a fit's config, with paths relative to the folder.
  static Map read(const std::string& config, const Path& folder);

  std::size_t size() const { return residuals.size(); }
  // At most so many of its rows, at random.
  Map sample(std::size_t most, const StreamKey& key) const;

  // In the plane.
  Points points;
  std::vector<Predictor> predictors;
  // Of least squares.
  std::vector<double> residuals;
};

// Draws responses for the rows of a host from the residuals of donors, which have at least as many rows.
class Responses {
 public:
  // The maps must outlive it.
  Responses(const Map& host, std::vector<const Map*> donors, const StreamKey& key);

  // Each takes a random window of a donor, turned at random. Every second one also has the local error variance of the
  // host's own residuals.
  std::vector<double> operator()(std::size_t draw) const;

 private:
  const Map& host_;
  std::vector<const Map*> donors_;
  StreamKey key_;
  std::vector<double> local_scales_;
};

// How the headline did on one slope. Shares are of the draws.
struct SlopeScore {
  std::string term;
  double coverage;
  // The mean half-width, over the shortest fixed one that would have covered 95%.
  double length;
  double rmse;
  double rmse_of_pooled;
  // How often the within-between test marked it.
  double marked;
};

// How often the joint test of the slopes rejected, and how often Bonferroni's on the slopes' own p-values did.
struct Rejections {
  double joint;
  double bonferroni;
};

struct Score {
  std::vector<SlopeScore> slopes;
  Rejections with_no_slope;
  // One slope, in turn, is 1.5 of those shortest half-widths; or each slope is 0.8 of its own.
  Rejections with_one_slope;
  Rejections with_all_slopes;
  // For the sum and the difference of the first two slopes: the half-width that the covariance gives, over that of
  // bml's own interval, at the 5% and 95% points of the draws.
  std::pair<double, double> covariance_over_own;
};

// Fits each response with these options, and with the default neighbors.
Score score(const Map& host, const Responses& responses, std::size_t draws, Options options = {});

}  // namespace bml::placebos
