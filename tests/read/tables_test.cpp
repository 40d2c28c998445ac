#include <array>

#include <boost/crc.hpp>
#include <fmt/format.h>

#include "bml/bml.hpp"
#include "core/random.hpp"
#include "input/text_encoding.hpp"
#include "read/delimited_file.hpp"
#include "read/table_reader.hpp"
#include "support/catch.hpp"
#include "support/examples.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

Table table_of(const std::string& bytes, const std::vector<ColumnUse>& uses, const TextFormat& format = {}) {
  std::vector<std::string> names;
  names.reserve(uses.size());
  for (const ColumnUse& use : uses) names.push_back(use.name);
  return read_table(DelimitedFile(Text(decode_text(bytes, "t.csv", format.encoding)), "t.csv", format, names), uses);
}

std::vector<double> numbers_in(const std::string& bytes, const TextFormat& format = {}) {
  return table_of(bytes, {{"a"}, {"b"}}, format).numbers("a");
}

// For text whose only letter beyond ASCII is "é".
std::string encoded(const std::string& utf8, std::size_t encoding) {
  if (encoding < 2) return encoding == 0 ? utf8 : "\xEF\xBB\xBF" + utf8;
  std::string bytes = encoding == 3 ? "\xFF\xFE" : encoding == 4 ? "\xFE\xFF" : "";
  for (const char byte : utf8) {
    if (byte == '\xC3') continue;
    const char letter = byte == '\xA9' ? '\xE9' : byte;
    bytes += encoding == 2   ? std::string{letter}
             : encoding == 4 ? std::string{'\0', letter}
                             : std::string{letter, '\0'};
  }
  return bytes;
}

class RandomDialect {
 public:
  explicit RandomDialect(RandomStream& random) : random_(random) {}

  std::string write(const std::vector<double>& numbers, const std::vector<std::string>& words) {
    const std::string title = coin() ? "Sales, 1998; all" + line_end_ + line_end_ : "";
    const bool row_names = coin();
    std::string text =
        title + (row_names ? cell("") + delimiter_ : "") + cell("price") + delimiter_ + cell("café") + line_end_;
    for (std::size_t row = 0; row < numbers.size(); ++row) {
      std::string number = std::isnan(numbers[row]) ? std::array{"", "NA", ".", "#N/A", "NaN"}[random_.below(5)]
                                                    : fmt::format("{}", numbers[row]);
      if (decimal_comma_ && number != ".") std::replace(number.begin(), number.end(), '.', ',');
      text +=
          (row_names ? cell(std::to_string(row + 1)) + delimiter_ : "") + cell(number) + delimiter_ + cell(words[row]);
      if (row + 1 < numbers.size() || coin())
        text += line_end_ + (random_.below(10) == 0 ? delimiter_ + line_end_ : "");
    }
    return encoded(text, random_.below(6));
  }

 private:
  bool coin() { return random_.below(2) == 0; }

  std::string cell(const std::string& text) {
    const std::string padding = padded_ ? " " : "";
    if (!quote_all_ && text.find_first_of(delimiter_ + "\"\n") == std::string::npos) return padding + text + padding;
    std::string quoted = "\"";
    for (const char letter : text) quoted += letter == '"' ? "\"\"" : letter == '\n' ? line_end_ : std::string{letter};
    return padding + quoted + "\"" + padding;
  }

  RandomStream& random_;
  std::string delimiter_{",;\t|"[random_.below(4)]};
  std::string line_end_ = std::array{"\n", "\r\n", "\r"}[random_.below(3)];
  bool decimal_comma_ = coin();
  bool quote_all_ = coin();
  bool padded_ = coin();
};

}  // namespace

