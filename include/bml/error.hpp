#pragma once

#include <stdexcept>

#include "bml/export.hpp"

namespace bml {

/// The data or the options cannot be used. The message says where, what, and what to do.
class BML_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace bml
