// Every coding of one size, by backtracking over the edges in order.
#include <functional>

#include "coding/schemes.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

[[noreturn]] void refuse_enumeration(std::size_t size, std::string_view reason) {
  fail("codings.scheme \"all\" with {}: {}. Use the scheme \"random\", which samples them.", counted(size, "pair"),
       reason);
}

// Calls visit with the edge numbers of each coding.
void enumerate(const CodingTask& task, std::size_t size,
               const std::function<void(const std::vector<std::size_t>&)>& visit) {
  const std::vector<Pair> edges = task.space.neighbors.pairs();
  std::vector<int> blockers(task.space.size());
  std::size_t steps = 0;
  const auto mark = [&](Pair pair, int change) {
    for (const Unit unit : {pair.first, pair.second}) {
      blockers[unit] += change;
      for (const Unit other : task.exclusion.zones()[unit]) blockers[other] += change;
      steps += task.exclusion.zones()[unit].size() / 4;
    }
  };
  std::vector<std::size_t> chosen;
  for (std::size_t next = 0;; ++next) {
    if (++steps > limits::enumeration_steps) {
      refuse_enumeration(size,
                         fmt::format("the search passed its limit of {} steps", grouped(limits::enumeration_steps)));
    }
    if (chosen.size() == size || edges.size() - next < size - chosen.size()) {
      if (chosen.size() == size) visit(chosen);
      if (chosen.empty()) return;
      next = chosen.back();
      chosen.pop_back();
      mark(edges[next], -1);
    } else if (blockers[edges[next].first] == 0 && blockers[edges[next].second] == 0) {
      chosen.push_back(next);
      mark(edges[next], 1);
    }
  }
}

}  // namespace

void all_codings(const CodingTask& task) {
  const std::size_t size = std::get<Exactly>(task.size).pairs;
  std::size_t count = 0;
  enumerate(task, size, [&](const auto& /*chosen*/) {
    if (++count > limits::codings) {
      refuse_enumeration(size, fmt::format("there are more than {} codings, the limit", grouped(limits::codings)));
    }
  });
  if (count == 0)
    fail("codings.pairs is {}, but no coding of this graph has so many. Ask for fewer, or lower codings.buffer.", size);
  require_memory(static_cast<double>(count * size * sizeof(Pair)), "listing all codings", "Use the scheme \"random\".");

  const std::vector<Pair> edges = task.space.neighbors.pairs();
  std::vector<Pair> pairs;
  pairs.reserve(count * size);
  enumerate(task, size, [&](const std::vector<std::size_t>& chosen) {
    for (const std::size_t edge : chosen) pairs.push_back(edges[edge]);
  });
  task.delivery.start(count);
  parallel_for(count, [&](std::size_t coding) {
    task.delivery.deliver(coding, {pairs.begin() + coding * size, pairs.begin() + (coding + 1) * size});
  });
}

}  // namespace bml
