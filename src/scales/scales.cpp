#include "scales/scales.hpp"

#include <cmath>

#include "core/fail.hpp"
#include "influence/few_places.hpp"
#include "influence/influence_of.hpp"
#include "influence/row_pairs.hpp"
#include "interval/tile_views.hpp"
#include "linalg/products.hpp"
#include "math/distributions.hpp"
#include "method/methods.hpp"
#include "pairs/aliasing.hpp"
#include "scales/within_cells.hpp"

namespace bml {
namespace {

using CellParts = std::vector<WithinCells::Parts>;

std::span<const std::string> slope_names(const Sample& sample) {
  return std::span(sample.basis().names()).last(sample.frame().predictors.size());
}

double jackknife_se(const WithinCells::Parts& parts, std::size_t slope) {
  const Eigen::ArrayXd deletions = parts.effects.deletions.col(slope);
  const auto count = static_cast<double>(deletions.size());
  return parts.is_lost[slope] ? missing
                              : std::sqrt((count - 1) / count * (deletions - deletions.mean()).square().sum());
}

// Gives `adaptive`'s intervals, with its floors for few places and for clusters, from the cells' sums. The view of the
// errors takes their correlation from the residuals of `ols`, which have more of it left than those within cells.
class SummedScales {
 public:
  SummedScales(const Sample& sample, const ScaleCells& cells)
      : sample_(sample),
        plan_(sample.plan()),
        within_(sample.basis(), sample.frame().intercept, cells, *sample.unit_moments().total),
        clusters_(sample.frame().clusterings.size()) {
    in_parallel({[&] { tiles_ = plan_.has_tiles() ? parts_of(Partition::tiles) : CellParts(); },
                 [&] { blocks_ = parts_of(Partition::blocks); }});
    for (std::size_t index = 0; index < clusters_.size(); ++index) {
      const Blocks of_rows = clusters_as_blocks(sample.frame().clusterings[index], sample.basis());
      clusters_[index] = within_.by_part(of_rows, BlockSums::of_units(sample.basis().row_moments(), of_rows));
    }
  }

  std::vector<Estimate> at(std::size_t level) const {
    std::optional<TileViews> views;
    if (!tiles_.empty()) {
      ResidualFit errors = residual_fit_of(plan_, influence_of(sample_, Estimator::ols));
      errors.residuals = tiles_[level].mean_residuals;
      views.emplace(errors, tiles_[level].effects);
    }
    std::vector<Estimate> rows;
    for (const std::string& name : slope_names(sample_)) {
      Estimate row{name, Status::ok, within_.slopes(level)[rows.size()]};
      if (std::isnan(row.estimate)) {
        row.status = within_.fits_perfectly(level) ? Status::perfect_fit : Status::singular;
      } else {
        add_interval(level, rows.size(), views ? &views->margins[rows.size()] : nullptr, row);
      }
      rows.push_back(std::move(row));
    }
    return rows;
  }

 private:
  CellParts parts_of(Partition partition) const {
    return within_.by_part(blocks_of_rows(plan_.rows(), plan_.blocks(partition)), sample_.unit_moments(partition));
  }

  // Without tiles, the jackknife stands in.
  void add_interval(std::size_t level, std::size_t slope, const Margin* of_views, Estimate& row) const {
    const Partition leading = of_views != nullptr ? Partition::tiles : Partition::blocks;
    const auto parts = [&](Partition partition) -> const auto& {
      return (partition == Partition::tiles ? tiles_ : blocks_)[level];
    };
    if (parts(leading).is_lost[slope]) row.status = Status::lost_with_block;
    const double confidence = plan_.options().inference.level;
    const auto critical = [&](const WithinCells::Parts& own) {
      return t_quantile((1 + confidence) / 2, static_cast<double>(own.mean_residuals.size() - 1));
    };
    double half_width = critical(blocks_[level]) * jackknife_se(blocks_[level], slope);
    for (const CellParts& clustering : clusters_) {
      if (clustering[level].mean_residuals.size() > 1)
        half_width = std::fmax(half_width, critical(clustering[level]) * jackknife_se(clustering[level], slope));
    }
    if (of_views != nullptr && row.status == Status::ok)
      half_width = std::fmax(half_width, of_views->half_width(confidence));
    for (const Partition partition : {leading, Partition::blocks}) {
      if (parts(partition).is_lost[slope]) continue;
      const TileEffects& effects = parts(partition).effects;
      const auto places = few_places_behind(sample_, slope + (sample_.frame().intercept ? 1 : 0), partition,
                                            effects.deletions.col(slope), effects.leverages.col(slope));
      if (places && !places->is_one_patch()) half_width = std::fmax(half_width, places->half_width(confidence));
      if (places && places->is_one_patch() && partition == leading) row.status = Status::few_places;
    }
    if (row.status != Status::ok) return;
    row.se = half_width / critical(parts(leading));
    row.lower = row.estimate - half_width;
    row.upper = row.estimate + half_width;
  }