TEST_CASE("A table written in a random dialect reads back equal") {
  const std::array<std::string, 7> vocabulary{"brick",      "5\" pipe",     "a,b",      "x;y",
                                              "two\nlines", "café au lait", "tab\there"};
  for (std::uint64_t seed = 1; seed <= 400; ++seed) {
    RandomStream random{StreamKey(seed)};
    std::vector<double> numbers = normal_values(30, seed);
    std::vector<std::string> words;
    for (double& number : numbers) {
      number = random.below(8) == 0 ? missing : number * std::pow(10, static_cast<double>(random.below(30)) - 10);
      words.push_back(vocabulary[random.below(vocabulary.size())]);
    }
    const std::string bytes = RandomDialect(random).write(numbers, words);
    CAPTURE(seed);
    const Table table = table_of(bytes, {{"price"}, {"café"}});
    REQUIRE(table.rows() == 30);
    for (std::size_t row = 0; row < 30; ++row) {
      const double read = table.numbers("price")[row];
      REQUIRE((read == numbers[row] || (std::isnan(read) && std::isnan(numbers[row]))));
      REQUIRE(table.values("café").text(row) == words[row]);
    }
  }
}

TEST_CASE("What R, Excel and others write reads as the clean file does") {
  const std::string text =
      GENERATE(as<std::string>(), "\"a\" \"b\"\n\"1\" 1500.5 1\n\"2\" -2 2\n",
               "\"a\",\"b\"\n\"1\",1500.5,1\n\"2\",-2,2\n", "sep=;\r\na;b\r\n1500,5;1\r\n-2;2\r\n",
               "Report,,\n,,\na,b,\n1500.5,1,\n-2,2,\n,,\n", "a,b\n\"1,500.5\",1\n-2,2\n", "a;b\n1.500,5;1\n-2;2\n",
               "A,B\n1500.5,1\n-2,2\n", "id,a,b\n1,1500.5,1\n2,-2,2\nTotal,1498.5,3\n",
               "a;b\n1\u00a0500,5;1\n\u22122;2\n", "   a    b\n+1500.5  1\n  -2e0   2\n",
               "# note\na,b\n1500.5,1,\n-2,2,\n\x1A", "a,b,b2,c,c\n1500.5,1,,x,y\n-2,2,,z,\"\"\n");
  INFO(text);
  CHECK(numbers_in(text) == std::vector{1500.5, -2.0});
}

TEST_CASE("Unquoted geometry, notes at the end and spaced thousands read as the clean file does") {
  const std::string text =
      GENERATE(as<std::string>(), "\"\",\"a\",\"b\",\"geometry\"\n\"1\",1500.5,1,c(2.5, 8)\n\"2\",-2,2,c(3, 4)\n",
               "\"geometry\",\"a\",\"b\"\nlist(c(1, 2, 3, 4)),1500.5,1\nlist(list(c(1, 2)), c(3, 4)),-2,2\n",
               "note,a,b\nc(,1500.5,1\nx,-2,2\n",
               "a,b\n1500.5,1\n-2,2\nTotal,1498.5\nSource: county records\n(2 rows)\n", "a;b\n1 500,5;1\n-2;2\n");
  INFO(text);
  CHECK(numbers_in(text) == std::vector{1500.5, -2.0});
}

TEST_CASE("A spare cell in every row is not taken for a row name on a guess") {
  const std::string text =
      GENERATE(as<std::string>(), "\"\",a,b\n\"1\",1,5,2\n\"2\",3,5,7\n", "town,a,b\n\"Bern\",1,5,2\n\"Zug\",3,5,7\n");
  CHECK_THAT(refusal([&] { numbers_in(text); }), Contains("line 2: the row has 4 cells"));
}

TEST_CASE("Points that may set off thousands are in doubt under any delimiter but the comma") {
  CHECK_THAT(refusal([] { numbers_in("a\tb\n998\t1\n1.001\t2\n"); }), Contains("data.decimal"));
  CHECK(numbers_in("a,b\n998,1\n1.001,2\n") == std::vector{998.0, 1.001});
}

