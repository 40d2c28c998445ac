#include "checkpoint/checkpoint_records.hpp"

#include <bit>
#include <cstdint>

#include "core/checksum.hpp"
#include "core/decoder.hpp"
#include "core/names.hpp"
#include "method/methods.hpp"

namespace bml {
namespace {

constexpr std::string_view record_mark = "bml\n";
constexpr std::size_t frame_bytes = record_mark.size() + 8 + 8;
// Version 1 had only the first two kinds, which lack the settings' tag. Results of user code extend a record's end.
enum RecordKind : std::uint8_t { plain_facts_kind = 1, plain_replication_kind, facts_kind, replication_kind };

// Encodes in little-endian order, so that a checkpoint can move between machines.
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

ScenarioFacts decode_facts(Decoder& record) {
  ScenarioFacts facts{.mean_pairs = record.number()};
  for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left) {
    facts.targets.push_back({parse_method(record.text()), std::string(record.text()), record.number()});
  }
  for (std::uint64_t left = record.remaining() > 0 ? record.word() : 0; left > 0 && record.is_sound(); --left) {
    const std::string term(record.text());
    facts.truths[term] = record.number();
  }
  return facts;
}

void encode_outcome(const Outcome& outcome, Encoder& record) {
  record.word(static_cast<std::uint64_t>(outcome.status), 1);
  for (const double value : {outcome.estimate, outcome.se, outcome.lower, outcome.upper}) record.number(value);
}

Outcome decode_outcome(Decoder& record) {
  return {static_cast<Status>(record.word(1)), record.number(), record.number(), record.number(), record.number()};
}

void encode_named(const Replication& replication, Encoder& record) {
  record.number(replication.rows);
  record.number(replication.mean_pairs);
  record.word(replication.named.size());
  for (const NamedResult& result : replication.named) {
    record.text(result.method);
    record.word(static_cast<std::uint64_t>(result.status), 1);
    record.text(result.message);
    record.word(result.rows.size());
    for (const auto& [term, outcome] : result.rows) {
      record.text(term);
      encode_outcome(outcome, record);
    }
  }
}

void decode_named(Decoder& record, Replication& replication) {
  replication.rows = record.number();
  replication.mean_pairs = record.number();
  for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left) {
    NamedResult& result = replication.named.emplace_back(NamedResult{std::string(record.text())});
    result.status = static_cast<Status>(record.word(1));
    result.message = record.text();
    for (std::uint64_t rows = record.word(); rows > 0 && record.is_sound(); --rows) {
      const std::string_view term = record.text();
      result.rows.emplace_back(term, decode_outcome(record));
    }
  }
}

Replication decode_replication(Decoder& record) {
  Replication replication;
  for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left)
    replication.outcomes.push_back(decode_outcome(record));
  for (std::uint64_t left = record.word(); left > 0 && record.is_sound(); --left)
    replication.p_values.push_back(record.number());
  if (record.remaining() > 0) decode_named(record, replication);
  return replication;
}

}  // namespace

RecordFormat::RecordFormat(const std::vector<StudyPart>& parts, int version) : parts_(parts), version_(version) {
  for (std::size_t position = 0; position < parts.size(); ++position)
    position_of_number_[parts[position].number] = position;
}

std::string RecordFormat::record(std::size_t scenario, const ScenarioFacts& facts) const {
  Encoder record;
  record.word(facts_kind, 1);
  record.word(parts_.at(scenario).number);
  record.word(parts_[scenario].tag);
  record.number(facts.mean_pairs);
  record.word(facts.targets.size());
  for (const Target& target : facts.targets) {
    record.text(name(target.method));
    record.text(target.term);
    record.number(target.truth);
  }
  if (!facts.truths.empty()) record.word(facts.truths.size());
  for (const auto& [term, truth] : facts.truths) {
    record.text(term);
    record.number(truth);
  }
  return record.framed();
}

std::string RecordFormat::record(std::size_t scenario, std::size_t number, const Replication& replication) const {
  Encoder record;
  record.word(replication_kind, 1);
  record.word(parts_.at(scenario).number);
  record.word(parts_[scenario].tag);
  record.word(number);
  record.word(replication.outcomes.size());
  for (const Outcome& outcome : replication.outcomes) encode_outcome(outcome, record);
  record.word(replication.p_values.size());
  for (const double p_value : replication.p_values) record.number(p_value);
  if (!replication.named.empty()) encode_named(replication, record);
  return record.framed();
}

bool RecordFormat::pass_on(std::string_view payload, const StudyObserver& reader) const {
  Decoder record(payload);
  const std::uint64_t kind = record.word(1);
  const auto known = position_of_number_.find(record.word());
  if (known == position_of_number_.end()) return false;
  const std::size_t scenario = known->second;
  if (kind < facts_kind ? version_ > 1 : record.word() != parts_[scenario].tag) return false;
  if (kind == facts_kind || kind == plain_facts_kind) {
    reader.on_facts(scenario, decode_facts(record));
  } else {
    const std::uint64_t number = record.word();
    reader.on_replication(scenario, number, decode_replication(record));
  }
  return true;
}

LogState RecordFormat::read(std::string_view log, const StudyObserver& reader) const {
  LogState state;
  // After damage, the next mark with a matching checksum picks the log up again.
  for (std::size_t start = log.find(record_mark); start != std::string_view::npos;
       start = log.find(record_mark, std::max(start + 1, state.end))) {
    Decoder frame(log.substr(start + record_mark.size()));
    const std::string_view payload = frame.text();
    if (frame.word() != hash_bytes(payload)[1] || !frame.is_sound()) continue;
    state.foreign_records += pass_on(payload, reader) ? 0 : 1;
    state.damaged_bytes += start - state.end;
    state.end = start + frame_bytes + payload.size();
  }
  return state;
}

StudyObserver loader_into(std::vector<ScenarioResults>& results) {
  return {[&](std::size_t scenario, const ScenarioFacts& facts) { results.at(scenario).facts = facts; },
          [&](std::size_t scenario, std::size_t number, const Replication& replication) {
            std::vector<Replication>& replications = results.at(scenario).replications;
            if (number - 1 < replications.size()) replications[number - 1] = replication;
          }};
}

}  // namespace bml
