#include "input/inputs.hpp"

#include <algorithm>
#include <atomic>

#include "core/checksum.hpp"
#include "core/fail.hpp"
#include "core/machine.hpp"
#include "core/pages.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "input/column_view.hpp"
#include "input/gzip.hpp"
#include "input/packed_table.hpp"
#include "input/text_encoding.hpp"
#include "system/file.hpp"

namespace bml {
namespace {

// Returns whether the file held exactly `size` bytes.
bool read_in_parallel(const os::File& file, std::size_t size, std::string& bytes) {
  resize_mapped(bytes, size);
  std::atomic<std::size_t> received = 0;
  parallel_chunks(size, 1U << 20U, [&](Chunk chunk) {
    received += file.read_at(chunk.begin, {&bytes[chunk.begin], chunk.end - chunk.begin});
  });
  char beyond = 0;
  return received == size && file.read_at(size, {&beyond, 1}) == 0;
}

// The reverse of with_link_table().
LentLinks links_in(const TableView& table, const std::string& source, std::vector<Link>& links) {
  using Rows = std::span<const std::int64_t>;
  const std::vector<ColumnView>& columns = table.columns;
  const Rows* first = columns.size() < 2 ? nullptr : std::get_if<Rows>(&columns[0].values);
  const Rows* second = columns.size() < 2 ? nullptr : std::get_if<Rows>(&columns[1].values);
  if (first == nullptr || second == nullptr || first->size() != second->size() || columns[0].name != "first")
    fail("{} holds a table, where links are needed. Give the file that a fit saved for its neighbors.", source);
  for (std::size_t index = 0; index < first->size(); ++index)
    links.push_back({static_cast<std::size_t>((*first)[index]), static_cast<std::size_t>((*second)[index])});
  const auto* values = std::get_if<std::span<const double>>(&columns.back().values);
  return {links, values == nullptr ? std::span<const double>() : *values};
}

}  // namespace

std::string shown(const Path& path) {
  std::error_code ignored;
  const std::string relative = Path(path.lexically_relative(std::filesystem::current_path(ignored)));
  return relative.empty() || relative.starts_with("..") ? path.string() : relative;
}

void refuse_to_read(const Path& path, const std::system_error& error) {
  fail("cannot read {}: {}. Check the path; in a config it is relative to the config's folder.", shown(path),
       error.code().message());
}

std::string read_bytes(const Path& path, std::size_t most_bytes) {
  const auto require_room = [&](std::size_t size) {
    if (size > most_bytes)
      fail("{} is larger than the limit of {} bytes. Is it the right file?", shown(path), grouped(most_bytes));
    require_memory(2 * static_cast<double>(size), "reading " + shown(path), "Export only the rows and columns in use.");
  };
  return reading(path, [&] {
    std::string bytes;
    std::error_code no_size;
    if (const std::size_t size = std::filesystem::file_size(path, no_size); !no_size) {
      require_room(size);
      if (read_in_parallel({path, os::File::Mode::read}, size, bytes)) return bytes;
      bytes.clear();
    }
    // A pipe has no size, and some other files misstate theirs, so the buffer grows until the end comes.
    os::File file(path, os::File::Mode::read);
    for (std::size_t room = 0; bytes.size() == room;) {
      const std::size_t filled = bytes.size();
      bytes.resize(room = 2 * filled + 4096);
      bytes.resize(filled + file.read(std::span(bytes).subspan(filled)));
      require_room(bytes.size());
    }
    return bytes;
  });
}

std::string unpacked_text(std::string bytes, const std::string& source, const std::optional<std::string>& encoding) {
  if (is_gzip(bytes)) bytes = gunzip(bytes, source);
  return decode_text(std::move(bytes), source, encoding);
}

void with_link_table(const LentLinks& lent, const std::function<void(const TableView&)>& use) {
  std::vector<std::int64_t> first(lent.links.size());
  std::vector<std::int64_t> second(lent.links.size());
  std::ranges::transform(lent.links, first.begin(), &Link::first);
  std::ranges::transform(lent.links, second.begin(), &Link::second);
  TableView table{{{"first", first}, {"second", second}}};
  if (!lent.values.empty()) table.columns.push_back({"value", lent.values});
  use(table);
}

const TableView* Inputs::lent_table(const Path& path) {
  if (!loans_.tables.contains(path) && !loans_.links.contains(path) && path.extension() == packed_extension) {
    const auto table = unpack_table(read_bytes(path), shown(path));
    loans_.tables[path] = table.get();
    storage_.push_back(table);
  }
  const auto loan = loans_.tables.find(path);
  if (loan == loans_.tables.end()) return nullptr;
  checksums_.try_emplace(path);
  return loan->second;
}

std::optional<LentLinks> Inputs::lent_links(const Path& path) {
  if (!loans_.tables.contains(path) && !loans_.links.contains(path) && path.extension() == packed_extension) {
    const auto table = unpack_table(read_bytes(path), shown(path));
    const auto links = std::make_shared<std::vector<Link>>();
    loans_.links[path] = links_in(*table, shown(path), *links);
    storage_.insert(storage_.end(), {table, links});
  }
  const auto loan = loans_.links.find(path);
  if (loan == loans_.links.end()) return std::nullopt;
  const auto [links, values] = loan->second;
  if (!checksums_.contains(path)) {
    RunningChecksum sum;
    sum.add({reinterpret_cast<const char*>(links.data()), links.size_bytes()});
    sum.add({reinterpret_cast<const char*>(values.data()), values.size_bytes()});
    checksums_[path] = sum.value();
  }
  return loan->second;
}

std::optional<std::string> Inputs::lent_sheet(const Path& path, const std::string& sheet) const {
  const std::string extension = lower_case(path.extension().string());
  if (!loans_.read_sheet || (extension != ".xlsx" && extension != ".xls" && extension != ".ods")) return std::nullopt;
  return loans_.read_sheet(path, sheet);
}

void Inputs::fetch(const Path& path, const std::vector<std::string>& names) {
  if (!loans_.tables.at(path)->fetch) return;
  const auto table = std::make_shared<TableView>(*loans_.tables.at(path));
  for (const std::string& name : names) {
    for (const ColumnView& column : table->fetch(name)) {
      const auto known = std::ranges::find(table->columns, column.name, &ColumnView::name);
      (known == table->columns.end() ? table->columns.emplace_back() : *known) = column;
    }
  }
  loans_.tables[path] = table.get();
  checksums_[path].clear();
  storage_.push_back(table);
}

void Inputs::narrow(const Path& path, const std::set<std::size_t>& positions) {
  const auto narrowed = std::make_shared<TableView>();
  for (const std::size_t position : positions)
    narrowed->columns.push_back(loans_.tables.at(path)->columns.at(position));
  loans_.tables[path] = narrowed.get();
  checksums_[path].clear();
  storage_.push_back(narrowed);
}

const std::map<Path, std::string>& Inputs::checksums() const {
  for (auto& [path, sum] : checksums_) {
    if (sum.empty()) sum = table_checksum(*loans_.tables.at(path));
  }
  return checksums_;
}

std::string Inputs::checksum_of(const Path& path) {
  if (!checksums_.contains(path) && !(has_lent_links(path) && lent_links(path)) && lent_table(path) == nullptr)
    bytes(path);
  return checksums().at(path);
}

std::string Inputs::bytes(const Path& path) {
  if (loans_.tables.contains(path)) fail("{} is a table, where links are needed. Lend it as links.", shown(path));
  if (loans_.links.contains(path)) fail("{} is a list of links, where a table is needed. Lend it as one.", shown(path));
  std::string content = read_bytes(path);
  checksums_[path] = checksum(content);
  return content;
}

std::string Inputs::text(const Path& path, const std::optional<std::string>& encoding) {
  return unpacked_text(bytes(path), shown(path), encoding);
}

const std::string& Inputs::kept_text(const Path& path) {
  const auto known = kept_.find(path);
  return known != kept_.end() ? known->second : kept_.emplace(path, text(path)).first->second;
}

bool Inputs::includes(const Path& path) const {
  return std::any_of(checksums_.begin(), checksums_.end(), [&](const auto& input) {
    std::error_code absent;
    return std::filesystem::equivalent(input.first, path, absent);
  });
}

void Inputs::add_part(const Path& whole, const Path& part) {
  if (part == whole) return;
  bytes(part);
  checksums_[whole] = checksum(checksums_[whole] + checksums_[part]);
}

}  // namespace bml
