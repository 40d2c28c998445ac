#pragma once

#include "weights/listed_links.hpp"

// These functions read weights stored as a matrix, in which 0 means no link.
namespace bml {

bool is_matrix_market(std::string_view text);
ListedLinks read_matrix_market(std::string_view text, const std::string& source);

// Finds a matrix's delimiter. Returns nothing if the text has too few columns, or the header of a list of links.
std::optional<char> matrix_delimiter(std::string_view text,
                                     const std::function<bool(const std::vector<std::string>&)>& is_link_header);

// Reads a dense matrix with or without row and column names. Default names such as V1, V2 are not taken as ids.
ListedLinks read_square_matrix(std::string_view text, char delimiter, const std::string& source, const IdTest& is_id,
                               bool by_position);

}  // namespace bml
