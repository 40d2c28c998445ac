#include "absorb/absorber.hpp"

#include <algorithm>
#include <numeric>
#include <unordered_map>

#include <boost/pending/disjoint_sets.hpp>

#include "absorb/effect_equations.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/wording.hpp"
#include "formula/evaluate.hpp"
#include "math/statistics.hpp"

namespace bml {
namespace {

// Counts the connected components of two effects' groups, linked by shared rows. Each makes one dummy redundant.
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

std::vector<std::uint32_t> groups_by(const std::vector<std::string>& columns, const Table& table) {
  std::vector<std::uint32_t> groups(table.rows());
  for (const std::string& name : columns) refine_groups(groups, label_codes(table, name));
  return groups;
}

Absorber::Groups groups_of(const Formula& formula, const Table& table) {
  Absorber::Groups effects;
  for (const std::vector<std::string>& columns : formula.absorbed) effects.push_back(groups_by(columns, table));
  return effects;
}

std::vector<VaryingSlope> slopes_of(const Formula& formula, const Table& table) {
  std::vector<VaryingSlope> slopes;
  slopes.reserve(formula.absorbed_slopes.size());
  for (const SlopeByGroup& slope : formula.absorbed_slopes)
    slopes.push_back({groups_by(slope.columns, table), evaluate_numbers(slope.variable, {table, formula_key})});
  return slopes;
}

}  // namespace

void refine_groups(std::vector<std::uint32_t>& groups, const std::vector<std::uint32_t>& codes) {
  std::unordered_map<std::uint64_t, std::uint32_t> numbers;
  for (std::size_t row = 0; row < groups.size(); ++row) {
    groups[row] = numbers.try_emplace(std::uint64_t{groups[row]} << 32U | codes[row], numbers.size()).first->second;
  }
}

Absorber::Absorber(const Formula& formula, const Table& table, std::vector<double> weights)
    : Absorber(groups_of(formula, table), std::move(weights), slopes_of(formula, table)) {}

Absorber::Absorber(Groups groups, std::vector<double> weights, std::vector<VaryingSlope> slopes)
    : rows_(groups.empty() ? 0 : groups[0].size()),
      slopes_(std::move(slopes)),
      orthogonal_(groups, slopes_, weights),
      groups_(std::move(groups)),
      weights_(std::move(weights)) {
  for (const VaryingSlope& slope : slopes_) groups_.push_back(slope.groups);
  // The weights are scaled to mean 1, so that the tolerances do not depend on their scale.
  const double mean_weight = mean(weights_);
  for (double& weight : weights_) weight /= mean_weight;
  std::uint32_t total = 0;
  for (std::vector<std::uint32_t>& effect : groups_) {
    offsets_.push_back(total);
    for (std::uint32_t& group : effect) {
      group += offsets_.back();
      total = std::max(total, group + 1);
    }
  }
  sizes_.resize(total);
  for (std::size_t effect = 0; effect < groups_.size(); ++effect) {
    for (std::size_t row = 0; row < rows_; ++row)
      sizes_[groups_[effect][row]] += weight(row) * orthogonal_.value(effect, row) * orthogonal_.value(effect, row);
  }
}

// Returns the off-diagonal entries of D'D, for the dummies D.
ChainElimination::Links Absorber::links() const {
  ChainElimination::Links links(sizes_.size());
  for (std::size_t first = 0; first < groups_.size(); ++first) {
    for (std::size_t second = 0; second < groups_.size(); ++second) {
      for (std::size_t row = 0; first != second && row < rows_; ++row)
        links[groups_[first][row]][groups_[second][row]] +=
            weight(row) * orthogonal_.value(first, row) * orthogonal_.value(second, row);
    }
  }
  return links;
}

// Counts the effects' degrees of freedom: exactly for two effects of levels, and with more perhaps too many, which is
// safe.
std::size_t Absorber::count_parameters() const {
  std::size_t parameters = std::count_if(sizes_.begin(), sizes_.end(), [](double size) { return size > 0; });
  for (std::size_t effect = 1; effect < levels(); ++effect) {
    std::size_t redundant = 0;
    for (std::size_t earlier = 0; earlier < effect; ++earlier)
      redundant = std::max(redundant, connected_sets(groups_[earlier], groups_[effect], sizes_.size()));
    parameters -= redundant;
  }
  return parameters;
}

template <class Value>
std::vector<double> Absorber::group_sums(Value value) const {
  std::vector<double> sums(sizes_.size());
  for (std::size_t row = 0; row < rows_; ++row) {
    const double amount = weight(row) * value(row);
    for (std::size_t effect = 0; effect < groups_.size(); ++effect)
      sums[groups_[effect][row]] += amount * orthogonal_.value(effect, row);
  }
  return sums;
}

double Absorber::row_total(const std::vector<double>& effects, std::size_t row) const {
  double total = 0;
  for (std::size_t effect = 0; effect < groups_.size(); ++effect)
    total += effects[groups_[effect][row]] * orthogonal_.value(effect, row);
  return total;
}

std::vector<double> Absorber::solve(std::span<const double> values, std::string_view name) const {
  const auto times = [&](const std::vector<double>& effects) {
    return group_sums([&](std::size_t row) { return row_total(effects, row); });
  };
  const auto elimination = [&]() -> const ChainElimination& {
    return elimination_.get([&] { return ChainElimination(sizes_, links()); });
  };
  const EffectEquations equations{
      .diagonal = sizes_, .times = times, .rounds_by_diagonal = 200, .elimination = elimination};
  return equations.solve(group_sums([&](std::size_t row) { return values[row]; }), 1e-24 * dot(values, values), name);
}

void Absorber::remove_effects(std::span<double> values, std::string_view name) const { take_effects(values, name); }

std::vector<std::vector<double>> Absorber::take_effects(std::span<double> values, std::string_view name) const {
  double constant = mean(values);
  for (double& value : values) value -= constant;
  const std::vector<double> all = solve(values, name);
  for (std::size_t row = 0; row < rows_; ++row) values[row] -= row_total(all, row);

  std::vector<std::vector<double>> effects(groups_.size());
  for (std::size_t effect = 0; effect < groups_.size(); ++effect)
    effects[effect].assign(all.begin() + offsets_[effect],
                           effect + 1 < groups_.size() ? all.begin() + offsets_[effect + 1] : all.end());
  orthogonal_.restore(effects);
  for (std::size_t effect = levels(); effect-- > 0;) {
    std::vector<double>& own = effects[effect];
    const double shift =
        effect == 0 ? -constant : dot(own, std::span(sizes_).subspan(offsets_[effect])) / static_cast<double>(rows_);
    for (double& value : own) value -= shift;
    constant += shift;
  }
  return effects;
}

void Absorber::sweep_or_clear(std::span<double> values, std::string_view name) const {
  if (groups_.empty()) return;
  const double squares = variance(values) * static_cast<double>(rows_ - 1);
  remove_effects(values, name);
  if (dot(values, values) <= 1e-14 * squares) std::fill(values.begin(), values.end(), 0);
}

void Absorber::sweep(std::span<double> values, std::string_view name) const {
  if (groups_.empty()) return;
  const double squares = variance(values) * static_cast<double>(rows_ - 1);
  remove_effects(values, name);
  if (dot(values, values) <= 1e-16 * squares) {
    fail("{}: the absorbed effects explain all of {}, as it does not vary within their groups. Drop one or the other.",
         formula_key, name);
  }
}

void Absorber::sweep(Frame& frame, bool keeps_all_before) const {
  if (groups_.empty()) return;
  frame.response_before_sweep = frame.response;
  const std::size_t variables = frame.predictors.size() + frame.instruments.size();
  parallel_for(variables + (frame.response.empty() ? 0 : 1), [&](std::size_t column) {
    if (column == variables) return sweep(frame.response, "the response");
    const bool is_instrument = column >= frame.predictors.size();
    Predictor& variable =
        is_instrument ? frame.instruments[column - frame.predictors.size()] : frame.predictors[column];
    if (keeps_all_before) variable.values_before_sweep = variable.values;
    if (is_instrument) return sweep_or_clear(variable.values, in_quotes(variable.name));
    variable.ones_before_sweep = ones_of_dummy(variable.values);
    variable.rare_values_before_sweep = rare_values_of(variable.values);
    variable.may_be_dropped ? sweep_or_clear(variable.values, in_quotes(variable.name))
                            : sweep(variable.values, in_quotes(variable.name));
  });
  frame.intercept = false;
  frame.absorbed_effects = parameters_.get([&] { return count_parameters(); });
  frame.absorbed_slopes = slopes_;
  frame.absorbed_groups.assign(groups_.begin(), groups_.end() - std::ssize(slopes_));
  for (std::size_t effect = 0; effect < levels(); ++effect) {
    for (std::uint32_t& group : frame.absorbed_groups[effect]) group -= offsets_[effect];
  }
}

std::optional<std::size_t> ones_of_dummy(std::span<const double> values) {
  if (!std::all_of(values.begin(), values.end(), [](double value) { return value == 0 || value == 1; }))
    return std::nullopt;
  return std::count(values.begin(), values.end(), 1.0);
}

std::size_t Absorber::singletons() const {
  std::size_t count = 0;
  for (std::size_t row = 0; row < rows_; ++row) {
    count += std::any_of(groups_.begin(), groups_.end() - std::ssize(slopes_),
                         [&](const auto& groups) { return sizes_[groups[row]] == weight(row); })
                 ? 1
                 : 0;
  }
  return count;
}

RareValues rare_values_of(std::span<const double> values) {
  // Boyer and Moore's vote finds the value that a majority has, if there is one.
  double usual = 0;
  std::size_t lead = 0;
  for (const double value : values) {
    if (lead == 0) usual = value;
    value == usual ? ++lead : --lead;
  }
  if (3 * lead < values.size()) return {};
  RareValues rare;
  for (std::uint32_t row = 0; row < values.size(); ++row) {
    if (values[row] != usual) rare.emplace_back(row, values[row]);
  }
  return 3 * rare.size() < values.size() ? rare : RareValues();
}

}  // namespace bml
