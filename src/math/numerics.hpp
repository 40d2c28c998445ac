#pragma once

#include <functional>

namespace bml {

// Finds a root of a continuous function to 13 digits. If rounding gives both ends one sign, returns the end nearer 0.
double root_between(const std::function<double(double)>& function, double low, double high);

// Finds the minimizer of a smooth function that has a single minimum, to about 8 digits.
double minimum_between(const std::function<double(double)>& function, double low, double high);

// Integrates a smooth function by Gauss-Legendre quadrature with 40 nodes.
double integral(const std::function<double(double)>& function, double low, double high);

}  // namespace bml
