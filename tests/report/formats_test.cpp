#include "report/formats.hpp"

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

}  // namespace bml::test
