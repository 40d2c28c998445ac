#include "store/run_record.hpp"

#include "bml/bml.hpp"
#include "core/parallel.hpp"
#include "csv/records.hpp"
#include "simd/vector_code.hpp"
#include "system/resources.hpp"

namespace bml {

void RunRecord::enter(std::string_view stage) {
  if (stage == stage_) return;
  const Clock::time_point now = Clock::now();
  seconds_[stage_] = seconds_.value(stage_, 0.0) + std::chrono::duration<double>(now - entered_).count();
  stage_ = stage;
  entered_ = now;
}

Json RunRecord::finish(const Inputs& inputs) {
  enter("");
  seconds_["total"] = std::chrono::duration<double>(entered_ - started_).count();
  Json files = Json::array();
  for (const auto& [path, sum] : inputs.checksums()) files.push_back({{"file", path.string()}, {"checksum", sum}});
  const std::string processor = os::processor_name();
  Json record{{"format_version", format_version},
              {"program", "bml"},
              {"version", version()},
              {"command", command_},
              {"checksum_algorithm", "xxh128"},
              {"inputs", files},
              {"threads", current_threads()},
              {"processor", processor.empty() ? Json() : Json(trimmed(processor))},
              {"vector_code", vector_code_name()},
              {"seconds", seconds_},
              {"peak_memory_bytes", os::peak_memory()}};
  record.update(more_);
  return record;
}

}  // namespace bml
