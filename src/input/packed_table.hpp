#pragma once

#include <functional>
#include <memory>
#include <string>

#include "bml/table_view.hpp"

// A packed table is a binary file of typed columns, in which a saved fit keeps its data. See docs/outputs.md.
namespace bml {

inline constexpr const char* packed_extension = ".bml";

void pack_table(const TableView& table, const std::function<void(std::string_view)>& write);

// The columns point into storage that the pointer keeps alive. Refuses a file that is damaged or from a later version.
std::shared_ptr<const TableView> unpack_table(std::string bytes, const std::string& source);

}  // namespace bml