TEST_CASE("Numbers with any unit are no factor, and a factor keeps spellings that are one number") {
  const std::string csv = "east,north,y,area,tract\n0,0,1,5 acres,101.1\n1,0,2,7 acres,101.10\n2,0,3,5 acres,102\n";
  CHECK_THAT(refusal([&] { load_table(csv, "y ~ area"); }), Contains(R"("5 acres" is not a number)"));
  const FitInput input = load_table(csv, "y ~ factor(tract)");
  REQUIRE(input.frame.predictors.size() == 2);
  CHECK(input.frame.predictors[0].name == "factor(tract)101.10");
  CHECK(input.frame.predictors[0].values == std::vector{0.0, 1.0, 0.0});
}

TEST_CASE("A filter can remove the rows that a model would refuse") {
  const std::string csv = "east,north,y,x,z\n0,0,1,-1,1\n1,0,2,Inf,2\n2,0,3,3,withheld\n3,0,4,4,4\n4,0,5,5,7\n";
  const auto load = [&](const std::string& formula, const std::string& filter) {
    return load_table(csv, formula, R"(, "filter": ")" + filter + "\"");
  };
  CHECK(load("y ~ log(x)", "x > 0 & log(x) < 9").frame.response == std::vector{3.0, 4.0, 5.0});
  CHECK(load("y ~ z", "y != 3").frame.predictors[0].values == std::vector{1.0, 2.0, 4.0, 7.0});
  CHECK_THAT(refusal([&] { load("y ~ z", "y != 1"); }), Contains("line 4") && Contains("withheld"));
  CHECK_THAT(refusal([&] { load("y ~ 1", "log(x) < 9"); }), Contains("line 2: data.filter is undefined"));
  for (const std::string slip : {"Withheld", "witheld", "withhled"})
    CHECK_THAT(refusal([&] { load("y ~ 1", "z != '" + slip + "'"); }), Contains(R"(some have "withheld")"));
  CHECK_THAT(warning(load("y ~ 1", "z != 'secret'").warnings, "unmatched_filter"), Contains(R"("secret" in z)"));
}

TEST_CASE("A name in another case is taken with a note, but no column serves two names") {
  const std::string csv = "EAST,North,Y,x\n0,0,1,5\n1,0,2,7\n0,1,4,6\n";
  const FitInput input = load_table(csv, "log(y) ~ .");
  REQUIRE(input.frame.predictors.size() == 1);
  CHECK(input.frame.predictors[0].values == std::vector{5.0, 7.0, 6.0});
  CHECK_THAT(input.notes.at(0), Contains(R"("EAST" for "east", "North" for "north", "Y" for "y")"));
  CHECK_THAT(refusal([&] { load_table(csv, "y ~ . - X"); }), Contains(R"(no column "X")"));
  CHECK_THAT(refusal([&] { load_table(csv, "Y ~ y"); }), Contains(R"(no column "y")"));
  CHECK_THAT(refusal([&] { table_of("Ab,AB\n1,2\n", {{"ab"}}); }), Contains(R"(no column "ab")"));
}

TEST_CASE("A last row named Total is skipped only if it is no data") {
  const auto [rows, kept] = GENERATE(table<std::string, std::size_t>({
      {"Aral,10.5,3\nShell,20,4\nTotal,30.5,7\n", 2},
      {"Aral,10.5,3\nShell,20,4\nTotal,,3.5\n", 2},
      {"1,10.5,3\n2,20,4\nSum,15.25,3.5\n", 2},
      {"T1,10.5,3\nT2,20,4\nTotal,12,3.9\n", 2},
      {"Ohio,10.5,3\nIowa,20,4\nTotal,16,3.6\n", 2},
      {"Ohio,10.5,3\nIowa,20,4\nAverage:,15.25,3.5\n", 2},
      {"Ohio,10.5,3\nIowa,20,4\nTotal,30.5,7\nAverage,15.25,3.5\n", 2},
      {"Ohio,10.5,3\nIowa,20,4\nTotal (all states),30.5,7\n", 2},
      {"Ohio,10.5,3\nIowa,20,4\nRegion total,30.5,7\n", 2},
      {"Shop 1,10.5,3\nShop 2,20,4\nTotal Wine,15,3.5\n", 3},
      {"Aral,10.5,3\nShell,20,4\nTotal,12,5\n", 3},
      {"Aral,10.5,0\nShell,20,1\nTotal,12,1\n", 3},
      {"Total,10.5,3\nShell,20,4\nTotal,30.5,7\n", 3},
  }));
  INFO(rows);
  CHECK(numbers_in("brand,a,b\n" + rows).size() == kept);
}

