#pragma once

#include <map>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "plot/chart.hpp"
#include "typeset/text_table.hpp"

namespace bml {

inline constexpr const char* report_file_name = "report.html";

// Maps the names of report.html and plots/*.svg to their contents.
using ReportFiles = std::map<std::string, std::string>;

// Gives an HTML fragment to embed in another page, such as a notebook. Its styles affect only these tables.
std::string html_tables(const std::vector<TextTable>& tables);

// One HTML page that needs no other file and runs no script. All text is escaped here.
class Page {
 public:
  Page(const std::string& title, const std::string& subtitle, bool lists_charts = false);

  // Starts a section, which may take `kilobytes` plus what earlier ones left unused. What does not fit is left out with
  // a note, which bounds the page's size.
  void section(const std::string& title, std::size_t kilobytes);
  void subheading(const std::string& title);
  void paragraph(const std::string& text);
  void code(const std::string& text);
  void table(const TextTable& table);
  // Adds a section with the summary's warnings and notes, and explains each kind of warning once.
  void warnings(const Json& summary);
  // Adds the charts that fit on the page, and keeps all of them as plots/<kind>-<title>.svg.
  void charts(const std::string& kind, const std::vector<Chart>& charts);

  ReportFiles finish();

 private:
  bool add_if_room(const std::string& html);
  void end_section();

  // It is null unless the charts are listed.
  Json listed_charts_;
  std::string head_;
  std::string contents_;
  std::string body_;
  std::size_t sections_ = 0;
  std::size_t room_ = 0;
  std::size_t plots_left_out_ = 0;
  bool is_cut_short_ = false;
  ReportFiles files_;
};

}  // namespace bml
