#pragma once

#include <string>
#include <string_view>

#include "plot/chart.hpp"

namespace bml {

// SVG elements, in pixels from the top left.
class Drawing {
 public:
  static constexpr double font_size = 11;

  enum class Anchor { start, middle, end };

  // `at` is on the baseline.
  void text(PlotPoint at, std::string_view text, Anchor anchor, std::string_view attributes = {});
  // The layer's points are in pixels.
  void layer(const Layer& layer);

  std::string svg(double width, double height, std::string_view title) const;

 private:
  void path(std::string_view steps, std::string_view attributes);
  void markers(const Layer& layer);

  std::string elements_;
};

}  // namespace bml
