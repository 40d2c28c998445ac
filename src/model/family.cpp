#include "model/family.hpp"

#include <array>

namespace bml {

const FamilySpec& spec_of(Family family) {
#define BML_ENTRY(name) name##_family(),
  static const std::array table{BML_FAMILIES(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(family));
}

}  // namespace bml
