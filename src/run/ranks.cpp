#include "run/ranks.hpp"

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <future>
#include <thread>

#include "bml/bml.hpp"
#include "checkpoint/checkpoint_header.hpp"
#include "checkpoint/checkpoint_records.hpp"
#include "checkpoint/shard_files.hpp"
#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "input/modules.hpp"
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

bool is_set(const char* name) { return std::getenv(name) != nullptr; }

// PMIx does not say how many ranks there are, but srun does.
std::size_t launched_ranks() {
  if (!is_set("PMIX_RANK")) return environment_count({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"});
  return environment_count({"OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"});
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

class RemoteQueue final : public WorkQueue {
 public:
  RemoteQueue(Cluster& cluster, const std::vector<StudyPart>& parts) : cluster_(cluster), format_(parts) {}

  std::vector<std::size_t> claim(std::size_t scenario) override {
    // One question at a time, so that each thread gets its own answer.
    const std::scoped_lock lock(mutex_);
    cluster_.send(0, claim_message + std::to_string(scenario));
    return Json::parse(await_message(cluster_)->bytes);
  }

  void hand_in(std::size_t scenario, ScenarioFacts facts) override {
    cluster_.send(0, record_message + format_.record(scenario, facts));
  }

  void hand_in(std::size_t scenario, std::size_t number, Replication replication) override {
    cluster_.send(0, record_message + format_.record(scenario, number, replication));
  }

 private:
  Cluster& cluster_;
  RecordFormat format_;
  std::mutex mutex_;
};

void serve_ranks(Cluster& cluster, const RecordFormat& format, LocalQueue& queue, const std::atomic<bool>& give_up) {
  const StudyObserver reader{[&](std::size_t scenario, const ScenarioFacts& facts) { queue.hand_in(scenario, facts); },
                             [&](std::size_t scenario, std::size_t number, const Replication& replication) {
                               queue.hand_in(scenario, number, replication);
                             }};
  for (int working = cluster.size() - 1; working > 0;) {
    const std::optional<Message> message = await_message(cluster, give_up);
    if (!message) return;
    const std::string content = message->bytes.substr(1);
    switch (message->bytes[0]) {
      case claim_message: cluster.send(message->sender, json_line(queue.claim(std::stoul(content)))); break;
      case record_message: format.read(content, reader); break;
      default: --working;
    }
  }
}

}  // namespace

std::unique_ptr<Cluster> join_cluster(const std::string& shard_text) {
  std::unique_ptr<Cluster> cluster;
  const std::size_t launched = launched_ranks();
  if (launched == 1) return cluster;
  const bool has_shard = !shard_text.empty();
  const bool is_srun = is_set("SLURM_PROCID") && !is_set("OMPI_COMM_WORLD_SIZE") && !is_set("MPI_LOCALNRANKS");
  // All tasks of a Slurm array's element have the same shard, and share it. Those that srun gives I/N have their own.
  if (has_shard && shard_text != "slurm" && (is_srun || !has_function("MPI", join_cluster_symbol))) return cluster;

  reinterpret_cast<JoinCluster>(
      module_function("MPI", join_cluster_symbol, "a study on several ranks", "run ./run mpi once"))(cluster);
  if (!has_shard && cluster->size() == 1) {
    fail(
        "{} ranks were started, but MPI finds each of them alone, so each would run the whole study. Start them with "
        "the mpirun of the MPI that bml was built with, or give each a --shard.",
        launched);
  }
  cluster->split(has_shard ? static_cast<int>(parse_shard(shard_text).index) : 0);
  return cluster;
}

std::size_t ranks_on_this_machine() { return environment_count({"OMPI_COMM_WORLD_LOCAL_SIZE", "MPI_LOCALNRANKS"}); }

void lead_ranks(Cluster& cluster, const StudyInput& input, const std::vector<StudyPart>& parts, LocalQueue& queue) {
  const std::string plan = json_line({{"study", study_fingerprint(input)}, {"parts", parts_json(parts)}});
  for (int rank = 1; rank < cluster.size(); ++rank) cluster.send(rank, plan);
  std::atomic<bool> failed = false;
  std::future<void> server =
      std::async(std::launch::async, [&] { serve_ranks(cluster, RecordFormat(parts), queue, failed); });
  try {
    run_study(PartScenarios(input.scenarios, parts).all(), queue);
  } catch (...) {
    failed = true;
    throw;
  }
  server.get();
}

void follow_rank_zero(Cluster& cluster, const std::function<StudyInput()>& read_input) {
  const Json plan = Json::parse(await_message(cluster)->bytes);
  const StudyInput input = read_input();
  if (plan.at("study") != study_fingerprint(input)) {
    fail("rank {} has another config, other data or another version of bml than rank 0. Use the same on every machine.",
         cluster.rank());
  }
  const std::vector<StudyPart> parts = parts_of_json(plan.at("parts"));
  RemoteQueue queue(cluster, parts);
  run_study(PartScenarios(input.scenarios, parts).all(), queue);
  cluster.send(0, {done_message});
}

}  // namespace bml
