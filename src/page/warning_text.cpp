#include "page/warning_text.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/wording.hpp"
#include "typeset/text_table.hpp"

namespace bml {

std::string brief_warning(const Warning& warning) {
  const std::string message = printable(warning.message);
  const std::size_t last_stop = message.rfind(". ");
  const bool has_advice = last_stop != std::string::npos && message.size() - last_stop < 200;
  const std::string advice = has_advice ? message.substr(last_stop + 1) : "";
  const std::string finding = message.substr(0, message.size() - advice.size());
  for (std::size_t bytes = std::min<std::size_t>(finding.size(), 330);; bytes -= 10) {
    std::string text = fmt::format("warning: {}{} [{}]", shortened(finding, bytes), advice, warning.code);
    const std::string lines = wrapped(text);
    if ((std::count(lines.begin(), lines.end(), '\n') <= 3 && text.size() <= 330) || bytes < 20) return text;
  }
}

std::string warning_explanation(std::string_view code) {
  constexpr std::string_view page =
#include <warnings_page.inc>
      ;
  const std::string heading = fmt::format("\n### {}\n\n", code);
  const std::size_t found = page.find(heading);
  if (found == std::string_view::npos) return "";
  const std::string_view rest = page.substr(found + heading.size());
  std::string text(rest.substr(0, std::min(rest.find("\n\n"), rest.size() - 1)));
  std::erase(text, '`');
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text;
}

}  // namespace bml
