#include "io/weights_join.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "io/numbers.hpp"

namespace bml {
namespace {

// Without an id column, the file's ids must be the rows' numbers, and must show whether they count from 0 or from 1.
double first_row_number(const WeightsFile& file, std::size_t rows) {
  const std::string advice = fmt::format(
      "Without data.id, its ids must run from 0 or from 1 over all {}. Set data.id{}.", counted(rows, "row"),
      file.id_column() ? "; the data lacks the header's " + in_quotes(*file.id_column()) : "");
  if (file.units().value_or(rows) != rows)
    fail("{}, line 1: it is for {}. {}", file.source(), counted(*file.units(), "unit"), advice);
  const auto last = static_cast<double>(rows);
  bool has_zero = false;
  bool has_last = false;
  const auto observe = [&](const std::string& id, std::size_t line) {
    const double number = parse_number(id).value_or(-1);
    has_zero = has_zero || number == 0;
    has_last = has_last || number == last;
    if (number < 0 || number > last || number != std::floor(number) || (has_zero && has_last)) {
      fail("{}, line {}: the id {} is not a row's number. {}", file.source(), line, in_quotes(id), advice);
    }
  };
  file.visit({observe,
              [&](const std::string& from, const std::string& to, std::size_t line) {
                observe(from, line);
                observe(to, line);
              },
              [](const std::string& /*text*/) { return false; }});
  if (!has_zero && !has_last)
    fail("{} has neither the id 0 nor {}, so it may count from either. {}", file.source(), rows, advice);
  return has_zero ? 0 : 1;
}

IdIndex index_for(const WeightsFile& file, const Dataset& dataset) {
  if (dataset.ids.from_column || first_row_number(file, dataset.rows_read) == 1) return IdIndex(dataset.ids);
  RowIds from_zero = dataset.ids;
  for (Column* column : {&from_zero.kept, &from_zero.dropped}) {
    for (double& number : column->numbers) --number;
  }
  return IdIndex(from_zero);
}

std::size_t count_one_way(std::vector<Link>& links) {
  const auto before = [](Link a, Link b) { return a.first != b.first ? a.first < b.first : a.second < b.second; };
  std::sort(links.begin(), links.end(), before);
  links.erase(std::unique(links.begin(), links.end(), [&](Link a, Link b) { return !before(a, b); }), links.end());
  return std::count_if(links.begin(), links.end(), [&](Link link) {
    return !std::binary_search(links.begin(), links.end(), Link{link.second, link.first}, before);
  });
}

}  // namespace

std::vector<Link> join_weights(const WeightsFile& file, Dataset& dataset) {
  const IdIndex index = index_for(file, dataset);
  std::vector<Link> links;
  std::vector<std::size_t> record_line(dataset.table.rows());
  std::size_t self_links = 0;
  const auto on_unit = [&](const std::string& id, std::size_t line) {
    const Row row = index.require(id, file.source(), line);
    if (row == IdIndex::dropped) return;
    if (record_line[row] != 0)
      fail("{}, line {}: the id {} already has a record, on line {}. Remove one.", file.source(), line, in_quotes(id),
           record_line[row]);
    record_line[row] = line;
  };
  const auto on_link = [&](const std::string& from, const std::string& to, std::size_t line) {
    const Link link{index.require(from, file.source(), line), index.require(to, file.source(), line)};
    if (link.first == IdIndex::dropped || link.second == IdIndex::dropped) return;
    self_links += link.first == link.second ? 1 : 0;
    if (link.first != link.second) links.push_back(link);
  };
  file.visit({on_unit, on_link, [&](const std::string& text) { return index.find(text).has_value(); }});

  if (const std::size_t one_way = count_one_way(links); one_way > 0) {
    dataset.warnings.push_back(
        {"one_way_links",
         fmt::format("neighbors.file lists {} in one direction only; made symmetric.", counted(one_way, "link"))});
  }
  if (self_links > 0)
    dataset.warnings.push_back(
        {"self_links", fmt::format("neighbors.file lists {}; dropped.", counted(self_links, "self link"))});
  if (!dataset.ids.from_column && file.id_column()) {
    dataset.warnings.push_back(
        {"joined_by_row", fmt::format("The data lacks the column {} that neighbors.file names, so its ids are taken as "
                                      "row numbers. If the rows are in another order, set data.id.",
                                      in_quotes(*file.id_column()))});
  }
  return links;
}

}  // namespace bml
