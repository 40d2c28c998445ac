#include <algorithm>

#include "core/checksum.hpp"
#include "core/random.hpp"
#include "input/column_view.hpp"
#include "input/packed_table.hpp"
#include "support/catch.hpp"
#include "support/requests.hpp"

namespace bml::test {
namespace {

bool are_same_tables(const Response& one, const Response& other) {
  const auto same_number = [](double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); };
  const auto same_column = [&](const ResultColumn& a, const ResultColumn& b) {
    return a.name == b.name && a.codes == b.codes && a.levels == b.levels &&
           std::ranges::equal(a.numbers, b.numbers, same_number);
  };
  return std::ranges::equal(one.tables, other.tables, [&](const auto& a, const auto& b) {
    return a.first == b.first && std::ranges::equal(a.second, b.second, same_column);
  });
}

}  // namespace

TEST_CASE("A response is saved, loaded and used to predict as a result folder is") {
  const Sales sales;
  const TemporaryFolder folder;
  std::vector<Link> links;
  std::vector<double> values;
  for (std::size_t row = 0; row < Sales::rows; ++row) {
    links.insert(links.end(), {{row, (row + 1) % Sales::rows}, {row, (row + 7) % Sales::rows}});
    values.insert(values.end(), {1, 3});
  }
  Request request = sales.request({"export.residuals=true", "model.formula=price ~ lag(rooms) + pool + street + grade",
                                   R"(neighbors={"file": "ring", "values": "file", "directed": true})"});
  request.tables["sales"].columns.push_back({"unused", sales.price});
  request.links = {{"ring", links}};
  request.link_values = {{"ring", values}};
  request.returns_plot_data = true;
  request.out = folder / "direct";
  const Response fit = run(request);
  CHECK(fit.columns_read.size() == 9);
  CHECK(fit.coefficients.back() == "gradepoor");
  CHECK(std::to_string(sales.ids.at(fit.rows.at(5))) == fit.tables.at("residuals")[0].levels.at(5));

  Request with_loans{.command = Command::save,
                     .tables = {{"sales", sales.view()}},
                     .links = request.links,
                     .out = folder / "saved",
                     .earlier = &fit,
                     .link_values = request.link_values};
  run(with_loans);
  for (const char* name : {"summary.json", "residuals.csv", "estimates.csv", "report.html"})
    CHECK(read_bytes(folder / "saved" / name) == read_bytes(folder / "direct" / name));
  const Response loaded = run({.command = Command::load, .folders = {folder / "saved"}});
  CHECK(are_same_tables(loaded, fit));
  CHECK(loaded.text == fit.text);
  CHECK(run({.config_file = folder / "saved/config.json"}).summary == fit.summary);

  with_loans.command = Command::predict;
  with_loans.out.clear();
  with_loans.new_data = "new";
  with_loans.tables["new"] = sales.view();
  CHECK(are_same_tables(run(with_loans), run({.command = Command::predict,
                                              .tables = {{"new", sales.view()}},
                                              .fit_folder = folder / "saved",
                                              .new_data = "new"})));
  values[0] = 2;
  CHECK_THAT(refusal([&] { run(with_loans); }), Contains("ring has changed"));
  folder.write("saved/estimates.csv", "term\n");
  CHECK_THAT(refusal([&] { run({.command = Command::load, .folders = {folder / "saved"}}); }),
             Contains("is not the file that run.json lists"));
}

TEST_CASE("A packed table comes back whole, and a damaged one is refused") {
  const Sales sales;
  std::string bytes;
  pack_table(sales.view(), [&](std::string_view part) { bytes += part; });
  CHECK(table_checksum(*unpack_table(bytes, "t.bml")) == table_checksum(sales.view()));

  RandomStream random{StreamKey(1)};
  const std::string body = bytes.substr(0, bytes.size() - checksum("").size());
  std::size_t refused = 0;
  for (std::size_t round = 0; round < 300; ++round) {
    std::string damaged = round % 2 == 0 ? body : body.substr(0, 1 + random.below(body.size()));
    damaged[random.below(std::min<std::size_t>(damaged.size(), round % 3 == 0 ? 80 : body.size()))] ^= 0x41;
    CHECK_THROWS_AS(unpack_table(damaged + checksum(body), "t.bml"), InputError);
    // With a checksum that fits, it may be read, but only within its bytes.
    try {
      table_checksum(*unpack_table(damaged + checksum(damaged), "t.bml"));
    } catch (const InputError&) {
      ++refused;
    }
  }
  CHECK(refused >= 150);
}

TEST_CASE("A column in braces gives a term without backticks") {
  const Sales sales;
  Request request = sales.request({R"(model.formula=price ~ {f(x, \})} * pool)"});
  request.tables["sales"].columns[4].name = "f(x, })";
  CHECK(run(request).coefficients ==
        std::vector<std::string>{"(Intercept)", "f(x, })", "poolTRUE", "f(x, }):poolTRUE"});
}

}  // namespace bml::test
