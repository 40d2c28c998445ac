#include "core/span_meter.hpp"

#include <algorithm>
#include <chrono>

namespace bml {
namespace {

thread_local SpanMeter* active_meter = nullptr;

double seconds_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace

SpanMeter::SpanMeter(std::size_t threads) : threads_(threads), started_(seconds_now()) { active_meter = this; }

SpanMeter::~SpanMeter() { active_meter = nullptr; }

SpanMeter* SpanMeter::active() { return active_meter; }

SpanMeter::Times SpanMeter::times() const {
  const double work = seconds_now() - started_;
  return {work, work - saved_};
}

void SpanMeter::run_loop(std::size_t count, std::size_t workers, const std::function<void(std::size_t)>& body) {
  double longest = 0;
  double total = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const double before = times().span;
    body(index);
    const double own = times().span - before;
    longest = std::max(longest, own);
    total += own;
  }
  saved_ += total - std::max(longest, total / static_cast<double>(std::max<std::size_t>(workers, 1)));
}

}  // namespace bml
