// The optional module that connects the ranks of an mpirun.
#include "study/cluster.hpp"

#include <mutex>
#include <stdexcept>

#include <mpi.h>

namespace bml {
namespace {

// MPI's own error handler ends the job, so its calls need no checks.
class MpiCluster final : public Cluster {
 public:
  MpiCluster() {
    int granted = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &granted);
    if (granted < MPI_THREAD_SERIALIZED)
      throw std::runtime_error("this MPI does not support threads. Use --shard instead.");
    count_ranks();
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void split(int key) override {
    MPI_Comm_split(MPI_COMM_WORLD, key, rank_, &group_);
    count_ranks();
  }

  void send(int receiver, const std::string& bytes) override {
    const std::scoped_lock lock(mutex_);
    MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, receiver, 0, group_);
  }

  std::optional<Message> poll() override {
    const std::scoped_lock lock(mutex_);
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, group_, &arrived, &status);
    if (arrived == 0) return std::nullopt;
    int length = 0;
    MPI_Get_count(&status, MPI_BYTE, &length);
    Message message{status.MPI_SOURCE, std::string(length, '\0')};
    MPI_Recv(message.bytes.data(), length, MPI_BYTE, message.sender, 0, group_, MPI_STATUS_IGNORE);
    return message;
  }

  void leave() override { MPI_Finalize(); }

 private:
  void count_ranks() {
    MPI_Comm_rank(group_, &rank_);
    MPI_Comm_size(group_, &size_);
  }

  MPI_Comm group_ = MPI_COMM_WORLD;
  int rank_ = 0;
  int size_ = 1;
  std::mutex mutex_;
};

}  // namespace

extern "C" void bml_join_cluster(std::unique_ptr<Cluster>& cluster) { cluster = std::make_unique<MpiCluster>(); }

}  // namespace bml
