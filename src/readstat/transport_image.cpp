#include "readstat/transport_image.hpp"

#include <algorithm>
#include <cstdlib>
#include <stdexcept>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <strings.h>

namespace bml {
namespace {

constexpr std::size_t record_size = 80;

struct TransportMember {
  std::string name;
  std::size_t begin;
  std::size_t end;
  std::size_t stated_rows = 0;
};

std::vector<TransportMember> members_in(std::string_view bytes) {
  constexpr std::string_view mark = "HEADER RECORD*******";
  std::vector<TransportMember> members;
  for (std::size_t at = 0; at + record_size <= bytes.size(); at += record_size) {
    const std::string_view record = bytes.substr(at, record_size);
    if (!record.starts_with(mark)) continue;
    const std::string_view kind = record.substr(mark.size(), 8);
    // Files that were joined end to end repeat the library's header.
    if (!members.empty() && (kind.starts_with("MEMB") || kind.starts_with("LIB")))
      members.back().end = std::min(members.back().end, at);
    if (kind.starts_with("MEMB") && at + 3 * record_size <= bytes.size()) {
      const std::string_view name = bytes.substr(at + 2 * record_size + 8, kind == "MEMBV8  " ? 32 : 8);
      members.push_back({std::string(name.substr(0, name.find(' '))), at, bytes.size()});
    } else if (kind == "OBSV8   " && !members.empty()) {
      members.back().stated_rows = std::strtoull(std::string(record.substr(48, 15)).c_str(), nullptr, 10);
    }
  }
  return members;
}

}  // namespace

std::optional<std::size_t> keep_one_member(std::string& bytes, const std::string& name) {
  std::vector<TransportMember> members = members_in(bytes);
  if (members.empty()) return std::nullopt;
  if (bytes.size() % record_size != 0) throw std::runtime_error("it is cut short. Copy or export it again.");
  std::vector<std::string> names;
  names.reserve(members.size());
  for (const TransportMember& member : members) names.push_back(fmt::format("{:?}", member.name));
  const std::size_t library_end = members[0].begin;
  std::erase_if(members, [&](const TransportMember& member) {
    return !name.empty() && strcasecmp(member.name.c_str(), name.c_str()) != 0;
  });
  if (members.size() != 1) {
    throw std::runtime_error(
        fmt::format("its tables are {}. Set data.layer to one of them, or export it alone.", fmt::join(names, ", ")));
  }
  bytes.erase(members[0].end).erase(library_end, members[0].begin - library_end);
  return members[0].stated_rows > 0 ? std::optional(members[0].stated_rows) : std::nullopt;
}

}  // namespace bml
