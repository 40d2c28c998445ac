#pragma once

#include "predict/prediction.hpp"

namespace bml {

// A square of the map, with the means of the new rows in it. Degrees are projected to km.
struct PredictedSquare {
  Point2 center;
  double side;
  double prediction;
  // That of the interval.
  double width;
};

std::vector<PredictedSquare> predicted_squares(const Points& points, const std::vector<Prediction>& predictions);

// Draws the predictions and their widths side by side.
std::string prediction_maps_svg(const std::vector<PredictedSquare>& squares, bool is_geographic, double level);

}  // namespace bml
