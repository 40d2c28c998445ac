#include "typeset/formats.hpp"

#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "core/wording.hpp"

namespace bml {
namespace {

template <class Convert>
std::string joined_cells(const TextTable& table, TextTable::Row row, std::string_view separator, Convert convert) {
  row.resize(table.columns());
  for (std::size_t column = 0; column < row.size(); ++column) row[column] = convert(row[column], column);
  return fmt::format("{}", fmt::join(row, separator));
}

std::string markdown_text(std::string_view text) {
  std::string result;
  for (const char letter : printable(text)) {
    if (std::string_view("\\`*_[]<>|&$~#").find(letter) != std::string_view::npos) result += '\\';
    result += letter;
  }
  return result;
}

std::string markdown_table(const TextTable& table) {
  const auto line = [&](const TextTable::Row& row) {
    return "| " +
           joined_cells(table, row, " | ", [](const std::string& cell, std::size_t) { return markdown_text(cell); }) +
           " |\n";
  };
  std::string text = table.title.empty() ? "" : "**" + markdown_text(table.title) + "**\n\n";
  text += line(table.header) + "|";
  for (std::size_t column = 0; column < table.columns(); ++column)
    text += column < table.text_columns ? ":--|" : "--:|";
  text += "\n";
  for (const TextTable::Row& row : table.rows) text += line(row);
  return table.note.empty() ? text : text + "\n" + markdown_text(table.note) + "\n";
}

std::string latex_text(std::string_view text) {
  std::string result;
  for (const char letter : printable(text)) {
    switch (letter) {
      case '\\': result += "\\textbackslash{}"; break;
      case '~': result += "$\\sim$"; break;
      case '^': result += "\\textasciicircum{}"; break;
      case '<':
      case '>':
      case '|': result += {'$', letter, '$'}; break;
      // After the end of a row, the first two would be read as its options. The others form ligatures.
      case '[':
      case '*':
      case '`':
      case '"': result += {'{', letter, '}'}; break;
      case '&':
      case '%':
      case '$':
      case '#':
      case '_':
      case '{':
      case '}': result += '\\'; [[fallthrough]];
      default: result += letter;
    }
  }
  return result;
}

// Sets a number in math mode, with true minus signs, powers of ten and raised stars.
std::string latex_number(const std::string& cell) {
  if (cell == "-") return "--";
  if (cell.empty() || cell.find_first_not_of("0123456789.-+e<*() ") != std::string::npos || cell[0] == 'e')
    return latex_text(cell);
  std::string result = "$";
  for (std::size_t at = 0; at < cell.size();) {
    std::size_t end = at + 1;
    if (cell[at] == 'e') {
      end = std::min(cell.find_first_not_of("0123456789+-", end), cell.size());
      result += fmt::format("{{\\times}}{{10^{{{}}}}}", std::strtol(cell.c_str() + at + 1, nullptr, 10));
    } else if (cell[at] == '*') {
      end = std::min(cell.find_first_not_of('*', end), cell.size());
      result += "{}^{" + cell.substr(at, end - at) + "}";
    } else {
      result += cell[at] == ' ' ? "\\ " : cell.substr(at, 1);
    }
    at = end;
  }
  return result + "$";
}

// Allows a break after each +, since a long formula may have no spaces to break at.
std::string latex_caption(std::string_view title) {
  std::string caption;
  for (const char letter : latex_text(title)) {
    if (caption.ends_with('+') && letter != ' ') caption += "\\allowbreak{}";
    caption += letter;
  }
  return "\\caption{" + caption + "}\n";
}

std::string latex_float(const TextTable& table) {
  const auto line = [&](const TextTable::Row& row, std::size_t text_columns) {
    return joined_cells(table, row, " & ",
                        [&](const std::string& cell, std::size_t column) {
                          return column < text_columns ? latex_text(cell) : latex_number(cell);
                        }) +
           " \\\\\n";
  };
  std::string text = "\\begin{table}[htbp]\n\\centering\\small\n";
  if (!table.title.empty()) text += latex_caption(table.title);
  std::string alignment(table.text_columns, 'l');
  alignment.resize(table.columns(), 'r');
  // This shrinks a table only if it is wider than the page.
  text += "\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n";
  text += "\\begin{tabular}{" + alignment + "}\n\\toprule\n";
  if (!table.header.empty()) text += line(table.header, table.columns()) + "\\midrule\n";
  for (const TextTable::Row& row : table.rows) text += line(row, table.text_columns);
  text += "\\bottomrule\n\\end{tabular}}\n";
  if (!table.note.empty()) text += "\\par\\smallskip\\footnotesize{}" + latex_text(table.note) + "\n";
  return text + "\\end{table}\n";
}

// A float cannot break across pages, so a long table becomes several with one number.
std::vector<std::string> latex_floats(const TextTable& table) {
  // This many rows fill a page at 12 points. The number is even, which keeps a standard error under its estimate.
  constexpr std::size_t most_rows = 32;
  std::vector<std::string> floats;
  for (std::size_t first = 0; first == 0 || first < table.rows.size(); first += most_rows) {
    TextTable part{table.title, table.header, {}, table.text_columns, table.note};
    part.rows.assign(table.rows.begin() + first, table.rows.begin() + std::min(first + most_rows, table.rows.size()));
    const bool continues_caption = first > 0 && !table.title.empty();
    if (continues_caption) part.title += " (continued)";
    floats.push_back((continues_caption ? "\\addtocounter{table}{-1}\n" : "") + latex_float(part));
  }
  return floats;
}

std::string latex_tables(const std::vector<TextTable>& tables) {
  // LaTeX gives up when too many floats wait for a page.
  constexpr std::size_t most_waiting = 12;
  std::string text;
  std::size_t count = 0;
  for (const TextTable& table : tables) {
    for (const std::string& part : latex_floats(table)) {
      if (count > 0) text += count % most_waiting == 0 ? "\n\\clearpage\n" : "\n";
      text += part;
      ++count;
    }
  }
  // In UTF-8, Greek and all later scripts start with a byte of 0xCD or more.
  const bool is_latin =
      std::all_of(text.begin(), text.end(), [](char byte) { return static_cast<unsigned char>(byte) < 0xCD; });
  return fmt::format("% Needs \\usepackage{{booktabs,graphicx}}{}.\n{}",
                     is_latin ? "" : ", and XeLaTeX or LuaLaTeX with a font that has these letters", text);
}

}  // namespace

std::string typeset(const std::vector<TextTable>& tables, Format format) {
  if (format == Format::latex) return latex_tables(tables);
  std::string text;
  for (std::size_t index = 0; index < tables.size(); ++index) {
    TextTable table = tables[index];
    // These tables stay together, so one note serves a run of them.
    if (index + 1 < tables.size() && tables[index + 1].note == table.note) table.note.clear();
    text += (index == 0 ? "" : "\n") + (format == Format::markdown ? markdown_table(table) : plain_text(table));
  }
  return text;
}

}  // namespace bml