  const Sample& sample_;
  const Plan& plan_;
  WithinCells within_;
  CellParts tiles_;
  CellParts blocks_;
  std::vector<CellParts> clusters_;
};

// The frame with a level's groups as one more set of effects. Its variables lack the other effects already, which
// changes nothing in a sweep of all.
Frame with_cells_absorbed(const Sample& sample, const ScaleCells& cells, std::size_t level) {
  Frame frame = sample.frame();
  std::vector<std::uint32_t> by_row(frame.response.size());
  for (Unit unit = 0; unit < by_row.size(); ++unit)
    by_row[sample.basis().locations().row_of_unit[unit]] = cells.group(unit, level);
  refine_groups(frame.absorbed_groups.emplace_back(by_row.size()), by_row);
  for (Predictor& predictor : frame.predictors) predictor.may_be_dropped = true;
  Absorber(frame).sweep(frame);
  for (std::size_t column = 0; column < frame.predictors.size(); ++column)
    frame.predictors[column].rare_values_before_sweep = sample.rare_values()[column];
  return frame;
}

// Fits `ols/adaptive` anew.
std::vector<Estimate> swept_scale(const Sample& sample, const ScaleCells& cells, std::size_t level) {
  std::vector<Estimate> rows;
  for (const std::string& name : slope_names(sample)) rows.push_back({name, Status::singular});
  Frame frame;
  std::vector<DroppedPredictor> dropped;
  std::optional<Regression> regression;
  Options options = sample.plan().options();
  options.combinations.clear();
  options.hypotheses.clear();
  const Plan plan = sample.plan().with_options(std::move(options));
  try {
    frame = with_cells_absorbed(sample, cells, level);
    dropped = drop_aliased_predictors(frame);
    regression = regression_of(plan, frame);
  } catch (const MemoryShortage&) {
    throw;
  } catch (const InputError&) {
    // The cells and the effects together leave nothing of the response, or of any predictor.
    return rows;
  }
  frame.spillovers.clear();
  std::vector<Warning> unused;
  const MethodResult fit = apply_method(Sample(plan, frame, frame.response, regression->basis),
                                        {Estimator::ols, Interval::adaptive}, unused);
  for (Estimate& row : rows) {
    // A slope that stands in for one that was dropped is no longer its own.
    const auto explains = [&](const DroppedPredictor& one) {
      return std::ranges::any_of(one.sources, [&](const auto& source) { return source.first == row.term; });
    };
    const auto found = std::ranges::find(fit.terms, row.term, &Estimate::term);
    if (found != fit.terms.end() && std::ranges::none_of(dropped, explains))
      row = {row.term, found->status, found->estimate, found->se, found->lower, found->upper};
  }
  return rows;
}

}  // namespace

bool has_scales(const Options& options, Features model) {
  const Support support{
      .takes = {Feature::absorbed_effects, Feature::weights, Feature::panel, Feature::larger_groups},
      .advice = {{Feature::no_coordinates, "Cells are cut by distance. Give data.coordinates."},
                 {Feature::non_gaussian, "They are slopes of least squares. Use the family gaussian, or drop the key."},
                 {Feature::spatial_lag, "Least squares within cells would be biased. Drop the key."},
                 {Feature::instruments, "Least squares within cells would be biased. Drop the key."}}};
  const std::optional<bool>& wanted = options.inference.scales;
  if (wanted.value_or(false)) require_support("inference.scales", support, model);
  if (options.exports_cells) require_support("export.cells", support, model);
  if (options.exports_cells && !wanted.value_or(true))
    fail("export.cells writes the cells of the scales, and inference.scales is false. Change one of the two.");
  return wanted.value_or(options.exports_cells || (support.admits(model) && !model.has(Feature::absorbed_effects)));
}

std::vector<ScaleSlopes> slopes_by_scale(const Sample& sample) {
  const ScaleCells cells(sample.plan().rows());
  std::vector<ScaleSlopes> scales;
  std::vector<std::size_t> levels;
  for (std::size_t level = 0; level < cells.levels(); ++level) {
    // Where rows share locations, cutting further may part no more of them.
    if (level > 0 && cells.count(level) == cells.count(level - 1)) continue;
    scales.push_back({cells.count(level), cells.width(level)});
    if (sample.plan().options().exports_cells) scales.back().cell_of_row = cells.cell_of_row(level);
    levels.push_back(level);
  }
  if (sample.frame().predictors.empty()) return scales;
  if (sample.has_absorbed_groups()) {
    for (std::size_t index = 0; index < scales.size(); ++index)
      scales[index].slopes = swept_scale(sample, cells, levels[index]);
    return scales;
  }
  const SummedScales summed(sample, cells);
  parallel_for(scales.size(), [&](std::size_t index) { scales[index].slopes = summed.at(levels[index]); });
  return scales;
}

}  // namespace bml