TEST_CASE("Gzip is unpacked, and refused when cut short") {
  const TemporaryFolder folder;
  const std::string text = example_csv(200);
  // This is gzip's header, one block that is stored as it is, and then the checksum and the size.
  std::string member("\x1F\x8B\x08\0\0\0\0\0\0\xFF\x01", 11);
  const auto append = [&](std::size_t number, std::size_t bytes) {
    for (std::size_t place = 0; place < bytes; ++place) member += static_cast<char>(number >> (8 * place));
  };
  append(text.size(), 2);
  append(~text.size(), 2);
  member += text;
  boost::crc_32_type sum;
  sum.process_bytes(text.data(), text.size());
  append(sum.checksum(), 4);
  append(text.size(), 4);
  folder.write("t.gz", member + member);
  CHECK(Inputs().text(folder / "t.gz") == text + text);
  resize_file(folder / "t.gz", 2000);
  CHECK_THAT(refusal([&] { Inputs().text(folder / "t.gz"); }), Contains("cut short"));
}

TEST_CASE("Where two readings are possible, both are named with the key that settles it") {
  const std::string thousands = "a;b\n1,234;1\n2,500;2\n";
  CHECK_THAT(refusal([&] { numbers_in(thousands); }),
             Contains("line 2") && Contains("1234") && Contains("1.234") && Contains("data.decimal"));
  CHECK(numbers_in(thousands, {.decimal = ','})[0] == 1.234);
  CHECK(numbers_in(thousands, {.decimal = '.'})[0] == 1234);
  CHECK_THAT(refusal([] { numbers_in("a;b\n250.000;1,5\n"); }), Contains("data.decimal"));
  CHECK_THAT(refusal([] { DelimitedFile(Text("a,b;c\n1,2;3\n"), "t.csv", {}, {}); }),
             Contains(R"(at "," or at ";")") && Contains("data.delimiter"));
  CHECK(table_of("a,b\n\xB3,1\n", {{"a"}}, {.encoding = "windows-1250"}).values("a").text(0) == "ł");
  CHECK(std::isnan(numbers_in("a,b\n-999.0,1\n2,2\n", {.missing = std::vector<std::string>{"-999"}})[0]));
}

TEST_CASE("A damaged table is refused with its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"a,b\n1,2\n3\n4,5\n", "line 3: the row has 1 cell"},
      {"a,b\n1,2\n3,5,7\n4,5\n", "line 3: the row has 3 cells"},
      {"a,b\n1,5,2\n3,5,7\n", "line 2: the row has 3 cells"},
      {"a,b,c\n1,2,\n3,5,7,\n4,5,\n", "line 3: the row has 4 cells"},
      {"a,b\n1,\"x\ny\"\n2,\"open\n3,4\n", "line 4: a quote opens"},
      {"a,b\n1,2\nInf,3\n", "line 3, column \"a\": the value is infinite"},
      {"a,b,a\n1,2,3\n", "2 columns named \"a\""},
      {"a,b\n", "no rows"},
      {"", "is empty"},
      {"a,b\n\xC3\xA9,1\n\xE9,2\n", "line 3: this is not UTF-8"},
      {std::string("a,b\n1,2\n3,\0\n", 12), "line 3: there is a zero byte"},
  }));
  CHECK_THAT(refusal([text = text] { numbers_in(text); }), Contains(message));
}

