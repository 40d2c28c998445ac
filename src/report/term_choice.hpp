#pragma once

#include <string>
#include <vector>

#include "config/json.hpp"

namespace bml {

// The options of `bml table` that choose and name its rows, as they were typed.
struct TermChoice {
  // A pattern is a term, a factor or its column, or text with the wildcard *. Commas outside brackets separate
  // patterns.
  std::vector<std::string> keep;
  std::vector<std::string> drop;
  // Each label has the form TERM=TEXT.
  std::vector<std::string> labels;
};

// Splits the texts at their commas, except those within brackets or quotes.
std::vector<std::string> list_items(const std::vector<std::string>& texts);

// Takes the unwanted rows out of the models, and gives each model its "dropped_factors" and "labels". Refuses a pattern
// or a label that matches nothing.
void choose_terms(std::vector<Json>& models, const TermChoice& choice);

// The column that a factor such as relevel(factor(year), 2) is made from, or else the factor itself.
std::string column_of_factor(const std::string& factor);

}  // namespace bml
