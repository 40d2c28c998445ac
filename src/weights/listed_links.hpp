#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

namespace bml {

// What a weights file says, before its ids are joined to any data.
struct ListedLinks {
  // A directed link. `from` and `to` are indexes into `ids`.
  struct Entry {
    std::uint32_t from;
    std::uint32_t to;
    // The link's weight, or NaN if the file gives none.
    double value;
    std::size_t line;
  };
  struct Mention {
    std::uint32_t id;
    std::size_t line;
  };

  // The distinct ids in order of first appearance, and the line on which each first appears.
  std::vector<std::string> ids;
  std::vector<std::size_t> first_lines;
  std::vector<Entry> links;
  // The units that have an entry of their own, as in a GAL file. This includes units without neighbors.
  std::vector<Mention> records;
  // Whether some unit's links differ in weight.
  bool has_values = false;
  // Whether the first link is "0,1", which is also the header that pandas gives to columns without names.
  bool may_start_with_header = false;
  // The number of units, if the file states it.
  std::optional<std::size_t> units{};
  // Whether the ids are just the row numbers of a matrix, from 1.
  bool are_positions = false;
};

// Tests whether the data has this id. Readers use it to tell ids from headers and weights.
using IdTest = std::function<bool(const std::string& text)>;

class LinkCollector {
 public:
  void add_record(const std::string& id, std::size_t line) { list.records.push_back({position_of(id, line), line}); }

  void add_link(const std::string& from, const std::string& to, std::size_t line,
                std::optional<double> weight = std::nullopt) {
    const ListedLinks::Entry link{position_of(from, line), position_of(to, line), weight.value_or(std::nan("")), line};
    list.links.push_back(link);
    if (!weight || link.from == link.to) return;
    list.has_values = list.has_values || first_weights_[link.from].value_or(*weight) != *weight;
    first_weights_[link.from] = weight;
  }

  ListedLinks list;

 private:
  std::uint32_t position_of(const std::string& id, std::size_t line) {
    const auto [entry, is_new] = positions_.try_emplace(id, list.ids.size());
    if (is_new) {
      list.ids.push_back(id);
      list.first_lines.push_back(line);
      first_weights_.emplace_back();
    }
    return entry->second;
  }

  std::unordered_map<std::string, std::uint32_t> positions_;
  std::vector<std::optional<double>> first_weights_;
};

}  // namespace bml