TEST_CASE("A table without geometry needs coordinates") {
  const TemporaryFolder folder;
  folder.write("t.csv", example_csv(20));
  CHECK_THAT(
      refusal([&] { load_fit(R"({"data": {"file": "t.csv"}, "model": {"formula": "y ~ x1"}})", folder.path()); }),
      Contains(R"("data.coordinates" is missing)"));
}

TEST_CASE("A numeric column with a bad cell never turns into a factor") {
  const std::string cells = GENERATE("12\n1;1;2;12,5 m2\n2;2;1;14", "$12\n1;1;2;13\n2;2;1;$12");
  const std::string csv = "east;north;y;area\n0;0;1;" + cells + "\n";
  CHECK_THAT(refusal([&] { load_table(csv, "y ~ area"); }),
             Contains(cells[0] == '$' ? R"(line 2, column "area": "$12")" : R"(line 3, column "area": "12,5 m2")") &&
                 Contains("not a number"));
  CHECK_FALSE(load_table(csv, "y ~ factor(area)").frame.predictors.empty());
}

TEST_CASE("Levels that differ only in case get a warning, and a pasted formula is read") {
  const FitInput input = load_table("east,north,y,wall\n0,0,1,brick\n1,0,2,Brick\n2,0,4,wood\n", "y\u00a0~\u00a0wall");
  CHECK(input.frame.predictors.size() == 2);
  CHECK_THAT(warning(input.warnings, "similar_levels"), Contains(R"("brick" and "Brick")"));
}

TEST_CASE("Missing values drop a row only in a column that is used, and are counted by column") {
  const FitInput input = load_table(
      "east,north,y,x,unused\n0,0,1,NA,\n1,0,NaN,.,\n2,0,3,#N/A,\n3,,4,4,\n4,0,5,5,\n5,0,6,7,oops\n", "y ~ x");
  CHECK(input.frame.response == std::vector{5.0, 6.0});
  CHECK(input.ids.kept.numbers == std::vector{5.0, 6.0});
  CHECK_THAT(warning(input.warnings, "missing_values"),
             Contains("4 rows") && Contains(R"("north" in 1, "y" in 1, "x" in 3)"));
}

TEST_CASE("A filter keeps the rows that R's subset would") {
  const std::string csv =
      "east,north,y,price,wall\n0,0,1,500,stone\n1,0,2,2000,stone\n2,0,3,3000,wood\n3,0,4,NA,wood\n4,0,5,0,\n5,0,6,"
      "4000,brick\n";
  const auto kept = [&](const std::string& filter) {
    return load_table(csv, "y ~ 1", R"(, "filter": ")" + filter + "\"").frame.response;
  };
  CHECK(kept("price > 1000 & wall != 'stone'") == std::vector{3.0, 6.0});
  CHECK(kept("price < 1000 | wall == 'wood'") == std::vector{1.0, 3.0, 4.0, 5.0});
  CHECK(kept("!(wall %in% c('wood', 'brick'))") == std::vector{1.0, 2.0, 5.0});
  CHECK(kept("is.na(price) || y %in% 1:2") == std::vector{1.0, 2.0, 4.0});
  CHECK(load_table(csv, "log(price) ~ 1", R"(, "filter": "price > 0")").rows_filtered_out == 1);
  CHECK_THAT(refusal([&] { kept("price"); }), Contains("not a condition"));
  CHECK_THAT(refusal([&] { kept("wall > 3"); }), Contains("text against a number"));
  CHECK_THAT(refusal([&] { kept("price == '0500'"); }), Contains("without quotes"));
  CHECK_THAT(refusal([&] { kept("price > 1e9"); }), Contains("data.filter rejects 5"));
}

TEST_CASE("Ids keep their spelling, and a repeated one is refused with both lines") {
  const auto ids = [](const std::string& first, const std::string& second) {
    const Column kept =
        load_table(fmt::format("id,east,north,y\n{},0,0,1\n{},1,0,2\n", first, second), "y ~ 1", R"(, "id": "id")")
            .ids.kept;
    return kept.text(0) + " " + kept.text(1);
  };
  CHECK(ids("7", "007") == "007 7");
  CHECK(ids("1e+05", "99") == "99 100000");
  CHECK(ids("12345678901234567891", "12345678901234567890") == "12345678901234567890 12345678901234567891");
  CHECK_THAT(refusal([&] { ids("a", "a"); }), Contains("line 3") && Contains("repeated from line 2"));
}

