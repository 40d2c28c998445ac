#include "typeset/formats.hpp"

#include "support/catch.hpp"

namespace bml::test {
namespace {

const TextTable awkward_table{
    "y ~ a_b", {"", "95%"}, {{"[x] | *y* & <z>\\", "-1.5e-07**"}, {"é\n", "<1e-16"}, {"short"}}, 1, "A note."};

}  // namespace

TEST_CASE("Plain text lines its columns up by characters") {
  CHECK(typeset({awkward_table}, Format::text) ==
        "y ~ a_b\n"
        "                         95%\n"
        "[x] | *y* & <z>\\  -1.5e-07**\n"
        "é                     <1e-16\n"
        "short\n"
        "A note.\n");
}

TEST_CASE("Markdown keeps every cell as text") {
  CHECK(typeset({awkward_table}, Format::markdown) == R"(**y \~ a\_b**

|  | 95% |
|:--|--:|
| \[x\] \| \*y\* \& \<z\>\\ | -1.5e-07\*\* |
| é  | \<1e-16 |
| short |  |

A note.
)");
}

TEST_CASE("LaTeX escapes text and sets numbers as mathematics") {
  CHECK_THAT(typeset({awkward_table}, Format::latex),
             Contains(R"(\caption{y $\sim$ a\_b})") && Contains(R"(\begin{tabular}{lr}
\toprule
 & 95\% \\
\midrule
{[}x] $|$ {*}y{*} \& $<$z$>$\textbackslash{} & $-1.5{\times}{10^{-7}}{}^{**}$ \\
é  & $<1{\times}{10^{-16}}$ \\
short &  \\
\bottomrule)"));
}

TEST_CASE("A long LaTeX table is cut into floats that fit a page, with a new page after a dozen") {
  const TextTable long_table{"Long", {"head"}, std::vector<TextTable::Row>(32 * 12 + 1, {"row"}), 1, "A note."};
  const std::string text = typeset({long_table}, Format::latex);
  const auto times = [&](const std::string& piece) {
    std::size_t count = 0;
    for (std::size_t at = text.find(piece); at != std::string::npos; at = text.find(piece, at + 1)) ++count;
    return count;
  };
  CHECK(times("row \\\\") == long_table.rows.size());
  for (const char* piece : {"\\begin{table}", "head \\\\", "A note."}) CHECK(times(piece) == 13);
  for (const char* piece : {"Long (continued)", "\\addtocounter{table}{-1}"}) CHECK(times(piece) == 12);
  CHECK(times("\\clearpage") == 1);
  CHECK(times("XeLaTeX") == 0);
  CHECK_THAT(typeset({{"цена+a + b", {}, {}}}, Format::latex), Contains("XeLaTeX") && Contains("+\\allowbreak{}a + b"));
}

}  // namespace bml::test
