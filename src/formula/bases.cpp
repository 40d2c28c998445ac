#include "formula/bases.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/machine.hpp"
#include "formula/arguments.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

using BasisColumns = std::vector<std::vector<double>>;

constexpr std::size_t most_spline_degree = 10;
constexpr std::size_t most_basis_columns = 200;

BasisColumns empty_columns(std::size_t count, std::size_t rows, const Expression& call) {
  require_memory(8.0 * static_cast<double>(count * rows), deparse(call), "Give it fewer columns.");
  return {count, std::vector<double>(rows)};
}

// Orthogonal polynomials follow p[j + 1] = (x - a[j]) p[j] - b[j] p[j - 1], each of length 1 over the estimation data.
// The Lesson stores the length of the constant, and then for each degree a[j] and the length before scaling.
BasisColumns polynomials(const Expression& call, const std::vector<double>& x, const Scope& scope) {
  const Arguments arguments(call, {"x", "degree", "raw"}, 1, scope);
  const std::size_t degree = arguments.has("degree") ? arguments.count("degree", 1, 25) : 1;
  BasisColumns columns = empty_columns(degree, x.size(), call);
  if (arguments.flag("raw", false)) {
    for (std::size_t power = 1; power <= degree; ++power)
      std::ranges::transform(x, columns[power - 1].begin(),
                             [&](double value) { return std::pow(value, static_cast<double>(power)); });
    return columns;
  }
  const auto recur = [&](std::vector<double> known) {
    const bool learns = known.empty();
    if (learns) known.push_back(std::sqrt(static_cast<double>(x.size())));
    const std::vector<double> constant(x.size(), 1 / known[0]);
    for (std::size_t step = 0; step < degree; ++step) {
      const std::vector<double>& last = step == 0 ? constant : columns[step - 1];
      const std::vector<double>& before = step < 2 ? constant : columns[step - 2];
      std::vector<double>& next = columns[step];
      if (learns) {
        double shift = 0;
        for (std::size_t row = 0; row < x.size(); ++row) shift += (x[row] - x[0]) * last[row] * last[row];
        known.push_back(x[0] + shift);
      }
      for (std::size_t row = 0; row < x.size(); ++row)
        next[row] = (x[row] - known[2 * step + 1]) * last[row] - (step == 0 ? 0 : known[2 * step] * before[row]);
      if (learns) known.push_back(std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.0)));
      for (double& value : next) value /= known[2 * step + 2];
    }
    return known;
  };
  recur(scope
            .learn(call,
                   [&] {
                     std::vector<double> distinct = sorted_values(x);
                     if (std::unique(distinct.begin(), distinct.end()) - distinct.begin() <=
                         static_cast<std::ptrdiff_t>(degree))
                       arguments.refuse("the degree must be below the number of different values");
                     return Lesson{recur({})};
                   })
            .numbers);
  return columns;
}

// A B-spline basis. Beyond either boundary, the nearest polynomial piece is extrapolated.
class Splines {
 public:
  // The knots start and end with the boundaries.
  Splines(const std::vector<double>& knots, std::size_t degree) : knots_(degree, knots[0]), degree_(degree) {
    knots_.insert(knots_.end(), knots.begin(), knots.end());
    knots_.insert(knots_.end(), degree, knots.back());
  }

  std::size_t count() const { return knots_.size() - degree_ - 1; }

  // Adds `times` the given derivative of each spline at x to `sums`, by the recursion of Cox and de Boor.
  void add(double x, std::size_t derivative, double times, std::vector<double>& sums) const {
    const std::size_t span =
        std::upper_bound(knots_.data() + degree_ + 1, knots_.data() + count(), x) - knots_.data() - 1;
    std::array<double, most_spline_degree + 1> values{times};
    for (std::size_t degree = 1; degree <= degree_; ++degree) {
      double carried = 0;
      for (std::size_t place = 0; place < degree; ++place) {
        const double left = knots_[span + place + 1 - degree];
        const double right = knots_[span + place + 1];
        const double share = values[place] / (right - left);
        const bool differentiates = degree + derivative > degree_;
        values[place] = carried + share * (differentiates ? -static_cast<double>(degree) : right - x);
        carried = share * (differentiates ? static_cast<double>(degree) : x - left);
      }
      values[degree] = carried;
    }
    for (std::size_t place = 0; place <= degree_; ++place) sums[span - degree_ + place] += values[place];
  }

 private:
  std::vector<double> knots_;
  std::size_t degree_;
};