TEST_CASE("Locations that mislead get a warning or an error") {
  const TemporaryFolder folder;
  const auto load = [&](const std::string& csv, const std::string& data, const std::string& neighbors) {
    folder.write("t.csv", csv);
    return load_fit(
        fmt::format(R"({{"data": {{"file": "t.csv", {}}}, "model": {{"formula": "y ~ 1"}}, "neighbors": {{{}}}}})",
                    data, neighbors),
        folder.path());
  };
  const std::string degrees = "lon,lat,y\n120,30,1\n121,31,2\n";
  CHECK_THAT(refusal([&] { load(degrees, R"("coordinates": ["lat", "lon"], "geographic": true)", R"("k": 1)"); }),
             Contains("line 2") && Contains("swapped"));

  std::string line = "id,e,n,y\nfar,30,0,1\nfarther,33.5,0,2\nlost,-7.25,0,3\n";
  for (int row = 0; row < 17; ++row) line += fmt::format("p{0},{0},0,{0}\n", row);
  const std::string planar = R"("id": "id", "coordinates": ["e", "n"])";
  CHECK_THAT(warning(load(line, planar, R"("radius": 1)").warnings, "islands"),
             Contains("3 islands") && Contains("far, farther, lost") && Contains("7.25 would"));
  CHECK(load(line, planar, R"("radius": 7.25)").warnings.empty());

  std::string triples = "id,e,n,y\n";
  for (int row = 0; row < 300; ++row)
    triples += fmt::format("{},{},{},{}\n", row, row / 3 % 10, row / 30, row * row % 17);
  const auto coincident = [&](const std::string& neighbors) {
    const FitInput input = load(triples, planar, neighbors);
    return warning(analyze(input.frame, input.graph, {.codings = {.count = 20}}).warnings, "coincident_pairs");
  };
  CHECK_THAT(coincident(R"("k": 2)"), Contains("100.0% of the pairs") && Contains("neighbors.min_distance"));
  CHECK(coincident(R"("min_distance": 0)").empty());
  CHECK(load(triples, planar, R"("radius": 100, "within": "n")").graph.edge_count() == 10 * 30 * 29 / 2);
}

