#pragma once

#include "krige/rehearsal.hpp"

namespace bml {

// What a prediction adds to that of least squares, and the distribution of its error.
struct Forecast {
  // Equally likely errors, which stand for that distribution.
  static constexpr std::size_t node_count = 40;
  using Nodes = std::array<double, node_count>;

  double correction = 0;
  double se = 0;
  // The errors at the ends of the interval.
  double below = 0;
  double above = 0;
  Nodes errors{};
};

// Learns from a rehearsal how much of each correction to take, and how large the errors then are. Both depend on the
// gap, which is the kriging variance of the field.
class Calibration {
 public:
  // There must be some trials. `sill` is the gap far from all data.
  Calibration(std::span<const Trial> trials, double sill, double level);

  double correction(const Clues& clues) const;
  Forecast forecast(const Clues& clues) const;

 private:
  // The trials of about one gap. Their errors are standardized by the sd and the local scale.
  struct ErrorClass {
    double local_scale(const Clues& clues) const { return steady + rough * clues.roughness; }

    double gap = 0;
    double steady = 1;
    double rough = 0;
    Forecast standard{};
  };

  // Gives the weights of the shares at the least and the greatest gap. Beyond the rehearsal they fade toward the sill.
  std::array<double, 2> blend_at(double gap) const;
  void fit_shares(std::span<const Trial> trials);
  ErrorClass fit_class(std::span<const Trial> trials, double level) const;

  double sill_;
  std::array<double, 2> gaps_{};
  std::array<KrigedVariables::Values, 2> shares_{};
  std::vector<ErrorClass> classes_;
};

}  // namespace bml
