#include <bit>

#include <fmt/format.h>

#include "support/catch.hpp"
#include "support/input_case.hpp"
#include "support/program.hpp"

namespace bml::test {
namespace {

std::string little_endian(std::uint64_t value, std::size_t width) {
  std::string bytes;
  for (; bytes.size() < width; value >>= 8U) bytes += static_cast<char>(value & 0xFFU);
  return bytes;
}

std::string padded(std::string text, std::size_t width) {
  text.resize(width);
  return text;
}

// A Stata file of 60 rows: the floats e, n, y, x and trust, and the strL town. The first x is -99.9, and trust runs
// from 1 to 3 but for five values of 8.
struct StataFile {
  std::string bytes() const {
    const std::size_t name_width = release == 117 ? 33 : 129;
    const std::size_t count_width = release == 117 ? 4 : 8;
    std::string types;
    std::string names;
    std::string formats;
    std::string label_names;
    for (const std::string name : {"e", "n", "y", "x", "trust", "town"}) {
      types += little_endian(name == "town" ? 32768 : 65527, 2);
      names += padded(name, name_width);
      formats += padded(name == "town" ? "%9s" : "%9.0g", release == 117 ? 49 : 57);
      label_names += padded(name == "trust" ? name : "", name_width);
    }
    std::string data;
    for (int row = 0; row < 60; ++row) {
      for (const int value : {1 + row % 8, 1 + row / 8, row * row % 11})
        data += little_endian(std::bit_cast<std::uint32_t>(static_cast<float>(value)), 4);
      data += little_endian(std::bit_cast<std::uint32_t>(row == 0 ? -99.9F : static_cast<float>(row % 7) / 10), 4);
      data += little_endian(std::bit_cast<std::uint32_t>(static_cast<float>(row % 12 == 5 ? 8 : 1 + row % 3)), 4);
      data += little_endian(6, release == 117 ? 4 : 2) + little_endian(1 + row % 2, release == 117 ? 4 : 6);
    }
    std::string strings;
    for (std::size_t index = 1; index <= long_strings; ++index) {
      const std::string text = (index == 2 ? town : "Bern") + '\0';
      strings += "GSO" + little_endian(6, 4) + little_endian(index, count_width) + '\x82';
      strings += little_endian(text.size(), 4) + text;
    }
    std::string offsets;
    std::string codes;
    std::string texts;
    for (const auto& [code, label] : labels) {
      offsets += little_endian(texts.size(), 4);
      codes += little_endian(code, 4);
      texts += label + '\0';
    }
    const std::string set = little_endian(labels.size(), 4) + little_endian(texts.size(), 4) + offsets + codes + texts;
    const std::string header = fmt::format(
        "<stata_dta><header><release>{}</release><byteorder>LSF</byteorder><K>{}</K><N>{}</N><label>{}</label>"
        "<timestamp>{}</timestamp></header>",
        release, little_endian(6, 2), little_endian(60, count_width), padded("", release == 117 ? 1 : 2), '\0');
    const std::size_t start = header.size() + 123;
    std::string map = little_endian(0, 8) + little_endian(header.size(), 8);
    std::string body;
    for (const auto& [tag, part] : std::vector<std::pair<std::string, std::string>>{
             {"variable_types", types},
             {"varnames", names},
             {"sortlist", padded("", 14)},
             {"formats", formats},
             {"value_label_names", label_names},
             {"variable_labels", padded("", release == 117 ? 6 * 81 : 6 * 321)},
             {"characteristics", ""},
             {"data", data},
             {"strls", strings},
             {"value_labels",
              "<lbl>" + little_endian(set.size(), 4) + padded("trust", name_width + 3) + set + "</lbl>"}}) {
      map += little_endian(start + body.size(), 8);
      body += fmt::format("<{0}>{1}</{0}>", tag, part);
    }
    map += little_endian(start + body.size(), 8) + little_endian(start + body.size() + 12, 8);
    return header + "<map>" + map + "</map>" + body + "</stata_dta>";
  }

