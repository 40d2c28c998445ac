#include "bml/bml.hpp"

namespace bml {

std::string_view version() { return BML_VERSION; }

}  // namespace bml
