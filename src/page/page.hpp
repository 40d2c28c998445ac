#pragma once

#include <map>
#include <string>
#include <vector>

#include "config/json.hpp"
#include "plot/chart.hpp"
#include "typeset/text_table.hpp"

namespace bml {

inline constexpr const char* report_file_name = "report.html";

// report.html and plots/*.svg, by name.
using ReportFiles = std::map<std::string, std::string>;

// As a part of another's page, such as a notebook, with no styles but their own.
std::string html_tables(const std::vector<TextTable>& tables);

// One HTML page that needs no other file and runs no script. All text is escaped here.
class Page {
 public:
  Page(const std::string& title, const std::string& subtitle);

  // A section may take so many kilobytes, and what earlier ones left unused. What does not fit is left out with a note,
  // which bounds the page's size.
  void section(const std::string& title, std::size_t kilobytes);
  void subheading(const std::string& title);
  void paragraph(const std::string& text);
  void code(const std::string& text);
  void table(const TextTable& table);
  // Those of a summary, in a section of their own, each kind with its explanation.
  void warnings(const Json& summary);
  // Also as plots/<kind>-<its title>.svg, whether or not they fit.
  void charts(const std::string& kind, const std::vector<Chart>& charts);

  ReportFiles finish();

 private:
  bool add_if_room(const std::string& html);
  void end_section();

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
