#include <fmt/format.h>
#include <unistd.h>

#include "support/catch.hpp"
#include "support/fit_folder.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

// Loads a page in headless Chromium, and returns what probe.js finds, with the console's messages among the faults.
Json findings_in_browser(std::string html) {
  // The page's own policy would block the probe, and hide what it is there to find.
  if (const std::size_t policy = html.find("Content-Security-Policy"); policy != std::string::npos)
    html.insert(policy, "No-");
  html.insert(html.find("<title>"), "<script>" + read_bytes(source_path("tests/browser/probe.js")) + "</script>");
  const TemporaryFolder folder;
  folder.write("page.html", html);
  const Outcome outcome = run_script(
      folder,
      fmt::format(
          "timeout 200 ${{BML_CHROMIUM:-chromium}} {} --headless --disable-gpu --disable-quic --no-first-run "
          "--disable-background-networking "
          "--disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile "
          "--enable-logging=stderr --dump-dom \"file://$PWD/page.html\"",
          geteuid() == 0 ? "--no-sandbox" : ""));
  INFO(outcome.err);
  REQUIRE_THAT(outcome.out, Contains("FINDINGS{"));
  const std::size_t begin = outcome.out.rfind("FINDINGS{") + 8;
  Json findings = Json::parse(outcome.out.substr(begin, outcome.out.rfind("END") - begin));
  if (const std::size_t message = outcome.err.find(":CONSOLE"); message != std::string::npos)
    findings["faults"].push_back("console: " + outcome.err.substr(message, 300));
  return findings;
}

// Runs bml, checks what must hold for every report, and returns the page's text.
std::string checked_report(const TemporaryFolder& folder, std::vector<std::string> arguments,
                           std::size_t least_charts) {
  arguments.insert(arguments.end(), {"--out", "out"});
  const Outcome outcome = run_bml(folder, arguments);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  const std::string html = read_bytes(folder / "out/report.html");
  CHECK(html.size() < 2'000'000);
  const Json findings = findings_in_browser(html);
  CHECK(findings["faults"] == Json::array());
  CHECK(findings["headings"][0] == "Warnings");
  CHECK(findings["charts"] >= least_charts);
  CHECK(result_checksums(folder / "out/plots").size() >= findings["charts"]);
  return findings["text"];
}

}  // namespace

TEST_CASE("The browser's probe finds each kind of fault") {
  const Json findings = findings_in_browser(
      R"(<!DOCTYPE html><title>t</title><img src="none.png"><script>none()</script><div style="width: 900px">x</div>
      <svg width="90" height="40"><path d="Mx"/><text y="20">one</text><text y="21">two</text><text x="85" y="9">three</text></svg>)");
  for (const char* kind : {"error: Uncaught", "request: <img", "script", "too wide", "overlap: one and two",
                           "clipped: three", "empty", "console"})
    CHECK_THAT(findings["faults"].dump(), Contains(kind));
}

TEST_CASE("The Lucas report loads cleanly in a browser") {
  const TemporaryFolder folder;
  CHECK_THAT(checked_report(folder, {"fit", source_path("configs/lucas.json")}, 27),
             Contains("Slopes within pairs differ") && Contains("-1.058"));
}

TEST_CASE("A fit's report shows a user's text as text, at any scale") {
  const FitFolder folder;
  const std::string script = "</title></svg><script>alert(1)</script>";
  const std::string image = "<img src=none.png>&amp; " + std::string(300, 'W');
  std::string csv = example_csv(600);
  folder.write("data.csv", csv.replace(0, csv.find('\n'), fmt::format("id,east,north,{},{},y", script, image)));
  const std::string formula = fmt::format("I(1e9 + y / 100) ~ `{}` + I(1e12 * `{}`)", script, image);
  CHECK_THAT(checked_report(folder, {"fit", "fit.json", "--set", "model.formula=" + formula}, 20),
             Contains(script) && Contains(image));
}

TEST_CASE("A fit without coordinates, and with one coding, has no empty panels") {
  const TemporaryFolder folder;
  const Json config{{"data", {{"file", source_path("configs/data/columbus.csv")}, {"id", "POLYID"}}},
                    {"model", {{"formula", "CRIME ~ INC"}}},
                    {"neighbors", {{"file", source_path("configs/data/columbus.gal")}}},
                    {"codings", {{"count", 1}, {"buffer", 0}}},
                    {"methods", {"single/fisher"}}};
  folder.write("fit.json", config.dump());
  CHECK_THAT(checked_report(folder, {"fit", "fit.json"}, 10),
             Contains("no coordinates") && Contains("at least two fitted codings"));
}

TEST_CASE("A study's report is sound with one scenario and one method") {
  const TemporaryFolder folder;
  folder.write(
      "study.json",
      R"({"design": {"layout": {"type": "lattice", "side": 15}}, "cases": [{"name": "<script>alert(1)</script>"}],
      "methods": ["besag/spread"], "replications": 50})");
  CHECK_THAT(checked_report(folder, {"study", "study.json"}, 20),
             Contains("<script>alert(1)</script>") && Contains("No method failed"));
}

TEST_CASE("A study's report is sound with 20 scenarios and with 200") {
  const TemporaryFolder folder;
  folder.write("study.json",
               R"({"design": {"layout": {"type": "lattice", "side": 10}}, "codings": {"count": 5}, "replications": 10,
      "vary": {"design.layout.side": [3, 10, 14, 20], "design.errors.sigma2": [1e-8, 0.1, 1, 10, 1000]}})");
  std::vector<std::string> arguments{"study", "study.json"};
  if (GENERATE(false, true)) arguments.insert(arguments.end(), {"--set", "vary.seed=[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]"});
  const std::string text = checked_report(folder, arguments, 80);
  CHECK_THAT(text, Contains("slope −0.5") && Contains("too_few_pairs"));
  CHECK_THAT(text, !Contains("To keep this page small"));
}

}  // namespace bml::test