// Returns the knots with both boundaries. Unless given, df - least_df inner knots lie at quantiles of x between them.
std::vector<double> knots_for(const Arguments& arguments, const std::vector<double>& x, std::size_t least_df) {
  std::vector<double> sorted = sorted_values(x);
  std::vector<double> knots = arguments.has("Boundary.knots")
                                  ? sorted_values(arguments.numbers("Boundary.knots"))
                                  : std::vector{sorted_quantile(sorted, 0), sorted_quantile(sorted, 1)};
  if (knots.size() != 2 || !(knots[0] < knots[1] && std::isfinite(knots[1] - knots[0])))
    arguments.refuse("the values, or Boundary.knots, must span a range");
  std::erase_if(sorted, [&](double value) { return value < knots[0] || value > knots[1]; });
  std::vector<double> inner =
      arguments.has("knots") ? sorted_values(arguments.numbers("knots")) : std::vector<double>();
  const std::size_t wanted = arguments.has("df") && !arguments.has("knots")
                                 ? arguments.count("df", least_df, most_basis_columns) - least_df
                                 : 0;
  for (std::size_t knot = 1; knot <= wanted; ++knot)
    inner.push_back(sorted_quantile(sorted, static_cast<double>(knot) / static_cast<double>(wanted + 1)));
  if (inner.size() > most_basis_columns) arguments.refuse("there are more than 200 knots");
  if (!inner.empty() && !(inner[0] > knots[0] && inner.back() < knots[1])) {
    arguments.refuse(
        wanted > 0
            ? "so many rows have the least or the greatest value that a knot falls on it. Lower df, or give knots"
            : "the knots must lie within the range of the values");
  }
  knots.insert(knots.begin() + 1, inner.begin(), inner.end());
  return knots;
}

// Applies a Householder reflection to the entries from `first` on, as a QR decomposition does.
void reflect(const std::vector<double>& axis, std::size_t first, std::vector<double>& values) {
  const double along =
      std::inner_product(axis.data() + first, axis.data() + axis.size(), values.data() + first, 0.0) / axis[first];
  for (std::size_t place = first; place < values.size(); ++place) values[place] -= along * axis[place];
}

// A natural spline has no curvature at its boundaries, and is straight beyond them. R's basis is what the QR of those
// two conditions leaves of the B-splines.
BasisColumns splines(const Expression& call, const std::vector<double>& x, const Scope& scope) {
  const bool is_natural = call.word == "ns";
  const Arguments arguments =
      is_natural ? Arguments(call, {"x", "df", "knots", "intercept", "Boundary.knots"}, 1, scope)
                 : Arguments(call, {"x", "df", "knots", "degree", "intercept", "Boundary.knots"}, 1, scope);
  const std::size_t degree =
      !is_natural && arguments.has("degree") ? arguments.count("degree", 1, most_spline_degree) : 3;
  const std::size_t skipped = arguments.flag("intercept", false) ? 0 : 1;
  const std::size_t conditions = is_natural ? 2 : 0;
  const std::vector<double> knots =
      scope.learn(call, [&] { return Lesson{knots_for(arguments, x, degree + 1 - skipped - conditions)}; }).numbers;
  const Splines basis(knots, degree);

  BasisColumns axes(conditions, std::vector<double>(basis.count()));
  for (std::size_t end = 0; end < conditions; ++end) {
    std::vector<double>& axis = axes[end];
    const std::size_t first = skipped + end;
    basis.add(end == 0 ? knots[0] : knots.back(), 2, 1, axis);
    if (end == 1) reflect(axes[0], skipped, axis);
    const double length =
        std::sqrt(std::inner_product(axis.data() + first, axis.data() + axis.size(), axis.data() + first, 0.0));
    const double divisor = axis[first] < 0 ? -length : length;
    for (double& value : axis) value /= divisor;
    axis[first] += 1;
  }
  BasisColumns columns = empty_columns(basis.count() - skipped - conditions, x.size(), call);
  parallel_chunks(x.size(), 4096, [&](Chunk chunk) {
    std::vector<double> values;
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      values.assign(basis.count(), 0);
      const double within = is_natural ? std::clamp(x[row], knots[0], knots.back()) : x[row];
      basis.add(within, 0, 1, values);
      if (within != x[row]) basis.add(within, 1, x[row] - within, values);
      for (std::size_t end = 0; end < conditions; ++end) reflect(axes[end], skipped + end, values);
      for (std::size_t column = 0; column < columns.size(); ++column)
        columns[column][row] = values[skipped + conditions + column];
    }
  });
  return columns;
}

}  // namespace

bool is_basis(const Expression& expression) {
  return expression.is_call("poly") || expression.is_call("ns") || expression.is_call("bs");
}

BasisColumns basis_columns(const Expression& call, const std::vector<double>& values, const Scope& scope) {
  return call.word == "poly" ? polynomials(call, values, scope) : splines(call, values, scope);
}

}  // namespace bml
