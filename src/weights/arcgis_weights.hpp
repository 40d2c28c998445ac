#pragma once

#include "input/inputs.hpp"
#include "weights/listed_links.hpp"

// ArcGIS writes weights as binary .swm or as .dbf. Messages cite their unit or record numbers in place of lines.
namespace bml {

std::string swm_id_column(std::string_view bytes, const std::string& source);
ListedLinks read_swm(std::string_view bytes, const std::string& source);

// A .dbf of weights has the columns id, NID (the neighbor's id) and optionally WEIGHT.
std::string dbf_id_column(const Path& file, Inputs& inputs);
ListedLinks read_dbf_weights(const Path& file, Inputs& inputs);

}  // namespace bml
