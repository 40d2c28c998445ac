#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "bml/options.hpp"
#include "coding/pairing.hpp"
#include "core/random.hpp"
#include "space/space.hpp"

namespace bml {

// Receives codings as they are drawn, so that none needs storing. Different codings arrive on different threads at
// once; one coding's pairs arrive in a fixed order, and then it is finished.
class CodingSink {
 public:
  CodingSink() = default;
  CodingSink(const CodingSink&) = delete;
  CodingSink& operator=(const CodingSink&) = delete;
  virtual ~CodingSink() = default;

  virtual void start(std::size_t codings) = 0;
  virtual void add(std::size_t coding, std::span<const Pair> pairs) = 0;
  // In place of pairs, where groups are larger: their members end to end.
  virtual void add_groups(std::size_t /*coding*/, std::span<const Unit> /*members*/) {}
  // A sweep gives many codings their pairs from one stretch of edges. A sink that can share work between them returns
  // what takes those pairs in place of add(), as places in the stretch.
  using StretchSink = std::function<void(std::size_t coding, std::span<const std::uint16_t> places)>;
  virtual StretchSink sink_for(std::span<const Pair> /*stretch*/) { return {}; }
  // A short coding could not reach the size asked for, and has had no pairs.
  virtual void finish(std::size_t coding, bool is_short) = 0;
};

// A size is refused if the first so many codings are all short.
inline constexpr std::size_t codings_before_refusal = 64;

// What `auto` means for a model with so many columns; any other size is returned as it is.
CodingSize resolve_size(const CodingOptions& options, std::size_t units, std::size_t columns);

// The number of codings, as far as the options tell; for the scheme `all` they do not.
std::size_t planned_count(const CodingOptions& options);

void validate(const CodingOptions& options);

// Sends every coding to the sink. `size` must be resolved.
Pairing draw_codings(const Space& space, const CodingOptions& options, const CodingSize& size, const StreamKey& key,
                     CodingSink& sink, const ProgressCallback& progress = {});

// Codings kept in memory.
class StoredCodings final : public CodingSink {
 public:
  void start(std::size_t codings) override;
  void add(std::size_t coding, std::span<const Pair> pairs) override;
  void add_groups(std::size_t coding, std::span<const Unit> members) override;
  void finish(std::size_t coding, bool is_short) override;

  const std::vector<std::vector<Pair>>& lists() const { return lists_; }
  const std::vector<Unit>& members(std::size_t coding) const { return members_[coding]; }
  bool is_short(std::size_t coding) const { return short_[coding] != 0; }
  void replay(CodingSink& sink) const;

 private:
  std::vector<std::vector<Pair>> lists_;
  std::vector<std::vector<Unit>> members_;
  std::vector<std::uint8_t> short_;
};

// The pairs of given codings, or every two members of their groups.
std::vector<Link> given_links(const CodingOptions& options);

}  // namespace bml
