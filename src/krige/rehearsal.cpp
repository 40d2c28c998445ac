#include "krige/rehearsal.hpp"

#include <cmath>
#include <set>

#include "core/random.hpp"

namespace bml {
namespace {

constexpr std::size_t rounds = 36;
constexpr std::size_t trials_of_each_round = 400;
// A round cuts one row in so many.
constexpr std::size_t cut_share = 8;

Covariance covariance_of_residuals(const FittedField& field, bool scales_field) {
  const std::span<const double> weights = field.variables.weights;
  const auto& columns = field.variables.columns;
  std::vector<double> residuals(field.places.size());
  parallel_each(residuals.size(), [&](std::size_t row) {
    residuals[row] = columns[KrigedVariables::plain_residual][row] - columns[KrigedVariables::slope_contrast][row];
    if (scales_field) residuals[row] *= std::sqrt(weights[row]);
  });
  return fit_covariance(field.places, residuals, scales_field ? std::span<const double>() : weights);
}

// A run of rows along the Hilbert curve is a compact patch of the map. This cuts one of every few runs, at random.
std::vector<Row> cut_holes(const PlacedRows& places, std::size_t length, RandomStream& random) {
  std::vector<Row> cut;
  const std::size_t shift = random.below(places.size());
  for (std::size_t first = 0; first < places.size(); first += cut_share * length) {
    const std::size_t start = first + length * random.below(cut_share);
    for (std::size_t place = start; place < std::min(start + length, places.size()); ++place)
      cut.push_back(places.order[(place + shift) % places.size()]);
  }
  return cut;
}

// The holes grow from one row to the whole share of a group's rows.
std::size_t hole_size(const PlacedRows& places, std::size_t round) {
  if (!places.locations.has_coordinates()) return 1;
  const double group_size = static_cast<double>(places.size()) / (places.group(places.order.back()) + 1);
  const double largest = std::max(1.0, group_size / cut_share);
  return static_cast<std::size_t>(std::pow(largest, static_cast<double>(round) / (rounds - 1)));
}

std::vector<std::vector<Trial>> play_round(const FittedField& field, std::span<const FieldModel> models,
                                           std::size_t round) {
  RandomStream random(StreamKey(0).with("rehearsal").with(round));
  std::vector<Row> tried = cut_holes(field.places, hole_size(field.places, round), random);
  std::vector<bool> is_cut(field.places.size());
  for (const Row row : tried) is_cut[row] = true;
  random.shuffle(std::span(tried));
  tried.resize(std::min(tried.size(), trials_of_each_round));
  std::vector<std::vector<Trial>> trials(models.size());
  if (tried.empty()) return trials;

  const LeastSquares::Refit refit = field.least_squares.without(is_cut, tried);
  const std::vector<double> borrowed =
      field.borrowed_without ? field.borrowed_without(tried, is_cut) : std::vector<double>(tried.size());
  KrigedVariables variables = field.variables;
  variables.columns[KrigedVariables::plain_residual] = refit.residuals;
  for (std::size_t model = 0; model < models.size(); ++model) {
    const std::unique_ptr<Kriging> kriging = models[model].kriging(variables, is_cut);
    Kriging::Workspace workspace;
    for (std::size_t index = 0; index < tried.size(); ++index) {
      const Row row = tried[index];
      if (std::isnan(refit.residuals[row])) continue;
      const Clues clues =
          models[model].clues(kriging->at(field.places.point(row), field.places.group(row), workspace),
                              {0, variables.columns[KrigedVariables::slope_contrast][row], borrowed[index]},
                              variables.weights.empty() ? 1 : variables.weights[row], refit.leverages[index]);
      trials[model].push_back({row, clues, refit.residuals[row]});
    }
  }
  return trials;
}

}  // namespace

std::size_t distinct_rows(std::span<const Trial> trials) {
  std::set<Row> rows;
  for (const Trial& trial : trials) rows.insert(trial.row);
  return rows.size();
}

FieldModel::FieldModel(const FittedField& field, bool scales_field)
    : places_(field.places),
      cells_(field.places, Ladder::nearest_count),
      scales_field_(scales_field),
      table_(covariance_of_residuals(field, scales_field)) {}

Clues FieldModel::clues(const Kriged& kriged, const KrigedVariables::Values& own, double weight,
                        double leverage) const {
  const double scale = scales_field_ ? 1 / std::sqrt(weight) : 1;
  const auto sd_with = [&](double gap) {
    return std::sqrt(scale * scale * (gap + covariance().noise(weight)) + leverage * (gap + covariance().noise(1)));
  };
  const auto left_of = [&](KrigedVariables::Name name) {
    return std::isnan(own[name]) ? 0 : own[name] - scale * kriged.values[name];
  };
  return {.corrections = {scale * kriged.values[KrigedVariables::plain_residual],
                          left_of(KrigedVariables::slope_contrast), left_of(KrigedVariables::borrowed)},
          .gap = kriged.gap,
          .roughness = kriged.roughness,
          .distance = kriged.distance,
          .sd = sd_with(kriged.gap),
          .sd_alone = sd_with(table_.sill())};
}

std::vector<std::vector<Trial>> rehearse(const FittedField& field, std::span<const FieldModel> models) {
  std::vector<std::vector<std::vector<Trial>>> by_round(rounds);
  // A round holds about 100 bytes a row. Large ones take turns, so that they need no more memory than the fit did.
  const std::size_t workers = workers_within_memory(100.0 * static_cast<double>(field.places.size()), 1e8);
  parallel_queue(rounds, workers, [&](std::size_t round) { by_round[round] = play_round(field, models, round); });
  std::vector<std::vector<Trial>> trials(models.size());
  for (const auto& by_model : by_round) {
    for (std::size_t model = 0; model < models.size(); ++model)
      trials[model].insert(trials[model].end(), by_model[model].begin(), by_model[model].end());
  }
  return trials;
}

}  // namespace bml
