#pragma once

#include <array>
#include <string>
#include <vector>

#include "typeset/text_table.hpp"

namespace bml {

// The first three set rounded tables for a reader. The last two give every digit to a program.
enum class Format { text, markdown, latex, csv, json };
inline constexpr auto format_names = std::to_array<std::string_view>({"text", "markdown", "latex", "csv", "json"});

// Renders tables as text, Markdown or LaTeX. LaTeX tables need the packages booktabs and graphicx.
std::string typeset(const std::vector<TextTable>& tables, Format format);

}  // namespace bml