TEST_CASE("A long file keeps its rows and lines where quoted line breaks span its parts") {
  std::string note;
  for (int line = 0; line < 999; ++line) note += "7,8\n";
  std::string text = "a,b\n";
  for (int row = 0; row < 1000; ++row) text += fmt::format("{},\"{}\"\n", row, note);
  for (int row = 1000; row < 200'000; ++row) text += fmt::format("{},plain\n", row);
  const Table table = table_of(text, {{"a"}});
  REQUIRE(table.rows() == 200'000);
  CHECK(table.numbers("a")[777] == 777);
  CHECK(table.lines[777] == 777'002);
  CHECK(table.lines.back() == 1'199'001);
  CHECK_THAT(refusal([&] { table_of(text + "1,\"open\n", {{"a"}}); }), Contains("line 1199002: a quote opens"));
}

TEST_CASE("A long file's encoding and line ends are checked to its end") {
  std::string text = "a,b\r\n";
  for (int row = 0; row < 200'000; ++row) text += fmt::format("{},Gen\u00e8ve\r\n", row);
  CHECK(decode_text(text, "t.csv") == text);
  CHECK(decode_text(text + "1,x\r2,y\r", "t.csv") == text + "1,x\n2,y\n");
  for (const char* bad : {"\xE8v", "\xC3", "\xED\xA0\x80", "\xF4\x90\x80\x80", "\xC0\xAF"})
    CHECK_THAT(refusal([&] { decode_text(text + "1," + bad, "t.csv"); }), Contains("line 200002: this is not UTF-8"));
  CHECK_THAT(refusal([&] { decode_text(text + '\0', "t.csv"); }), Contains("line 200002: there is a zero byte"));
}

TEST_CASE("Many text ids are put in order, and one repeated far apart is found") {
  constexpr std::size_t rows = 20'000;
  std::string text = "id,a\n";
  for (std::size_t row = 0; row < rows; ++row) text += fmt::format("p{0:05},{0}\n", row * 7919 % rows);
  const auto in_id_order = [](const std::string& bytes) {
    Table table = table_of(bytes, {{"id", true}, {"a"}});
    table.keep(select_rows(table, {{"id", true}}, std::nullopt, "id").kept);
    return table;
  };
  const Table table = in_id_order(text + "NA,1\n");
  REQUIRE(table.rows() == rows);
  CHECK(std::is_sorted(table.numbers("a").begin(), table.numbers("a").end()));
  CHECK(table.labels("id").text(12'345) == "p12345");
  CHECK_THAT(refusal([&] { in_id_order(text + "p07919,1\n"); }), Contains("line 20002") && Contains("from line 3"));
}

TEST_CASE("An encoding that holds a letter back gives it at the end") {
  CHECK(decode_text("Ha", "t.csv", "CP1258") == "Ha");
}

TEST_CASE("A row of more cells than the limit is refused") {
  const std::string commas(2'000'000, ',');
  CHECK_THAT(refusal([&] { numbers_in(commas + "\n1,2\n"); }), Contains("line 1") && Contains("1,000,000 cells"));
  CHECK_THAT(refusal([&] { numbers_in("a,b\n1,2\n3,4\n1" + commas + "\n"); }),
             Contains("line 4") && Contains("1,000,000 cells"));
}

TEST_CASE("write.table's escaped quotes and unquoted row names are read") {
  const std::string header = "east,north,y,kind\n";
  const FitInput escaped =
      load_table(header + "0,0,1,\"a\"\n1,0,2,\"5\\\", wide\"\n0,1,4,\"a\"\n1,1,3,\"a\"\n", "y ~ 0 + kind");
  CHECK(escaped.frame.predictors.at(0).name == "kind5\", wide");
  const FitInput path = load_table(header + "0,0,1,\"a\"\n1,0,2,\"C:\\\"\n0,1,4,\"a\"\n1,1,3,\"a\"\n", "y ~ kind");
  CHECK(path.frame.predictors.at(0).name == "kindC:\\");
  const FitInput named = load_table(header + "p,0.5,0,1,a\nq,1,0,2,b\nr,0,1,4,a\ns,1,1,3,a\n", "y ~ kind");
  CHECK(named.frame.response == std::vector<double>{1, 2, 4, 3});
}

TEST_CASE("A sign of currency or percent is read where every number has it") {
  const auto response = [](const std::string& a, const std::string& b) {
    return load_table(fmt::format("east|north|y\n0|0|{0}\n1|0|{1}\n0|1|{0}\n1|1|\n2|2|{1}\n", a, b), "y ~ 1")
        .frame.response;
  };
  const auto [first, second, low, high] =
      GENERATE(table<std::string, std::string, double, double>({{"$1,250", "$900", 1250, 900},
                                                                {"-$5.50", "($1,000.25)", -5.5, -1000.25},
                                                                {"1.234,5 €", "7,25 €", 1234.5, 7.25},
                                                                {"12.5%", "-3 %", 12.5, -3},
                                                                {"$(1,685)", "$ -", -1685, 0}}));
  CHECK(response(first, second) == std::vector{low, high, low, high});
  CHECK_THAT(refusal([&] { response("$5", "€5"); }), Contains("line 2"));
  CHECK_THAT(refusal([&] { response("$997", "$1.685"); }), Contains("line 3") && Contains("data.decimal"));
}

}  // namespace bml::test
