// What a host process may count on.
#include <csignal>
#include <cstdlib>
#include <future>
#include <locale>
#include <set>
#include <thread>

#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>
#endif

#include "core/parallel.hpp"
#include "support/catch.hpp"
#include "support/requests.hpp"

namespace bml::test {
namespace {

struct CommaMarks : std::numpunct<char> {
  char do_decimal_point() const override { return ','; }
  char do_thousands_sep() const override { return '.'; }
  std::string do_grouping() const override { return "\1"; }
};

// A fit whose graph has no coordinates, and so is placed in the plane.
struct ChainFit {
  ChainFit() {
    for (std::size_t row = 1; row < Sales::rows; ++row) links.push_back({row - 1, row});
    request.links["chain"] = links;
  }

  Sales sales;
  std::vector<Link> links;
  Request request = sales.request({R"(data={"file": "sales"})", "neighbors.file=chain"});
};

[[maybe_unused]] void host_handler(int /*signal*/) {}

}  // namespace

TEST_CASE("Callbacks come on the caller's thread") {
  std::set<std::thread::id> threads;
  std::set<std::string> kinds;
  const auto record = [&](std::string_view kind) {
    threads.insert(std::this_thread::get_id());
    kinds.emplace(kind);
  };
  const TemporaryFolder folder;
  Request request = study_request({"replications=200", "inference.bootstrap_draws=999"});
  request.out = folder.path();
  request.progress = [&](std::string_view stage, std::size_t /*done*/, std::size_t /*total*/) { record(stage); };
  request.on_note = [&](std::string_view /*note*/) { record("note"); };
  request.on_warning = [&](const Warning& /*warning*/) { record("warning"); };
  request.on_text = [&](std::string_view /*text*/) { record("text"); };
  request.tables["unused"] = {};
  with_process_threads(4, [&] { run(request); });
  CHECK(threads == std::set{std::this_thread::get_id()});
  CHECK(kinds == std::set<std::string>{"starting", "replications", "writing", "text", "warning", "note"});
}

TEST_CASE("A callback cancels a study, which then resumes to the same bytes") {
  const TemporaryFolder folder;
  Request request = study_request({"replications=400"});
  const std::string whole = run(request).summary;
  request.out = folder.path();
  request.progress = [](std::string_view stage, std::size_t done, std::size_t /*total*/) {
    // An InputError from the work itself would only fail its replication. A quick machine may finish between two calls.
    if (done > 0 || stage == "writing") throw InputError("enough");
  };
  CHECK(refusal([&] { run(request); }) == "enough");
  CHECK_FALSE(exists(folder / "summary.json"));
  request.progress = {};
  const Response resumed = run(request);
  CHECK_THAT(resumed.notes.at(0), Contains("Resuming"));
  CHECK(resumed.summary == whole);
}

TEST_CASE("A thread limit holds for its call alone") {
  const Sales sales;
  Request request = sales.request();
  request.threads = 1;
  std::set<std::size_t> inside;
  std::set<std::size_t> elsewhere;
  const std::size_t before = std::async(std::launch::async, current_threads).get();
  request.progress = [&](std::string_view /*stage*/, std::size_t /*done*/, std::size_t /*total*/) {
    inside.insert(current_threads());
    elsewhere.insert(std::async(std::launch::async, current_threads).get());
  };
  run(request);
  CHECK(inside == std::set<std::size_t>{1});
  CHECK(elsewhere == std::set{before});
  CHECK(current_threads() == before);
}

TEST_CASE("A call keeps to the cores that the process may use, unless its caller has chosen the threads") {
  const Sales sales;
  const auto threads_used = [&] { return Json::parse(run(sales.request()).record).at("threads").get<std::size_t>(); };
  const auto without_a_choice = [&] { return has_chosen_threads() ? available_cores(1) : threads_used(); };
  CHECK(std::async(std::launch::async, without_a_choice).get() == available_cores(1));
  for (const std::size_t chosen : {1, 2, 5}) with_process_threads(chosen, [&] { CHECK(threads_used() == chosen); });
}

TEST_CASE("Calls at the same time do not disturb each other") {
  const ChainFit fit;
  const std::string alone = run(fit.request).summary;
  auto other = std::async(std::launch::async, [&] { return run(fit.request).summary; });
  CHECK(run(fit.request).summary == alone);
  CHECK(other.get() == alone);
}

TEST_CASE("The locale changes no byte") {
  const TemporaryFolder folder;
  const Sales sales;
  const bool is_study = GENERATE(false, true);
  Request request = is_study ? study_request({R"(methods=["besag/jackknife"])"}) : sales.request();
  request.out = folder / "plain";
  const Response plain = run(request);
  request.out = folder / "comma";
  // A facet reaches streams. A named locale, which CI makes, also reaches strtod and printf.
  const char* name = std::getenv("BML_TEST_LOCALE");
  const std::locale before = std::locale::global(name != nullptr ? std::locale(name) : std::locale({}, new CommaMarks));
  const Response comma = run(request);
  std::locale::global(before);
  CHECK(comma.text == plain.text);
  CHECK(read_json(folder / "comma/run.json")["outputs"] == read_json(folder / "plain/run.json")["outputs"]);
}

#ifndef _WIN32
TEST_CASE("The host keeps its random numbers and its signal handlers") {
  const ChainFit fit;
  struct sigaction own {};
  own.sa_handler = host_handler;
  own.sa_flags = SA_ONSTACK;
  struct sigaction earlier {};
  const int signal = GENERATE(SIGABRT, SIGTERM, SIGINT, SIGPIPE);
  sigaction(signal, &own, &earlier);
  // NOLINTBEGIN(misc-predictable-rand): this is the generator under test.
  std::srand(5);
  const int expected = std::rand();
  std::srand(5);
  run(fit.request);
  CHECK(std::rand() == expected);
  // NOLINTEND(misc-predictable-rand)
  struct sigaction after {};
  sigaction(signal, &earlier, &after);
  CHECK((after.sa_handler == host_handler && (after.sa_flags & SA_ONSTACK) != 0));
}

TEST_CASE("Nothing is printed") {
  const TemporaryFolder folder;
  ChainFit fit;
  fit.request.threads = 500;
  std::fflush(nullptr);
  const std::array kept{dup(STDOUT_FILENO), dup(STDERR_FILENO)};
  const int file = creat((folder / "streams").c_str(), S_IRWXU);
  dup2(file, STDOUT_FILENO);
  dup2(file, STDERR_FILENO);
  const std::string outcome = refusal([&] { run(fit.request); }) + refusal([&] { run(study_request()); });
  std::fflush(nullptr);
  dup2(kept[0], STDOUT_FILENO);
  dup2(kept[1], STDERR_FILENO);
  for (const int descriptor : {file, kept[0], kept[1]}) close(descriptor);
  CHECK(outcome == "acceptedaccepted");
  CHECK(read_bytes(folder / "streams").empty());
}
#endif

}  // namespace bml::test
