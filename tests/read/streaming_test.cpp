#include <bit>
#include <fstream>

#include <fmt/format.h>

#include "core/checksum.hpp"
#include "core/random.hpp"
#include "csv/numbers.hpp"
#include "csv/plain_row.hpp"
#include "input/inputs.hpp"
#include "input/text_encoding.hpp"
#include "read/delimited_file.hpp"
#include "read/table_reader.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

// Of over 2 MB. `change` may rewrite a row.
std::string long_text(const std::function<void(std::size_t, std::string&)>& change = {}) {
  std::string text = "A title\nid,note,x,kind\n";
  for (std::size_t row = 0; row < 9000; ++row) {
    std::string line = fmt::format("{0},{1},{0}.25,k{2}\n", row, std::string(200 + row % 97, 'a'), row % 3);
    if (change) change(row, line);
    text += line;
  }
  return text;
}

std::unique_ptr<DelimitedFile> stream_of(const Path& path) {
  Inputs inputs;
  std::optional<Text> text = Text::left_in(path, inputs);
  if (!text) return nullptr;
  CHECK(inputs.checksum_of(path) == checksum(read_bytes(path)));
  return std::make_unique<DelimitedFile>(std::move(*text), "t.csv", TextFormat(), std::vector<std::string>{"x"});
}

}  // namespace

TEST_CASE("A streamed file gives the table of one that is read whole") {
  const int dialect = GENERATE(range(0, 5));
  std::string text = long_text([&](std::size_t row, std::string& line) {
    if (dialect == 1) line.insert(line.size() - 1, "\r");
    if (dialect == 2 && row % 10 == 0) line = fmt::format("\n{},\"é, \"\"{}\"\"\", NA ,\n", row, std::string(300, 'b'));
    if (dialect == 3 && row == 8999) line += "Total,,40497750,\nSource: nowhere\n";
    if (dialect == 4 && row == 8999) line.pop_back();
  });
  if (dialect == 1) text.insert(0, "\xEF\xBB\xBF");
  const TemporaryFolder folder;
  const auto streamed = stream_of(folder.write("t.csv", text));
  REQUIRE(streamed != nullptr);
  DelimitedFile whole(Text(decode_text(text, "t.csv")), "t.csv", {}, std::vector<std::string>{"x"});
  const std::vector<ColumnUse> uses{{"id", true}, {"x"}, {"kind"}};
  for (const std::vector<Row>& kept : {std::vector<Row>(), {7, 5000, 8999}, {2, 0}}) {
    for (DelimitedFile* file : {streamed.get(), &whole}) {
      if (!kept.empty()) file->keep(kept);
    }
    const Table found = read_table(*streamed, uses);
    const Table expected = read_table(whole, uses);
    REQUIRE(found.rows() == (kept.empty() ? 9000 : kept.size()));
    CHECK(found.lines == expected.lines);
    const auto same_bits = [](double a, double b) {
      return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b);
    };
    CHECK(std::ranges::equal(found.numbers("x"), expected.numbers("x"), same_bits));
    CHECK(found.labels("id").numbers == expected.labels("id").numbers);
    CHECK(found.values("kind").codes == expected.values("kind").codes);
  }
}

TEST_CASE("A file that needs decoding is not streamed") {
  const std::string cell =
      GENERATE(std::string("\xE9"), std::string(1, '\0'), std::string("a\rb"), std::string(R"("a\"b")"));
  const TemporaryFolder folder;
  const auto change = [&](std::size_t row, std::string& line) { line = row == 8000 ? "1," + cell + ",2,k\n" : line; };
  CHECK(stream_of(folder.write("t.csv", long_text(change))) == nullptr);
}

TEST_CASE("A streamed row may reach across parts, by its length or by line breaks within quotes") {
  const auto [cell, breaks] =
      GENERATE(table<std::string, std::size_t>({{std::string(700'000, 'a'), 0},
                                                {'"' + std::string(700'000, '\n') + '"', 700'000},
                                                {"\"a\n1,b,2,k\n\"\"\"", 2}}));
  const std::size_t every = breaks == 2 ? 1 : 4000;
  const TemporaryFolder folder;
  const auto change = [&, &text = cell](std::size_t row, std::string& line) {
    if (row % every == 0) line = fmt::format("{0},{1},{0}.25,{2}\n", row, text, std::string(250, 'k'));
  };
  const auto file = stream_of(folder.write("t.csv", long_text(change)));
  REQUIRE(file != nullptr);
  const Table found = read_table(*file, {{"x"}});
  REQUIRE(found.rows() == 9000);
  for (const std::size_t row : {0, 1, 4000, 4001, 8999}) {
    CHECK(found.numbers("x")[row] == static_cast<double>(row) + 0.25);
    CHECK(found.lines[row] == 3 + row + breaks * ((row + every - 1) / every));
  }
}

TEST_CASE("A streamed file names the line of a fault, and is refused if it changes") {
  const TemporaryFolder folder;
  const auto open = [](std::size_t row, std::string& line) { line = row == 7000 ? "1,\"open,2,k\n" : line; };
  CHECK_THAT(refusal([&] { stream_of(folder.write("t.csv", long_text(open))); }), Contains("line 7003: a quote opens"));
  const auto ragged = [](std::size_t row, std::string& line) { line = row == 8000 ? "1,2\n" : line; };
  const auto file = stream_of(folder.write("t.csv", long_text(ragged)));
  CHECK_THAT(refusal([&] { read_table(*file, {{"x"}}); }), Contains("line 8003: the row has 2 cells"));
  std::ofstream((folder / "t.csv").standard(), std::ios::app | std::ios::binary) << "1,a,2,k\n";
  CHECK_THAT(refusal([&] { read_table(*file, {{"x"}}); }), Contains("changed"));
}

TEST_CASE("The quick reading of a number is the usual one, or declines") {
  RandomStream random(StreamKey(1));
  PlainRow plain(2, '.');
  plain.want(0, PlainRow::Use::number);
  std::size_t accepted = 0;
  for (int round = 0; round < 20'000; ++round) {
    const auto digits = [&](std::size_t most) {
      std::string text(random.below(most + 1), '0');
      for (std::size_t at = round % 3 == 0 ? random.below(6) : 0; at < text.size(); ++at)
        text[at] = "0123456789"[random.below(10)];
      return text;
    };
    const std::string cell = std::string(random.below(2), '-') + digits(10) + (round % 9 == 0 ? "" : "." + digits(26)) +
                             std::array{"e-7", "x", " ", "\xB0", ""}[std::min<std::size_t>(random.below(20), 4)];
    std::array<double, 2> numbers{};
    if (!plain.read(cell + "," + std::string(50, 'a') + "\n\n", ',', numbers.data())) continue;
    CAPTURE(cell);
    REQUIRE(std::bit_cast<std::uint64_t>(numbers[0]) ==
            std::bit_cast<std::uint64_t>(parse_number(cell).value_or(missing)));
    ++accepted;
  }
  CHECK(accepted > 16'000);
}

}  // namespace bml::test
