// An exact field on a lattice: on a large enough torus the covariance is circulant, and the FFT gives its square root.
#include <algorithm>
#include <cmath>
#include <complex>

#include <unsupported/Eigen/FFT>

#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "simulate/kernel.hpp"
#include "simulate/process.hpp"

namespace bml {
namespace {

using Complex = std::complex<double>;

// The next multiple of 4 with no prime factor above 5, where the FFT is fast.
std::size_t smooth_length(std::size_t least) {
  for (std::size_t length = std::max<std::size_t>(4, (least + 3) / 4 * 4);; length += 4) {
    std::size_t rest = length;
    for (const std::size_t prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return length;
  }
}

struct Torus {
  std::size_t size() const { return width * height; }
  // A real signal's spectrum is symmetric, so half of the columns hold all of it.
  std::size_t half_width() const { return width / 2 + 1; }

  // Column by column.
  std::vector<Complex> spectrum(const std::vector<double>& values) const {
    std::vector<Complex> result(half_width() * height);
    over_lines(height, [&](Eigen::FFT<double>& fft, Complex* line, std::size_t row) {
      fft.fwd(line, &values[row * width], width);
      for (std::size_t column = 0; column < half_width(); ++column) result[column * height + row] = line[column];
    });
    over_lines(half_width(), [&](Eigen::FFT<double>& fft, Complex* line, std::size_t column) {
      fft.fwd(line, &result[column * height], height);
      std::copy_n(line, height, &result[column * height]);
    });
    return result;
  }

  // The first `rows` rows of the signal.
  std::vector<double> signal(std::vector<Complex> spectrum, std::size_t rows) const {
    over_lines(half_width(), [&](Eigen::FFT<double>& fft, Complex* line, std::size_t column) {
      fft.inv(line, &spectrum[column * height], height);
      std::copy_n(line, height, &spectrum[column * height]);
    });
    std::vector<double> values(rows * width);
    over_lines(rows, [&](Eigen::FFT<double>& fft, Complex* line, std::size_t row) {
      for (std::size_t column = 0; column < half_width(); ++column) line[column] = spectrum[column * height + row];
      fft.inv(&values[row * width], line, width);
    });
    return values;
  }

  template <class Body>
  void over_lines(std::size_t count, Body body) const {
    parallel_chunks(count, 256, [&](Chunk chunk) {
      Eigen::FFT<double> fft;
      fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
      std::vector<Complex> line(std::max(width, height));
      for (std::size_t index = chunk.begin; index < chunk.end; ++index) body(fft, line.data(), index);
    });
  }

  std::size_t width;
  std::size_t height;
};

double covariance_on(const Torus& torus, const Kernel& kernel, std::size_t row, std::size_t column) {
  const double distance = std::hypot(std::min(column, torus.width - column), std::min(row, torus.height - row));
  return row + column == 0 ? 1 : correlation(kernel, distance);
}

// The eigenvalues along one axis are the spectrum of the rows' sums. They show most tori that are too small, and need
// no memory to speak of.
bool is_plainly_too_small(const Torus& torus, const Kernel& kernel) {
  std::vector<double> sums(torus.height);
  parallel_for(torus.height / 2 + 1, [&](std::size_t row) {
    for (std::size_t column = 0; column <= torus.width / 2; ++column)
      sums[row] += (column % (torus.width / 2) == 0 ? 1 : 2) * covariance_on(torus, kernel, row, column);
    sums[(torus.height - row) % torus.height] = sums[row];
  });
  std::vector<Complex> eigenvalues;
  Eigen::FFT<double>().fwd(eigenvalues, sums);
  return std::any_of(eigenvalues.begin(), eigenvalues.end(),
                     [&](Complex value) { return value.real() < -1e-11 * eigenvalues[0].real(); });
}

// The roots of the covariance's eigenvalues on the torus, or nothing if one is negative beyond rounding.
std::vector<double> root_spectrum(const Kernel& kernel, const Torus& torus) {
  if (is_plainly_too_small(torus, kernel)) return {};
  require_memory(32.0 * static_cast<double>(torus.size()), "this field", "Use a smaller lattice or range.");
  std::vector<double> covariances(torus.size());
  parallel_each(torus.size(), [&](std::size_t cell) {
    covariances[cell] = covariance_on(torus, kernel, cell / torus.width, cell % torus.width);
  });
  const std::vector<Complex> eigenvalues = torus.spectrum(covariances);
  std::vector<double> roots;
  for (const Complex value : eigenvalues) {
    if (value.real() < -1e-13 * eigenvalues[0].real()) return {};
    roots.push_back(std::sqrt(std::max(0.0, value.real())));
  }
  return roots;
}

class CirculantField final : public Process {
 public:
  CirculantField(const Torus& torus, std::vector<double> roots, const Layout& lattice, const Locations& locations)
      : columns_(lattice.columns),
        rows_(lattice.size / lattice.columns),
        locations_(locations),
        torus_(torus),
        roots_(std::move(roots)) {}

  std::size_t inputs() const override { return torus_.size(); }

  // A moving average of real innovations, so that their skewness and tails carry over.
  void apply(std::span<std::vector<double>> draws) const override {
    for (std::vector<double>& values : draws) {
      std::vector<Complex> spectrum = torus_.spectrum(values);
      for (std::size_t index = 0; index < spectrum.size(); ++index) spectrum[index] *= roots_[index];
      const std::vector<double> field = torus_.signal(std::move(spectrum), rows_);
      values = std::vector<double>(locations_.size());
      for (Unit unit = 0; unit < values.size(); ++unit) {
        const Unit cell = locations_.row_of_unit[unit];
        values[unit] = field[cell / columns_ * torus_.width + cell % columns_];
      }
    }
  }

 private:
  std::size_t columns_;
  std::size_t rows_;
  const Locations& locations_;
  Torus torus_;
  std::vector<double> roots_;
};

// Tries ever larger tori. Gives nothing where a range far beyond a small lattice needs more cells than the dense factor
// has entries.
std::optional<Torus> first_torus(const Kernel& kernel, const Layout& lattice,
                                 const std::function<bool(const Torus&)>& suits) {
  const std::size_t most_cells = std::max<std::size_t>(1U << 26U, 16 * lattice.size);
  Torus torus{};
  for (std::size_t least = 1;; least = std::min(torus.width, torus.height) * 5 / 4) {
    torus = {smooth_length(std::max(least, 2 * (lattice.columns - 1))),
             smooth_length(std::max(least, 2 * (lattice.size / lattice.columns - 1)))};
    if (lattice.size <= most_exact_field_points &&
        torus.size() > std::max<std::size_t>(1U << 20U, lattice.size * lattice.size))
      return std::nullopt;
    if (torus.size() > most_cells) {
      fail(
          "a field with range {} needs a torus of more than {} cells to be exact on this lattice. Lower the range, "
          "or add a nugget.",
          kernel.range, grouped(most_cells));
    }
    if (suits(torus)) return torus;
  }
}

}  // namespace

std::unique_ptr<Process> make_circulant_field(const Kernel& kernel, const Layout& lattice, const Locations& locations) {
  std::vector<double> roots;
  const auto torus = first_torus(kernel, lattice, [&](const Torus& next) {
    roots = root_spectrum(kernel, next);
    return !roots.empty();
  });
  if (!torus) return make_cholesky_field(kernel, locations);
  return std::make_unique<CirculantField>(*torus, std::move(roots), lattice, locations);
}

std::size_t least_torus_cells(const Kernel& kernel, const Layout& lattice) {
  const auto torus =
      first_torus(kernel, lattice, [&](const Torus& next) { return !is_plainly_too_small(next, kernel); });
  return torus ? torus->size() : 0;
}

}  // namespace bml
