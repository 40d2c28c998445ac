// Units that follow each other along the curve lie in a small box. So a cut places most of them by their box alone, and
// looks at single units only in a narrow band around itself.
#include "partition/bisection.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <numeric>

#include "core/pages.hpp"
#include "partition/sorted_cuts.hpp"
#include "space/bounds.hpp"

namespace bml {
namespace {

constexpr std::size_t piece_length = 64;

// A subset of the 64 units from `first` on, as a bit mask with its bounding box.
struct Piece {
  template <class Visit>
  void each_unit(Visit visit) const {
    for (std::uint64_t left = members; left != 0; left &= left - 1) visit(first + std::countr_zero(left));
  }

  Unit first = 0;
  std::uint64_t members = 0;
  Bounds bounds;
};

struct BandMember {
  double place;
  // The first row at its location, which breaks ties.
  Unit row;
  Unit unit;
  // The index of its piece among those that the band meets.
  std::uint32_t piece;
};

// Equal steps along an axis, by which units are counted to find the band.
struct Steps {
  static constexpr std::size_t count = 1024;
  std::size_t of(double place) const {
    return std::min(count - 1, static_cast<std::size_t>(static_cast<int>((place - low) * per_length)));
  }

  double low;
  double per_length;
};

class Bisection {
 public:
  // At a single location nothing is left to cut by but the order of the rows.
  Bisection(const Locations& locations, SpareBlocks spare)
      : locations_(locations),
        spare_(spare),
        keeps_together_(!locations.coincide(0, locations.size() - 1)),
        firsts_(chunk_count(locations.size(), piece_length)) {}

  Blocks run(std::size_t count) {
    std::vector<Piece> pieces(firsts_.size());
    parallel_chunks(pieces.size(), 256, [&](Chunk chunk) {
      for (std::size_t index = chunk.begin; index < chunk.end; ++index) {
        const Unit first = index * piece_length;
        pieces[index] =
            piece_of(first, ~std::uint64_t{0} >> (piece_length - std::min(piece_length, locations_.size() - first)));
        pieces[index].each_unit(
            [&](Unit unit) { firsts_[index] |= (is_first_there(unit) ? std::uint64_t{1} : 0) << (unit - first); });
      }
    });
    blocks_ = {std::min(count, locations_among(pieces)), mapped_vector<std::uint32_t>(locations_.size())};
    cut(std::move(pieces), 0, blocks_.count);
    return std::move(blocks_);
  }

 private:
  bool is_first_there(Unit unit) const { return unit == 0 || !keeps_together_ || !locations_.coincide(unit - 1, unit); }

  Piece piece_of(Unit first, std::uint64_t members) const {
    Piece piece{first, members};
    piece.each_unit([&](Unit unit) { piece.bounds.include(locations_.plane[unit]); });
    return piece;
  }

  std::size_t locations_among(const std::vector<Piece>& pieces) const {
    std::size_t count = 0;
    for (const Piece& piece : pieces) count += std::popcount(piece.members & firsts_[piece.first / piece_length]);
    return count;
  }

  // Cuts into `count` blocks, about half of them on the low side.
  void cut(std::vector<Piece> pieces, std::size_t first_block, std::size_t count) {
    if (count == 1 || locations_among(pieces) == 1) {
      for (const Piece& piece : pieces) piece.each_unit([&](Unit unit) { blocks_.of_unit[unit] = first_block; });
      return;
    }
    std::size_t units = 0;
    for (const Piece& piece : pieces) units += std::popcount(piece.members);
    // Sorting pays where many cuts remain.
    if (units <= SortedCuts::most_units && units < piece_length * count)
      return SortedCuts(members_of(std::move(pieces), units), spare_, blocks_.of_unit).run(first_block, count);
    std::array<std::vector<Piece>, 2> sides = halves_of(std::exchange(pieces, {}), count);
    const std::size_t low_blocks =
        blocks_of_low_side(count, locations_among(sides[0]), locations_among(sides[1]), spare_);
    parallel_for(2, [&](std::size_t side) {
      cut(std::move(sides[side]), first_block + side * low_blocks, side == 0 ? low_blocks : count - low_blocks);
    });
  }

  std::vector<SortedCuts::Member> members_of(std::vector<Piece> pieces, std::size_t units) const {
    std::ranges::sort(pieces, {}, &Piece::first);
    std::vector<SortedCuts::Member> members;
    members.reserve(units);
    for (const Piece& piece : pieces) {
      piece.each_unit([&](Unit unit) {
        members.push_back({locations_.plane[unit],
                           is_first_there(unit) ? locations_.row_of_unit[unit] : members.back().location, unit});
      });
    }
    return members;
  }

