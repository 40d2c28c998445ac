#include "io/checkpoint_records.hpp"

#include <bit>
#include <cstdint>

#include "core/checksum.hpp"
#include "core/names.hpp"

namespace bml {
namespace {

constexpr std::string_view record_mark = "bml\n";
constexpr std::size_t frame_bytes = record_mark.size() + 8 + 8;
enum RecordKind : std::uint8_t { facts_kind = 1, replication_kind = 2 };

// Little-endian, so that a checkpoint moves between machines.
class Encoder {
 public:
  void word(std::uint64_t value, unsigned size = 8) {
    for (unsigned byte = 0; byte < size; ++byte) bytes_ += static_cast<char>(value >> (8 * byte));
  }
  void number(double value) { word(std::bit_cast<std::uint64_t>(value)); }
  void text(std::string_view value) {
    word(value.size());
    bytes_ += value;
  }

  std::string framed() const {
    Encoder frame;
    frame.bytes_ = record_mark;
    frame.text(bytes_);
    frame.word(hash_bytes(bytes_)[1]);
    return std::move(frame.bytes_);
  }

 private:
  std::string bytes_;
};

// Reads zeros past the end, and remembers it.
class Decoder {
 public:
  explicit Decoder(std::string_view bytes) : bytes_(bytes) {}

  std::uint64_t word(unsigned size = 8) {
    std::uint64_t value = 0;
    unsigned shift = 0;
    for (const char byte : take(size))
      value |= std::uint64_t{static_cast<unsigned char>(byte)} << std::exchange(shift, shift + 8);
    return value;
  }
  double number() { return std::bit_cast<double>(word()); }
  std::string_view text() { return take(word()); }
  bool is_sound() const { return sound_; }

 private:
  std::string_view take(std::size_t size) {
    sound_ = sound_ && size <= bytes_.size();
    const std::string_view part = bytes_.substr(0, sound_ ? size : 0);
    bytes_.remove_prefix(part.size());
    return part;
  }

  std::string_view bytes_;
  bool sound_ = true;
};

void apply_record(Decoder record, WorkDesk& desk) {
  const std::uint64_t kind = record.word(1);
  const std::uint64_t scenario = record.word();

  if (kind == facts_kind) {
    ScenarioFacts facts{.mean_pairs = record.number()};
    for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left) {
      facts.targets.push_back({parse_method(record.text()), std::string(record.text()), record.number()});
    }
    return desk.hand_in(scenario, std::move(facts));
  }
  const std::uint64_t number = record.word();
  Replication replication;
  for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left) {
    replication.outcomes.push_back(
        {static_cast<Status>(record.word(1)), record.number(), record.number(), record.number(), record.number()});
  }
  for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left)
    replication.p_values.push_back(record.number());
  replication.outcomes.shrink_to_fit();
  desk.hand_in(scenario, number, std::move(replication));
}

// A study that now asks for fewer replications than were saved leaves the rest in the log.
class LoadingDesk final : public WorkDesk {
 public:
  explicit LoadingDesk(std::vector<ScenarioResults>& results) : results_(results) {}

  std::vector<std::size_t> claim(std::size_t /*scenario*/) override { return {}; }
  void hand_in(std::size_t scenario, ScenarioFacts facts) override {
    if (scenario < results_.size()) results_[scenario].facts = std::move(facts);
  }
  void hand_in(std::size_t scenario, std::size_t number, Replication replication) override {
    if (scenario < results_.size() && number - 1 < results_[scenario].replications.size())
      results_[scenario].replications[number - 1] = std::move(replication);
  }

 private:
  std::vector<ScenarioResults>& results_;
};

}  // namespace

std::string facts_record(std::size_t scenario, const ScenarioFacts& facts) {
  Encoder record;
  record.word(facts_kind, 1);
  record.word(scenario);
  record.number(facts.mean_pairs);
  record.word(facts.targets.size());
  for (const Target& target : facts.targets) {
    record.text(name(target.method));
    record.text(target.term);
    record.number(target.truth);
  }
  return record.framed();
}

std::string replication_record(std::size_t scenario, std::size_t number, const Replication& replication) {
  Encoder record;
  record.word(replication_kind, 1);
  record.word(scenario);
  record.word(number);
  record.word(replication.outcomes.size());
  for (const Outcome& outcome : replication.outcomes) {
    record.word(static_cast<std::uint64_t>(outcome.status), 1);
    for (const double value : {outcome.estimate, outcome.se, outcome.lower, outcome.upper}) record.number(value);
  }
  record.word(replication.p_values.size());
  for (const double p_value : replication.p_values) record.number(p_value);
  return record.framed();
}

LogState load_records(std::string_view log, std::vector<ScenarioResults>& results) {
  LoadingDesk desk(results);
  return read_records(log, desk);
}

LogState read_records(std::string_view log, WorkDesk& desk) {
  LogState state;
  // After damage, the next mark with a matching checksum picks the log up again.
  for (std::size_t start = log.find(record_mark); start != std::string_view::npos;
       start = log.find(record_mark, std::max(start + 1, state.end))) {
    Decoder frame(log.substr(start + record_mark.size()));
    const std::string_view payload = frame.text();
    if (frame.word() != hash_bytes(payload)[1] || !frame.is_sound()) continue;
    apply_record(Decoder(payload), desk);
    state.damaged_bytes += start - state.end;
    state.end = start + frame_bytes + payload.size();
  }
  return state;
}

}  // namespace bml
