#include "family/family.hpp"

#include <array>

#include "frame/response.hpp"

namespace bml {

const FamilySpec& spec_of(Family family) {
#define BML_ENTRY(name) name##_family(),
  static const std::array table{BML_FAMILIES(BML_ENTRY)};
#undef BML_ENTRY
  return table.at(static_cast<std::size_t>(family));
}

ResponseKind response_kind(Family family) {
  const std::optional<DiscreteMargin>& margin = spec_of(family).discrete;
  return !margin ? ResponseKind::continuous : margin->is_binary ? ResponseKind::binary : ResponseKind::count;
}

}  // namespace bml
