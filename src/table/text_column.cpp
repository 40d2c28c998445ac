#include "table/text_column.hpp"

#include <numeric>
#include <unordered_map>

#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/parallel_sort.hpp"

namespace bml {

// Each chunk of rows collects its own distinct texts, and then a single sort of them all assigns the codes.
Column text_column(std::size_t rows, const TextOfRow& text_of) {
  constexpr std::size_t chunk_size = 8192;
  Column column{.codes = mapped_vector<std::uint32_t>(rows)};
  std::vector<std::vector<std::string>> texts(chunk_count(rows, chunk_size));
  std::vector<std::size_t> starts(texts.size() + 1);
  parallel_chunks(rows, chunk_size, [&](Chunk chunk) {
    const TextOfRow own_text_of = text_of;  // NOLINT(performance-unnecessary-copy-initialization): it may hold state.
    std::unordered_map<std::string, std::uint32_t> codes;
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      std::optional<std::string> text = own_text_of(row);
      column.codes[row] = text ? codes.try_emplace(std::move(*text), codes.size()).first->second : Column::missing_code;
    }
    texts[chunk.index].resize(codes.size());
    for (const auto& [text, code] : codes) texts[chunk.index][code] = text;
    starts[chunk.index + 1] = codes.size();
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  struct Found {
    std::string text;
    std::uint32_t place;
  };
  std::vector<Found> found = mapped_vector<Found>(starts.back());
  parallel_for(texts.size(), [&](std::size_t chunk) {
    std::uint32_t place = starts[chunk];
    for (std::string& text : std::exchange(texts[chunk], {})) {
      found[place] = {std::move(text), place};
      ++place;
    }
  });
  parallel_sort(found.begin(), found.end(), [](const Found& a, const Found& b) { return a.text < b.text; });

  std::vector<std::uint32_t> level_of_place(found.size());
  reserve_mapped(column.levels, found.size());
  for (Found& next : found) {
    if (column.levels.empty() || column.levels.back() != next.text) column.levels.push_back(std::move(next.text));
    level_of_place[next.place] = column.levels.size() - 1;
  }
  column.levels.shrink_to_fit();
  parallel_each(rows, [&](std::size_t row) {
    if (!column.is_missing(row)) column.codes[row] = level_of_place[starts[row / chunk_size] + column.codes[row]];
  });
  return column;
}

}  // namespace bml
