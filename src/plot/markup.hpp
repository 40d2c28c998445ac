#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bml {

// UTF-8 text as HTML or XML shows it, in an element or in a quoted attribute.
std::string escaped(std::string_view text);

// In pixels. There are no font metrics here, so this is on the generous side for common sans-serif faces.
double text_width(std::string_view text, double font_size);

// Cut to a width, with an ellipsis.
std::string fitted(std::string_view text, double font_size, double width);

// Broken at spaces into at most so many lines of a width.
std::vector<std::string> fitted_lines(std::string_view text, double font_size, double width, std::size_t most_lines);

}  // namespace bml
