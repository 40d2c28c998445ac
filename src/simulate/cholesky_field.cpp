// An exact field on a few thousand points, from the Cholesky factor of their correlation matrix.
#include <Eigen/Cholesky>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "simulate/kernel.hpp"
#include "simulate/process.hpp"

namespace bml {
namespace {

class CholeskyField final : public Process {
 public:
  CholeskyField(const Kernel& kernel, const Locations& locations) : lower_(locations.size(), locations.size()) {
    parallel_for(locations.size(), [&](Unit column) {
      for (Unit row = column; row < locations.size(); ++row)
        lower_(row, column) = correlation(kernel, locations, row, column);
      lower_(column, column) += diagonal_jitter;
    });
    if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(lower_).info() != Eigen::Success) {
      fail("the field's correlation matrix is singular to working precision. Add a nugget, or lower the range.");
    }
  }

  std::size_t inputs() const override { return lower_.rows(); }

  // From the last column back, each innovation is used before its place is needed. The draws share each column's read.
  void apply(std::span<std::vector<double>> draws) const override {
    const std::size_t size = inputs();
    for (std::size_t column = size; column-- > 0;) {
      const double* weights = lower_.col(column).data();
      for (std::vector<double>& values : draws) {
        const double innovation = std::exchange(values[column], 0);
        for (std::size_t row = column; row < size; ++row) values[row] += weights[row] * innovation;
      }
    }
  }

 private:
  Eigen::MatrixXd lower_;
};

}  // namespace

std::unique_ptr<Process> make_cholesky_field(const Kernel& kernel, const Locations& locations) {
  require_memory(8.0 * static_cast<double>(locations.size() * locations.size()), "this field", "Use fewer points.");
  return std::make_unique<CholeskyField>(kernel, locations);
}

}  // namespace bml
