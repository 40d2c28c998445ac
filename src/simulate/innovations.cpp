#include "simulate/innovations.hpp"

#include <cmath>

#include <boost/random/student_t_distribution.hpp>

namespace bml {

void draw_innovations(const Innovations& innovations, const StreamKey& key, std::span<double> values) {
  const double shape = innovations.shape;
  if (innovations.type == Innovations::Type::student_t) {
    RandomStream random(key);
    boost::random::student_t_distribution<double> student(shape);
    const double scale = std::sqrt((shape - 2) / shape);
    for (double& value : values) value = scale * student(random);
    return;
  }
  draw_normals(key, values);
  if (innovations.type == Innovations::Type::lognormal) {
    // exp(s z - s^2 / 2) has mean 1 and variance exp(s^2) - 1.
    const double sd = std::sqrt(std::expm1(shape * shape));
    for (double& value : values) value = std::expm1(shape * value - shape * shape / 2) / sd;
  }
}

}  // namespace bml
