#include "page/page.hpp"

#include <set>
#include <utility>

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "page/chart_json.hpp"
#include "page/warning_text.hpp"
#include "plot/markup.hpp"
#include "summary/file_names.hpp"
#include "system/path.hpp"

namespace bml {
namespace {

constexpr std::string_view style_sheet = R"(
body { font: 16px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #1a1a1a; background: #fff; max-width: 1160px;
       margin: 0 auto; padding: 8px 14px 48px; overflow-wrap: break-word; }
h1 { font-size: 1.6em; margin-bottom: 0; }
h2 { font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #ccc; }
h3 { font-size: 1.05em; }
h2, h3, h2 + p { break-after: avoid; }
p, li { max-width: 50em; }
nav a { color: #0060a0; margin-right: 0.9em; display: inline-block; }
.warnings { list-style: none; padding: 0; }
.warnings li { background: #fff4e0; border-left: 5px solid #e69f00; padding: 8px 12px; margin: 8px 0; }
.warnings p { font-size: 0.875em; color: #444; margin: 6px 0 0; }
.remark { font-size: 0.875em; color: #444; margin: 6px 0; }
.table { overflow-x: auto; margin: 1em 0; }
.title { font-weight: 600; margin-bottom: -0.6em; break-after: avoid; }
table { border-collapse: collapse; font-size: 0.875em; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 8px; text-align: right; white-space: nowrap; border-bottom: 1px solid #e4e4e4; }
th { border-color: #888; white-space: normal; vertical-align: bottom; }
.t { text-align: left; white-space: normal; }
.long { overflow-wrap: anywhere; min-width: 10em; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(330px, 100%), 1fr)); gap: 14px 22px; }
.maps { grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); }
figure { margin: 0; max-width: 560px; break-inside: avoid; }
svg { display: block; width: 100%; height: auto; }
figcaption { font-size: 0.7em; color: #666; }
pre { font-size: 0.8em; background: #f6f6f6; padding: 10px; white-space: pre-wrap; }
@media (max-width: 600px) {
  table { font-size: 0.72em; }
  th, td { padding: 2px 4px; }
}
@media print {
  body { font-size: 10pt; padding: 0; }
  nav { display: none; }
  .table { overflow: visible; }
  table { font-size: 8pt; }
  th, td { padding: 1px 4px; }
  .plots { grid-template-columns: 1fr 1fr; }
}
)";

// Shortens and escapes text for the page, since a user's text may be of any length.
std::string shown_text(const std::string& text, std::size_t bytes = 3000) { return escaped(shortened(text, bytes)); }

// Keeps only ASCII letters and digits, joined by hyphens, so that no title can lead out of the folder.
std::string file_stem(const std::string& text) {
  std::string stem;
  for (const char letter : lower_case(text.substr(0, 90))) {
    const bool is_plain = (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9');
    if (is_plain || !stem.ends_with('-')) stem += is_plain ? letter : '-';
  }
  if (stem.ends_with('-')) stem.pop_back();
  return stem;
}

std::string row_html(const TextTable& table, const TextTable::Row& row, std::string_view tag) {
  std::string html = "<tr>";
  for (std::size_t column = 0; column < row.size(); ++column) {
    // A long name may break anywhere, or it would push the numbers off a phone's screen.
    const char* text_class = row[column].size() > 28 ? R"( class="t long")" : " class=t";
    html += fmt::format("<{}{}>{}", tag, column < table.text_columns ? text_class : "", shown_text(row[column], 200));
  }
  return html + "\n";
}

}  // namespace

std::string html_tables(const std::vector<TextTable>& tables) {
  std::string html =
      R"(<div class="bml"><style>.bml th, .bml td { text-align: right; } .bml .t { text-align: left; }</style>
)";
  for (const TextTable& table : tables) {
    if (!table.title.empty()) html += "<p><b>" + shown_text(table.title) + "</b></p>\n";
    html += "<table>" + (table.header.empty() ? "" : "<thead>" + row_html(table, table.header, "th")) + "<tbody>";
    for (const TextTable::Row& row : table.rows) html += row_html(table, row, "td");
    html += "</table>\n";
    if (!table.note.empty()) html += "<p><small>" + shown_text(table.note) + "</small></p>\n";
  }
  return html + "</div>\n";
}

Page::Page(const std::string& title, const std::string& subtitle, bool lists_charts)
    : listed_charts_(lists_charts ? Json::object() : Json()),
      head_(fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{0}: {1}</title>
<style>{2}</style>
<h1>{0}</h1>
<p>{3}</p>
)",
                        escaped(title), shown_text(subtitle, 100), style_sheet, shown_text(subtitle))) {}

bool Page::add_if_room(const std::string& html) {
  is_cut_short_ = is_cut_short_ || body_.size() + html.size() > room_;
  if (!is_cut_short_) body_ += html;
  return !is_cut_short_;
}

void Page::end_section() {
  if (!std::exchange(is_cut_short_, false)) return;
  const std::size_t plots = std::exchange(plots_left_out_, 0);
  body_ +=
      fmt::format("<p><em>To keep this page small, {}.</em></p>\n",
                  plots > 0 ? counted(plots, "more plot") + " of this section can be found only in the folder plots"
                            : "the rest is left to summary.json and the other result files");
}

void Page::section(const std::string& title, std::size_t kilobytes) {
  end_section();
  room_ += 1000 * kilobytes;
  contents_ += fmt::format("<a href=\"#section-{}\">{}</a>\n", ++sections_, escaped(title));
  body_ += fmt::format("<h2 id=\"section-{}\">{}</h2>\n", sections_, escaped(title));
}

void Page::subheading(const std::string& title) { add_if_room("<h3>" + shown_text(title, 200) + "</h3>\n"); }

void Page::paragraph(const std::string& text) { add_if_room("<p>" + shown_text(text) + "</p>\n"); }

void Page::code(const std::string& text) {
  if (!add_if_room("<pre>")) return;
  for (std::size_t begin = 0, end = 0; begin < text.size() && !is_cut_short_; begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    add_if_room(shown_text(text.substr(begin, end - begin)) + "\n");
  }
  body_ += "</pre>\n";
}

void Page::table(const TextTable& table) {
  if (table.rows.empty()) return;
  const std::string title = table.title.empty() ? "" : "<p class=title>" + shown_text(table.title) + "</p>";
  const std::string header = table.header.empty() ? "" : "<thead>" + row_html(table, table.header, "th");
  if (!add_if_room(title + "<div class=table><table>" + header + "<tbody>")) return;
  for (const TextTable::Row& row : table.rows) {
    if (!add_if_room(row_html(table, row, "td"))) break;
  }
  body_ += "</table></div>\n";
  if (!table.note.empty()) paragraph(table.note);
}

void Page::warnings(const Json& summary) {
  const auto messages = summary.at("warnings").get<std::vector<std::string>>();
  const auto codes = summary.value("warning_codes", std::vector<std::string>(messages.size()));
  section("Warnings", 80);
  if (messages.empty()) paragraph("There are none.");
  body_ += "<ul class=warnings>\n";
  std::set<std::string> explained;
  for (std::size_t index = 0; index < messages.size(); ++index) {
    const std::string& code = codes.at(index);
    const std::string why = explained.insert(code).second ? warning_explanation(code) : "";
    add_if_room("<li>" + shown_text(messages[index]) +
                (why.empty() ? "" : fmt::format("<p><code>{}</code> {}</p>", escaped(code), escaped(why))) + "</li>\n");
  }
  body_ += "</ul>\n";
  for (const std::string& note : summary.value("notes", std::vector<std::string>()))
    add_if_room("<p class=remark>Note: " + shown_text(note) + "</p>\n");
}

void Page::charts(const std::string& kind, const std::vector<Chart>& charts) {
  std::vector<std::string> drawn(charts.size());
  parallel_for(charts.size(), [&](std::size_t index) { drawn[index] = svg_of(charts[index]); });
  const bool is_open =
      !charts.empty() && add_if_room(charts[0].is_map ? "<div class=\"plots maps\">\n" : "<div class=plots>\n");
  for (std::size_t index = 0; index < charts.size(); ++index) {
    const std::string stem = fmt::format("{}/{}", plots_folder_name, file_stem(kind + "-" + charts[index].title));
    std::string name = stem + ".svg";
    for (int repeat = 2; files_.contains(name); ++repeat) name = fmt::format("{}-{}.svg", stem, repeat);
    if (!add_if_room(fmt::format("<figure>{}<figcaption>{}</figcaption></figure>\n", drawn[index], name)))
      ++plots_left_out_;
    files_[name] = std::move(drawn[index]);
    if (listed_charts_.is_object()) listed_charts_[Path(name).stem().string()] = chart_json(charts[index]);
  }
  if (is_open) body_ += "</div>\n";
}

ReportFiles Page::finish() {
  end_section();
  if (listed_charts_.is_object()) files_["charts.json"] = json_line(listed_charts_);
  files_[report_file_name] = head_ + "<nav>\n" + contents_ + "</nav>\n" + body_ + "</html>\n";
  return std::move(files_);
}

}  // namespace bml