  int release = 118;
  std::string town = "Zürich";
  std::size_t long_strings = 2;
  std::map<std::uint64_t, std::string> labels{{1, "low"}, {2, "some"}, {3, "high"}, {8, "Don't know"}};
};

// Returns all that bml check says of the file.
std::string checked_file(const std::string& name, const std::string& bytes, const std::string& formula,
                         const Json& more = Json::object()) {
  const TemporaryFolder folder;
  folder.write(name, bytes);
  Json config{{"data", {{"file", name}, {"coordinates", {"e", "n"}}}}, {"model", {{"formula", formula}}}};
  config["data"].update(more);
  folder.write("fit.json", config.dump());
  const Outcome outcome = run_bml(folder, {"check", "fit.json"});
  return outcome.out + outcome.err;
}

}  // namespace

TEST_CASE("A 32-bit float equals the decimal that it was made from") {
  const std::string bytes = StataFile().bytes();
  CHECK_THAT(checked_file("d.dta", bytes, "y ~ x"), Contains("error:") && Contains("-99.9 in 1 row"));
  CHECK_THAT(checked_file("d.dta", bytes, "y ~ x", {{"missing", -99.9}}), Contains("59 used of 60"));
  CHECK_THAT(checked_file("d.dta", bytes, "y ~ x", {{"filter", "x >= 0 & x <= 0.2"}}), Contains("26 used of 60"));
}

TEST_CASE("A label for no answer is not fitted as its code") {
  StataFile file;
  if (GENERATE(false, true)) file.labels.erase(2);
  for (const char* formula : {"trust ~ y", "y ~ as.numeric(trust)", "y ~ lag(trust)", "y ~ I(trust >= 2)"}) {
    CHECK_THAT(checked_file("d.dta", file.bytes(), formula), Contains("error:") && Contains("know\" in 5 rows"));
    CHECK_THAT(checked_file("d.dta", file.bytes(), formula, {{"missing", "Don't know"}}), Contains("55 used of 60"));
  }
  CHECK_THAT(checked_file("d.dta", file.bytes(), "y ~ factor(trust)"), Contains("60 used of 60"));
}

TEST_CASE("Stata's text is decoded only where it is used and is not UTF-8") {
  const int release = GENERATE(117, 118);
  CHECK_THAT(checked_file("d.dta", StataFile{release}.bytes(), "y ~ town", {{"encoding", "latin1"}}),
             Contains("townZürich"));
  CHECK_THAT(checked_file("d.dta", StataFile{release, "Z\xFCrich"}.bytes(), "y ~ town"), Contains("townZürich"));
  CHECK_THAT(checked_file("d.dta", StataFile{release, "\x81"}.bytes(), "y ~ e"), Contains("60 used of 60"));
}

TEST_CASE("A Stata file may have millions of strLs") {
  CHECK_THAT(checked_file("d.dta", StataFile{.long_strings = 1'700'000}.bytes(), "y ~ town"), Contains("townZürich"));
}

TEST_CASE("A statistical file that lacks its last bytes is refused") {
  const std::string name = std::string("labelled.") + GENERATE("dta", "sav", "sas7bdat", "xpt");
  const std::string bytes = read_bytes(source_path("tests/reference/" + name));
  for (const std::size_t lost : {20, 40, 80, 333}) {
    CAPTURE(name, lost);
    CHECK_THAT(checked_file(name, bytes.substr(0, bytes.size() - lost), "y ~ wall"), Contains("error:"));
  }
}

TEST_CASE("One table of a transport file is read, and data.layer chooses it") {
  const std::string one = read_bytes(source_path("tests/reference/labelled.xpt"));
  constexpr std::size_t library_header = 240;
  std::string other = one.substr(library_header);
  other.replace(168, 8, "other   ");
  CHECK_THAT(checked_file("d.xpt", one + other, "y ~ e"), Contains("error:") && Contains("data.layer"));
  for (const char* table : {"labelled", "other"})
    CHECK_THAT(checked_file("d.xpt", one + other, "y ~ e", {{"layer", table}}), Contains("60 used of 60"));
}

TEST_CASE("New rows get their groups' effects by label, whatever codes their own file has") {
  const InputCase fit("predict-absorbed-codes", GENERATE("seed=1", "model.formula=y ~ x + region"));
  const std::string coded = source_path("tests/reference/cases/predict-absorbed-codes/new.dta");
  const auto trends_of = [&](const std::string& file) {
    REQUIRE(run_bml(fit, {"predict", "out", file, "--method", "ols", "--out", "p.csv"}).status == 0);
    const std::vector<CsvRow> rows = read_csv(fit / "p.csv");
    return std::vector{std::stod(rows.at(0).at("trend")), std::stod(rows.at(1).at("trend"))};
  };
  CHECK_THAT(trends_of(coded), Catch::Matchers::Approx(std::vector{29.8995, 39.9089}).margin(1e-4));
  const std::vector<double> by_label =
      trends_of(fit.write("new.csv", "east,north,x,region\n1,1,0,South\n1,1,0,West\n"));
  CHECK_THAT(by_label[1] - by_label[0], WithinAbs(10, 0.5));
  CHECK(trends_of(fit.write("new.csv", "east,north,x,region\n1,1,0,2\n1,1,0,3\n")) == by_label);
}

}  // namespace bml::test
