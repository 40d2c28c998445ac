#pragma once

#include "weights/listed_links.hpp"

// Weights as a matrix, in which 0 is no link.
namespace bml {

bool is_matrix_market(std::string_view text);
ListedLinks read_matrix_market(std::string_view text, const std::string& source);

// Nothing if the text is too narrow for a matrix, or has the header of a list of links.
std::optional<char> matrix_delimiter(std::string_view text,
                                     const std::function<bool(const std::vector<std::string>&)>& is_link_header);

// With or without the names of its rows and columns. Those that only count, such as V1, V2, are no ids.
ListedLinks read_square_matrix(std::string_view text, char delimiter, const std::string& source, const IdTest& is_id,
                               bool by_position);

}  // namespace bml
