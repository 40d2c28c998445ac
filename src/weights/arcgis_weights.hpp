#pragma once

#include "input/inputs.hpp"
#include "weights/listed_links.hpp"

// The two forms in which ArcGIS writes weights. Their units or records are counted in place of lines.
namespace bml {

std::string swm_id_column(std::string_view bytes, const std::string& source);
ListedLinks read_swm(std::string_view bytes, const std::string& source);

// A table of the id, NID and perhaps WEIGHT.
std::string dbf_id_column(const std::filesystem::path& file, Inputs& inputs);
ListedLinks read_dbf_weights(const std::filesystem::path& file, Inputs& inputs);

}  // namespace bml
