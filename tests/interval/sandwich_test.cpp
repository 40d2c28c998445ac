#include <fmt/format.h>

#include "neighbors/near_products.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("The tree's sum over near rows is that over all couples") {
  const auto kernel = GENERATE(CutoffKernel::uniform, CutoffKernel::bartlett);
  const bool is_lattice = GENERATE(false, true);
  const double cutoff = GENERATE(0.3, 5.0, 100.0);
  Points points = is_lattice ? grid_points(19) : scattered_points(333, 4);
  points.geographic = !is_lattice;
  for (std::size_t row = 0; row < 30; ++row) {
    points.east.push_back(points.east[row % 7]);
    points.north.push_back(points.north[row % 7]);
  }
  const Locations locations = locate(points);
  const double reach = is_lattice ? cutoff : 111 * cutoff;
  const std::vector<double> draws = normal_values(5 * locations.size(), 1);
  const Eigen::Map<const Matrix> values(draws.data(), 5, locations.size());
  Matrix weights(locations.size(), locations.size());
  for (Unit a = 0; a < locations.size(); ++a) {
    for (Unit b = 0; b < locations.size(); ++b) {
      const double share = locations.distance(a, b) * (is_lattice ? 1 : 6376 / earth_radius_km) / reach;
      weights(a, b) = share > 1 ? 0 : kernel == CutoffKernel::uniform ? 1 : 1 - share;
    }
  }
  const auto write = [&](Unit unit, double* to) { std::copy_n(&draws[std::size_t{5} * unit], 5, to); };
  CHECK(near_products(locations, 5, write, reach, kernel).isApprox(values * weights * values.transpose(), 1e-10));
}

TEST_CASE("Conley's errors equal fixest's") {
  std::string csv = "lon,lat,price,age,TLA,syear\n";
  for (const CsvRow& row : read_csv(source_path("configs/data/lucas.csv"))) {
    if (!row.at("id").ends_with('0')) continue;
    csv += fmt::format("{},{},{},{},{},{}\n", std::stod(row.at("east")) / 80000 - 90,
                       std::stod(row.at("north")) / 100000 + 40, row.at("price"), row.at("age"), row.at("TLA"),
                       row.at("syear"));
  }
  const TemporaryFolder folder;
  folder.write("sales.csv", csv);
  for (const Json& expected : read_json(source_path("tests/reference/conley_fixest.json"))) {
    const Json config{{"data", {{"file", "sales.csv"}, {"coordinates", {"lon", "lat"}}, {"geographic", true}}},
                      {"model", {{"formula", expected["formula"]}}},
                      {"codings", {{"count", 1}}},
                      {"inference", {{"cutoff", expected["cutoff"]}}},
                      {"methods", {"ols/conley"}}};
    const FitInput input = load_fit(config.dump(), folder.path());
    const std::vector<Estimate> rows = analyze(input.frame, input.graph, input.options).methods[0].terms;
    for (std::size_t term = 0; term + 1 < rows.size(); ++term)
      CHECK_THAT(rows[term].se, WithinRel(expected["se"].at(rows[term].term).get<double>(), 1e-8));
  }
}

TEST_CASE("Conley's kernels agree with the reference, and a negative variance is named") {
  FitInput input = load_fit(R"({"data": {"file": "columbus.csv", "coordinates": ["X", "Y"]}, "inference": {"cutoff": 5},
      "model": {"formula": "CRIME ~ INC + HOVAL"}, "methods": ["ols/conley"]})",
                            source_path("configs/data"));
  const Json expected =
      read_json(source_path("tests/reference/long_range.json"))["cases"].front()["conley_se_cutoff_5"];
  for (const auto& [kernel, key] :
       {std::pair{CutoffKernel::bartlett, "bartlett"}, {CutoffKernel::uniform, "uniform"}}) {
    input.options.inference.kernel = kernel;
    const std::vector<Estimate> rows = analyze(input.frame, input.graph, input.options).methods[0].terms;
    for (std::size_t term = 0; term < 3; ++term)
      CHECK_THAT(rows[term].se, WithinRel(expected[key][term].get<double>(), 1e-8));
    CHECK(rows[0].df == 46);
  }
  input.options.inference.cutoff = 20;
  const Result result = analyze(input.frame, input.graph, input.options);
  const std::vector<Estimate>& rows = result.methods[0].terms;
  const auto negative = std::find_if(rows.begin(), rows.end(),
                                     [](const Estimate& row) { return row.status == Status::negative_variance; });
  REQUIRE(negative != rows.end());
  CHECK(std::isnan(negative->se));
  CHECK_THAT(warning(result.warnings, "negative_variance"), Contains(negative->term));

  CHECK_THAT(refusal([&] { analyze(input.frame, linked_neighbors(49, links_of(input.graph)), input.options); }),
             Contains("no coordinates"));
  input.options.inference.cutoff.reset();
  CHECK_THAT(refusal([&] { analyze(input.frame, input.graph, input.options); }), Contains("needs inference.cutoff"));
}

}  // namespace bml::test
