#pragma once

#include <functional>

namespace bml {

// Where a continuous function is 0, to 13 digits. If rounding leaves it one sign at both ends, the end nearer to 0.
double root_between(const std::function<double(double)>& function, double low, double high);

// Where a smooth function with one minimum is least, to about 8 digits.
double minimum_between(const std::function<double(double)>& function, double low, double high);

// Of a smooth function, by Gauss and Legendre's rule with 40 nodes.
double integral(const std::function<double(double)>& function, double low, double high);

}  // namespace bml
