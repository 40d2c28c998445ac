#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace bml {

// Whether this is a file of Stata 13 or later, whose parts stand between tags.
inline bool is_tagged_dta(std::string_view bytes) { return bytes.starts_with("<stata_dta>"); }

// The strLs of a tagged Stata file. ReadStat has room for only 1,638,400 of them, so they are looked up here.
class LongStrings {
 public:
  LongStrings() = default;
  // Rewrites the file so that it seems to have no strLs, and their columns hold doubles with the bits of the keys.
  // The bytes must outlive this.
  explicit LongStrings(std::string& bytes);

  bool has_column(std::size_t column) const { return column < is_long_.size() && is_long_[column]; }
  std::string_view text_of(double cell) const;

 private:
  std::vector<bool> is_long_;
  // These are sorted by their keys.
  std::vector<std::pair<std::uint64_t, std::string_view>> texts_;
};

}  // namespace bml
