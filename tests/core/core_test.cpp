#include <cmath>
#include <set>

#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "core/wording.hpp"
#include "math/distributions.hpp"
#include "math/statistics.hpp"
#include "support/catch.hpp"
#include "support/files.hpp"

namespace bml::test {

TEST_CASE("The engine is xoshiro256++") {
  std::array<std::uint64_t, 4> state{1, 2, 3, 4};
  CHECK(next_xoshiro(state[0], state[1], state[2], state[3]) == 41943041);
  CHECK(next_xoshiro(state[0], state[1], state[2], state[3]) == 58720359);
  CHECK(next_xoshiro(state[0], state[1], state[2], state[3]) == 3588806011781223);
}

TEST_CASE("Stream keys keep their words apart") {
  std::set<std::uint64_t> first_draws;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    for (std::uint64_t index = 0; index < 20; ++index) first_draws.insert(RandomStream(StreamKey(seed).with(index))());
  }
  CHECK(first_draws.size() == 400);
  CHECK(StreamKey(1).with("ab").with("c").state() != StreamKey(1).with("a").with("bc").state());
}

TEST_CASE("A checksum is the same in parts as whole") {
  RunningChecksum running;
  running.add("spatial ");
  running.add("regression");
  CHECK(running.value() == checksum("spatial regression"));
  CHECK(checksum("") == "99aa06d3014798d86001c324468d497f");
}

TEST_CASE("A parallel loop reports its lowest failure on any number of threads") {
  with_process_threads(GENERATE(1, 2, 8), [] {
    CHECK(refusal([] {
            parallel_for(5000, [](std::size_t index) {
              if (index % 700 == 699) fail("index {}", index);
            });
          }) == "index 699");
  });
}

TEST_CASE("Quantiles and tails agree with R") {
  CHECK_THAT(sorted_quantile(std::vector<double>{1, 2, 4, 8, 16}, 0.3), WithinRel(2.4, 1e-14));
  CHECK_THAT(t_quantile(0.975, 28), WithinRel(2.048407142, 1e-9));
  CHECK_THAT(two_sided_p(-2.5, 10), WithinRel(0.03144684424, 1e-9));
  CHECK_THAT(f_upper_tail(3, 2, 20), WithinRel(0.07253815029, 1e-9));
  CHECK_THAT(f_upper_tail(3, 2, std::nan("")), WithinRel(std::exp(-3), 1e-12));
}

TEST_CASE("Suggestions go only to close words") {
  const std::vector<std::string> keys{"count", "scheme", "k"};
  CHECK_THAT(did_you_mean("cont", keys), Contains("count"));
  CHECK_THAT(did_you_mean("Shceme", keys), Contains("scheme"));
  CHECK(did_you_mean("radius", keys).empty());
}

TEST_CASE("The quota of cores is the least of the control group's and its ancestors'") {
  const TemporaryFolder root;
  for (const char* folder : {"proc/self", "sys/fs/cgroup/job/step", "sys/fs/cgroup/cpu/old"})
    create_directories(root / folder);
  root.write("proc/self/cgroup", "4:cpu,cpuacct:/old\n0::/job/step\n");
  root.write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
  root.write("sys/fs/cgroup/cpu/old/cpu.cfs_period_us", "100000\n");
  root.write("sys/fs/cgroup/cpu/old/cpu.cfs_quota_us", "-1\n");
  CHECK(std::isinf(core_quota(root.path())));
  root.write("sys/fs/cgroup/job/cpu.max", "350000 100000\n");
  CHECK(core_quota(root.path()) == 4);
  root.write("sys/fs/cgroup/cpu/old/cpu.cfs_quota_us", "200000\n");
  CHECK(core_quota(root.path()) == 2);
}

TEST_CASE("The series for Student's t agrees with the incomplete beta function") {
  for (const double df : {1, 2, 3, 4, 15, 126, 127, 255, 256}) {
    for (const double t : {0.01, 0.7, -2.0, 3.49})
      CHECK_THAT(two_sided_p(t, df), WithinRel(f_upper_tail(t * t, 1, df), 1e-10));
  }
}

}  // namespace bml::test