  std::array<std::vector<Piece>, 2> halves_of(const std::vector<Piece>& pieces, std::size_t blocks) const {
    Bounds bounds;
    for (const Piece& piece : pieces) bounds.include(piece.bounds);
    const std::size_t axis = bounds.side(1) > bounds.side(0) ? 1 : 0;
    const Steps steps{bounds.low[axis], Steps::count / std::max(bounds.side(axis), 1e-200)};
    std::array<std::array<std::size_t, Steps::count>, 2> by_end{};
    for (const Piece& piece : pieces) {
      by_end[0][steps.of(piece.bounds.low[axis])] += std::popcount(piece.members);
      by_end[1][steps.of(piece.bounds.high[axis])] += std::popcount(piece.members);
    }
    for (auto& counts : by_end) std::partial_sum(counts.begin(), counts.end(), counts.begin());
    const std::size_t units = by_end[0].back();
    const std::size_t low_units = units_wanted_low(units, blocks);
    // The cut lies between where it would if all units were at the low ends of their boxes, and if at the high ends.
    const std::size_t band_begin = std::ranges::upper_bound(by_end[0], low_units) - by_end[0].begin();
    const std::size_t band_last = std::ranges::upper_bound(by_end[1], low_units) - by_end[1].begin();

    std::array<std::vector<Piece>, 2> sides;
    // The pieces that the band meets, with their members on the low side.
    std::vector<std::pair<const Piece*, std::uint64_t>> met;
    std::vector<BandMember> band;
    std::size_t below = 0;
    for (const Piece& piece : pieces) {
      if (steps.of(piece.bounds.high[axis]) < band_begin) {
        below += std::popcount(piece.members);
        sides[0].push_back(piece);
      } else if (steps.of(piece.bounds.low[axis]) > band_last) {
        sides[1].push_back(piece);
      } else {
        met.emplace_back(&piece, 0);
      }
    }
    std::ranges::sort(met, {}, [](const auto& one) { return one.first->first; });
    for (std::uint32_t index = 0; index < met.size(); ++index) {
      std::uint64_t& low_members = met[index].second;
      met[index].first->each_unit([&](Unit unit) {
        const double place = locations_.plane[unit][axis];
        low_members |= (steps.of(place) < band_begin ? std::uint64_t{1} : 0) << (unit % piece_length);
        if (steps.of(place) - band_begin <= band_last - band_begin)
          band.push_back({place, locations_.row_of_unit[unit], unit, index});
      });
      below += std::popcount(low_members);
    }
    for (const BandMember& member : lowest_of(band, low_units - below, below, units))
      met[member.piece].second |= std::uint64_t{1} << (member.unit % piece_length);
    for (const auto& [piece, low_members] : met) {
      if (low_members == 0 || low_members == piece->members) {
        sides[low_members == 0 ? 1 : 0].push_back(*piece);
      } else {
        sides[0].push_back(piece_of(piece->first, low_members));
        sides[1].push_back(piece_of(piece->first, piece->members ^ low_members));
      }
    }
    return sides;
  }

  // Picks about the `count` lowest members of the band, which has `below` units below it.
  std::span<const BandMember> lowest_of(std::vector<BandMember>& band, std::size_t count, std::size_t below,
                                        std::size_t units) const {
    // The band is in the order of the units, and holds all or none of a location's.
    for (std::size_t index = 1; index < band.size(); ++index) {
      if (!is_first_there(band[index].unit)) band[index].row = band[index - 1].row;
    }
    const auto cut = band.begin() + static_cast<std::ptrdiff_t>(count);
    std::nth_element(band.begin(), cut, band.end(), [](const BandMember& a, const BandMember& b) {
      return a.place != b.place ? a.place < b.place : a.row < b.row;
    });
    const auto is_there = [row = cut->row](const BandMember& member) { return member.row == row; };
    const std::size_t begin = std::partition(band.begin(), cut, std::not_fn(is_there)) - band.begin();
    const std::size_t end = std::partition(cut, band.end(), is_there) - band.begin();
    return std::span(band).first(cut_between_locations(below + count, below + begin, below + end, units) - below);
  }

  const Locations& locations_;
  SpareBlocks spare_;
  bool keeps_together_;
  // For each run of 64 units, those that are the first at their location.
  std::vector<std::uint64_t> firsts_;
  Blocks blocks_;
};

}  // namespace

Blocks bisected(const Locations& locations, std::size_t count, SpareBlocks spare) {
  return Bisection(locations, spare).run(count);
}

}  // namespace bml
