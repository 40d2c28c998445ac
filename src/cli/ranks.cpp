#include "cli/ranks.hpp"

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <future>
#include <iterator>
#include <sstream>
#include <thread>

#include "bml/bml.hpp"
#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "io/checkpoint_records.hpp"
#include "io/modules.hpp"
#include "study/run.hpp"

namespace bml {
namespace {

// A message to rank 0 is one of these letters and its content.
constexpr char claim_message = 'c';
constexpr char record_message = 'r';
constexpr char done_message = 'd';

std::size_t environment_count(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const char* text = std::getenv(name)) return std::max<std::size_t>(1, std::strtoul(text, nullptr, 10));
  }
  return 1;
}

std::string study_fingerprint(const StudyInput& input) {
  return checksum(std::string(version()) + json_text(input.settings));
}

std::optional<Message> await_message(Cluster& cluster, const std::atomic<bool>& give_up = false) {
  for (int pause = 20; !give_up; pause = std::min(2 * pause, 1000)) {
    if (auto message = cluster.poll()) return message;
    std::this_thread::sleep_for(std::chrono::microseconds(pause));
  }
  return std::nullopt;
}

class RemoteDesk final : public WorkDesk {
 public:
  explicit RemoteDesk(Cluster& cluster) : cluster_(cluster) {}

  std::vector<std::size_t> claim(std::size_t scenario) override {
    // One question at a time, so that each thread gets its own answer.
    const std::lock_guard lock(mutex_);
    cluster_.send(0, claim_message + std::to_string(scenario));
    std::istringstream answer(await_message(cluster_)->bytes);
    return {std::istream_iterator<std::size_t>(answer), std::istream_iterator<std::size_t>()};
  }

  void hand_in(std::size_t scenario, ScenarioFacts facts) override {
    cluster_.send(0, record_message + facts_record(scenario, facts));
  }

  void hand_in(std::size_t scenario, std::size_t number, Replication replication) override {
    cluster_.send(0, record_message + replication_record(scenario, number, replication));
  }

 private:
  Cluster& cluster_;
  std::mutex mutex_;
};

void serve_ranks(Cluster& cluster, Ledger& ledger, const std::atomic<bool>& give_up) {
  for (int working = cluster.size() - 1; working > 0;) {
    const std::optional<Message> message = await_message(cluster, give_up);
    if (!message) return;
    const std::string content = message->bytes.substr(1);
    switch (message->bytes[0]) {
      case claim_message:
        cluster.send(message->sender, fmt::format("{}", fmt::join(ledger.claim(std::stoul(content)), " ")));
        break;
      case record_message: read_records(content, ledger); break;
      default: --working;
    }
  }
}

}  // namespace

std::unique_ptr<Cluster> join_cluster() {
  std::unique_ptr<Cluster> cluster;
  if (environment_count({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) == 1) return cluster;
  reinterpret_cast<JoinCluster>(
      module_function("MPI", join_cluster_symbol, "a study under mpirun", "run ./run mpi once"))(cluster);
  return cluster;
}

std::size_t ranks_on_this_machine() { return environment_count({"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"}); }

void lead_ranks(Cluster& cluster, const StudyInput& input, Ledger& ledger) {
  for (int rank = 1; rank < cluster.size(); ++rank) cluster.send(rank, study_fingerprint(input));
  std::atomic<bool> failed = false;
  std::future<void> server = std::async(std::launch::async, [&] { serve_ranks(cluster, ledger, failed); });
  try {
    run_study(input.scenarios, ledger);
  } catch (...) {
    failed = true;
    throw;
  }
  server.get();
}

void follow_rank_zero(Cluster& cluster, const std::function<StudyInput()>& read_input) {
  const std::string expected = await_message(cluster)->bytes;
  const StudyInput input = read_input();
  if (study_fingerprint(input) != expected) {
    fail("rank {} has another config, other data or another version of bml than rank 0. Use the same on every machine.",
         cluster.rank());
  }
  RemoteDesk desk(cluster);
  run_study(input.scenarios, desk);
  cluster.send(0, {done_message});
}

}  // namespace bml
