#pragma once

#include <mutex>
#include <vector>

namespace bml {

// METIS reseeds and draws from the process's rand(), and puts in its own handlers for SIGTERM and SIGABRT. It has no
// option against either. So while one of these lives, the table through which the METIS library calls the C library
// leads to stand-ins. They give this thread a generator and handlers of its own, and pass other threads' calls on. Only
// one lives at a time.
class MetisIsolation {
 public:
  MetisIsolation();
  MetisIsolation(const MetisIsolation&) = delete;
  MetisIsolation& operator=(const MetisIsolation&) = delete;
  ~MetisIsolation();

  // A slot in that table, with the function to swap into it: first the stand-in, then the original.
  struct Entry {
    void** place;
    void* function;
    bool is_read_only;
  };

 private:
  void swap_entries();

  std::scoped_lock<std::mutex> lock_;
  std::vector<Entry> entries_;
};

}  // namespace bml
