#include "input/packed_table.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <list>

#include "core/checksum.hpp"
#include "core/fail.hpp"

namespace bml {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view packed_mark = "bml table 1\n\n\n\n\n";
constexpr std::size_t checksum_digits = 32;
// Every array starts at a multiple of this, so that it can be used where it lies.
constexpr std::size_t array_alignment = 8;

std::size_t padding_after(std::size_t bytes) { return (array_alignment - bytes % array_alignment) % array_alignment; }

class Packer {
 public:
  explicit Packer(const std::function<void(std::string_view)>& write) : write_(write) { bytes(packed_mark); }

  void count(std::uint64_t value) { bytes({reinterpret_cast<const char*>(&value), sizeof value}); }

  template <class Value>
  void values(std::span<const Value> cells) {
    count(cells.size());
    bytes({reinterpret_cast<const char*>(cells.data()), cells.size_bytes()});
    bytes(std::string(padding_after(cells.size_bytes()), '\0'));
  }
  void values(std::span<const std::string_view> texts) {
    count(texts.size());
    for (const std::string_view text : texts) values(std::span(text));
  }
  void values(const Logicals& logicals) { values(logicals.values); }
  void values(const Dates& dates) { values(dates.days); }
  void values(const Factor& factor) {
    values(factor.codes);
    const std::vector<std::string_view> levels(factor.levels.begin(), factor.levels.end());
    values(std::span(levels));
    count(factor.first_code);
  }

  void finish() { write_(checksum_.value()); }

 private:
  void bytes(std::string_view part) {
    checksum_.add(part);
    write_(part);
  }

  const std::function<void(std::string_view)>& write_;
  RunningChecksum checksum_;
};

class Unpacker {
 public:
  Unpacker(std::string bytes, std::string source) : bytes_(std::move(bytes)), source_(std::move(source)) {
    rest_ = bytes_;
    if (!rest_.starts_with(packed_mark) && rest_.starts_with("bml table ") && rest_.size() > checksum_digits)
      fail("{} is damaged, or was written by a later version of bml. Restore it, or use that version.", source_);
    if (rest_.size() < packed_mark.size() + checksum_digits) refuse();
    rest_.remove_suffix(checksum_digits);
    if (!rest_.starts_with(packed_mark) || !bytes_.ends_with(checksum(rest_))) refuse();
    rest_.remove_prefix(packed_mark.size());
    for (std::uint64_t left = count(); left > 0; --left)
      table_.columns.push_back({std::string(text()), column_values(), array<std::uint8_t>()});
  }

  const TableView& table() const { return table_; }

 private:
  [[noreturn]] void refuse() const {
    fail("{} is not a table as bml saves one, or is damaged. Restore it, or save the fit again.", source_);
  }

  const char* take(std::uint64_t items, std::size_t bytes_each) {
    if (items > rest_.size() / bytes_each) refuse();
    const char* start = rest_.data();
    rest_.remove_prefix(std::min(rest_.size(), items * bytes_each + padding_after(items * bytes_each)));
    return start;
  }

  std::uint64_t count() {
    std::uint64_t value = 0;
    std::memcpy(&value, take(1, sizeof value), sizeof value);
    return value;
  }

  template <class Value>
  std::span<const Value> array() {
    const std::uint64_t size = count();
    return {reinterpret_cast<const Value*>(take(size, sizeof(Value))), size};
  }

  std::string_view text() {
    const std::span<const char> letters = array<char>();
    return {letters.data(), letters.size()};
  }

  std::span<const std::string_view> texts() {
    std::vector<std::string_view>& all = texts_.emplace_back();
    for (std::uint64_t left = count(); left > 0; --left) all.push_back(text());
    return all;
  }

  // A column's type is stored as its index in the variant ColumnValues.
  ColumnValues column_values() {
    switch (count()) {
      case 0: return array<double>();
      case 1: return array<std::int32_t>();
      case 2: return array<std::int64_t>();
      case 3: return Logicals{array<std::uint8_t>()};
      case 4: return texts();
      case 5: {
        const auto codes = array<std::int32_t>();
        const auto levels = texts();
        return Factor{codes, {levels.begin(), levels.end()}, static_cast<std::int32_t>(count())};
      }
      case 6: return Dates{array<double>()};
      default: refuse();
    }
  }

  std::string bytes_;
  std::string source_;
  std::string_view rest_;
  std::list<std::vector<std::string_view>> texts_;
  TableView table_;
};

}  // namespace

void pack_table(const TableView& table, const std::function<void(std::string_view)>& write) {
  Packer packer(write);
  packer.count(table.columns.size());
  for (const ColumnView& column : table.columns) {
    packer.values(std::span(column.name));
    packer.count(column.values.index());
    std::visit([&](const auto& values) { packer.values(values); }, column.values);
    packer.values(column.missing);
  }
  packer.finish();
}

std::shared_ptr<const TableView> unpack_table(std::string bytes, const std::string& source) {
  const auto unpacker = std::make_shared<const Unpacker>(std::move(bytes), source);
  return {unpacker, &unpacker->table()};
}

}  // namespace bml
