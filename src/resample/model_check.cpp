#include "resample/model_check.hpp"

#include "estimate/basis.hpp"

namespace bml {

void check_model(const Frame& frame) {
  const Locations locations = in_row_order(frame.response.size());
  Basis(frame, locations).set_response(frame.response);
}

}  // namespace bml
