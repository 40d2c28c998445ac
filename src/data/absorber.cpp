#include "data/absorber.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include <boost/pending/disjoint_sets.hpp>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parallel.hpp"
#include "core/sample.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

// Splits each group by a column's values, and renumbers from 0. Returns the number of groups.
std::size_t refine(std::vector<std::uint32_t>& groups, const std::vector<std::uint32_t>& codes) {
  std::unordered_map<std::uint64_t, std::uint32_t> numbers;
  for (std::size_t row = 0; row < groups.size(); ++row) {
    groups[row] = numbers.try_emplace(std::uint64_t{groups[row]} << 32U | codes[row], numbers.size()).first->second;
  }
  return numbers.size();
}

// Two effects are redundant once for each set of their groups that rows connect.
std::size_t connected_sets(const std::vector<std::uint32_t>& first, const std::vector<std::uint32_t>& second,
                           std::size_t groups) {
  boost::disjoint_sets_with_storage<> sets(groups);
  for (std::size_t row = 0; row < first.size(); ++row)
    sets.union_set(std::size_t{first[row]}, std::size_t{second[row]});
  std::vector<bool> is_root(groups);
  for (const std::size_t group : first) is_root[sets.find_set(group)] = true;
  return std::count(is_root.begin(), is_root.end(), true);
}

double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Absorber::Absorber(const Formula& formula, const Table& table) : rows_(table.rows()) {
  std::size_t total = 0;
  for (const std::vector<std::string>& columns : formula.absorbed) {
    std::vector<std::uint32_t> groups(rows_);
    std::size_t count = 0;
    for (const std::string& name : columns) count = refine(groups, label_codes(table, name));
    for (std::uint32_t& group : groups) group += total;
    total += count;
    // This is exact for two effects. With more, some redundancy can go unseen, which errs on the safe side.
    std::size_t redundant = 0;
    for (const auto& earlier : groups_) redundant = std::max(redundant, connected_sets(earlier, groups, total));
    parameters_ += count - redundant;
    groups_.push_back(std::move(groups));
  }
  sizes_.resize(total);
  if (total > 0) sizes_ = group_sums([](std::size_t /*row*/) { return 1.0; });
}

template <class Value>
std::vector<double> Absorber::group_sums(Value value) const {
  std::vector<double> sums(sizes_.size());
  for (std::size_t row = 0; row < rows_; ++row) {
    const double amount = value(row);
    for (const auto& groups : groups_) sums[groups[row]] += amount;
  }
  return sums;
}

double Absorber::row_total(const std::vector<double>& effects, std::size_t row) const {
  double total = 0;
  for (const auto& groups : groups_) total += effects[groups[row]];
  return total;
}

// Taking out group means in turn converges to this too, but slowly where few rows connect the effects. Conjugate
// gradients, with the group means as each step's guess, cost the same a round and need far fewer.
void Absorber::sweep(std::span<double> values, std::string_view name) const {
  if (groups_.empty()) return;
  const double center = mean(values);
  for (double& value : values) value -= center;
  const double squares = dot(values, values);

  std::vector<double> effects(sizes_.size());
  std::vector<double> direction(sizes_.size());
  std::vector<double> unexplained = group_sums([&](std::size_t row) { return values[row]; });
  double previous = 1;
  for (std::size_t round = 0;; ++round) {
    double between = 0;
    for (std::size_t group = 0; group < sizes_.size(); ++group)
      between += unexplained[group] * unexplained[group] / sizes_[group];
    if (!(between > 1e-24 * squares)) break;
    if (round == limits::absorbing_rounds)
      fail("{}: absorbing the effects from {} did not settle in {} rounds. Absorb fewer.", formula_key, name,
           grouped(limits::absorbing_rounds));
    for (std::size_t group = 0; group < sizes_.size(); ++group)
      direction[group] = unexplained[group] / sizes_[group] + between / previous * direction[group];
    const std::vector<double> image = group_sums([&](std::size_t row) { return row_total(direction, row); });
    const double step = between / dot(direction, image);
    for (std::size_t group = 0; group < sizes_.size(); ++group) {
      effects[group] += step * direction[group];
      unexplained[group] -= step * image[group];
    }
    previous = between;
  }
  for (std::size_t row = 0; row < rows_; ++row) values[row] -= row_total(effects, row);
  if (dot(values, values) <= 1e-16 * squares) {
    fail("{}: the absorbed effects explain all of {}, as it does not vary within their groups. Drop one or the other.",
         formula_key, name);
  }
}

void Absorber::sweep(Frame& frame) const {
  if (groups_.empty()) return;
  parallel_for(frame.predictors.size() + (frame.response.empty() ? 0 : 1), [&](std::size_t column) {
    if (column == frame.predictors.size()) return sweep(frame.response, "the response");
    sweep(frame.predictors[column].values, in_quotes(frame.predictors[column].name));
  });
  frame.intercept = false;
  frame.absorbed_effects = parameters_;
}

std::size_t Absorber::singletons() const {
  std::size_t count = 0;
  for (std::size_t row = 0; row < rows_; ++row) {
    count += std::any_of(groups_.begin(), groups_.end(), [&](const auto& groups) { return sizes_[groups[row]] == 1; })
                 ? 1
                 : 0;
  }
  return count;
}

}  // namespace bml
