#pragma once

#include <memory>
#include <optional>
#include <string>

// What passes between bml and its MPI module, which is built with it and loaded only under mpirun.
namespace bml {

struct Message {
  int sender;
  std::string bytes;
};

// The processes of one mpirun. Any thread may call these. One sender's messages arrive in order.
class Cluster {
 public:
  Cluster() = default;
  Cluster(const Cluster&) = delete;
  Cluster& operator=(const Cluster&) = delete;
  virtual ~Cluster() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;
  // Leaves this rank with those that give the same key, in the same order. Every rank must call it.
  virtual void split(int key) = 0;

  virtual void send(int receiver, const std::string& bytes) = 0;
  // Never waits, since MPI would spin on a core that has work to do.
  virtual std::optional<Message> poll() = 0;
  // A rank that ends without this, as on an error, makes mpirun stop all the others.
  virtual void leave() = 0;
};

using JoinCluster = void (*)(std::unique_ptr<Cluster>&);
inline constexpr const char* join_cluster_symbol = "bml_join_cluster";

}  // namespace bml
