#include "store/result_folder.hpp"

#include "summary/csv_writer.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {
namespace {

void write_results(const Path& path, const std::vector<std::string>& names, const std::string& content,
                   const Inputs& inputs = {}) {
  ResultFolder folder(path, names, inputs);
  for (const std::string& name : names) folder.stage(name, [&](OutputFile& file) { file.write(content); });
  folder.commit({{"program", "bml"}});
}

}  // namespace

TEST_CASE("A result folder replaces and removes only what bml wrote") {
  const TemporaryFolder folder;
  folder.write("notes.txt", "mine");
  write_results(folder.path(), {"a.csv", "b.csv", "c.csv"}, "first");
  folder.write("c.csv", "now mine");
  write_results(folder.path(), {"a.csv"}, "second");
  CHECK(read_bytes(folder / "a.csv") == "second");
  CHECK_FALSE(exists(folder / "b.csv"));
  CHECK(read_bytes(folder / "c.csv") == "now mine");

  CHECK_THAT(refusal([&] {
               write_results(folder.path(), {"a.csv", "notes.txt"}, "third");
             }),
             Contains("notes.txt would be replaced"));
  Inputs inputs;
  inputs.bytes(folder / "a.csv");
  CHECK_THAT(refusal([&] { write_results(folder.path(), {"a.csv"}, "third", inputs); }),
             Contains("an input of this run"));
  CHECK(read_bytes(folder / "notes.txt") == "mine");
  CHECK(read_bytes(folder / "a.csv") == "second");
}

TEST_CASE("A result folder takes one run at a time, and an unfinished run leaves no trace") {
  const TemporaryFolder folder;
  const Inputs inputs;
  {
    ResultFolder first(folder / "out", {"a.csv"}, inputs);
    first.stage("a.csv", [](OutputFile& file) { file.write("half"); });
    CHECK_THAT(refusal([&] { write_results(folder / "out", {"a.csv"}, ""); }), Contains("another bml"));
  }
  CHECK_FALSE(exists(folder / "out"));
}

TEST_CASE("CSV keeps numbers exact and text as text") {
  CsvWriter writer;
  writer.row(0.1 + 0.2, 1e5, -5e-324, missing, std::size_t{7}, "=1+1", "-5", "-x", "@a", "a,\"b\"", "<script>");
  CHECK(writer.text() == "0.30000000000000004,100000,-5e-324,,7,'=1+1,-5,'-x,'@a,\"a,\"\"b\"\"\",<script>\n");
}

TEST_CASE("Among the plots too, only bml's own are replaced or removed") {
  const TemporaryFolder folder;
  write_results(folder.path(), {"plots/a.svg", "plots/b.svg"}, "first");
  folder.write("plots/mine.svg", "mine");
  write_results(folder.path(), {"plots/a.svg"}, "second");
  CHECK(read_bytes(folder / "plots/a.svg") == "second");
  CHECK_FALSE(exists(folder / "plots/b.svg"));

  const Inputs inputs;
  ResultFolder next(folder.path(), {}, inputs);
  next.stage_texts({{"plots/a.svg", "third"}, {"plots/mine.svg", "third"}});
  CHECK_THAT(refusal([&] { next.commit({{"program", "bml"}}); }), Contains("mine.svg would be replaced"));
  CHECK(read_bytes(folder / "plots/mine.svg") == "mine");
  CHECK(read_bytes(folder / "plots/a.svg") == "second");

  // On Windows, few users may make a link.
#ifndef _WIN32
  const TemporaryFolder linked;
  create_directory_symlink(folder / "plots", linked / "plots");
  CHECK_THAT(refusal([&] { write_results(linked.path(), {"a.csv"}, ""); }), Contains("plots is in the way"));
#endif
}

TEST_CASE("A replacement that fails halfway leaves the earlier files") {
  const TemporaryFolder folder;
  write_results(folder.path(), {"a.csv", "gone.csv", "plots/b.svg"}, "first");
  const TemporaryFolder staging;
  for (const char* name : {"a.csv", "new.csv", "plots/b.svg"}) staging.write(name, "second");
  CHECK_THROWS(
      replace_files(folder.path(), staging.path(), {"a.csv", "new.csv", "absent.csv", "plots/b.svg"}, {"gone.csv"}));
  for (const char* name : {"a.csv", "gone.csv", "plots/b.svg"}) CHECK(read_bytes(folder / name) == "first");
  CHECK_FALSE((exists(folder / "new.csv") || exists(folder / ".bml-replaced")));
}

TEST_CASE("A replacement that a crash cut short is undone by the next reader or writer") {
  const TemporaryFolder outer;
  const Path folder = outer / "out";
  outer.write("mine.txt", "mine");
  write_results(folder, {"a.csv", "b.csv"}, "first");
  outer.write("out/.bml-replaced/.names.json", R"({"old": ["a.csv", "b.csv"], "added": ["new.csv", "../mine.txt"]})");
  rename(folder / "a.csv", folder / ".bml-replaced/a.csv");
  for (const char* name : {"out/a.csv", "out/new.csv"}) outer.write(name, "second");
  const Inputs inputs;
  GENERATE(true, false) ? settle_folder(folder) : void(ResultFolder(folder, {}, inputs));
  for (const char* name : {"a.csv", "b.csv"}) CHECK(read_bytes(folder / name) == "first");
  CHECK(std::distance(std::filesystem::directory_iterator(folder), {}) == 3);
  CHECK(exists(outer / "mine.txt"));
}

}  // namespace bml::test
