#include "config/keys.hpp"
#include "core/limits.hpp"
#include "core/names.hpp"

namespace bml {
namespace {

constexpr Key::Range positive{.least = 0, .excludes_least = true};
constexpr Key::Range not_negative{.least = 0};
constexpr Key::Range between(std::size_t least, std::size_t most) {
  return {static_cast<double>(least), static_cast<double>(most)};
}

void append(std::vector<Key>& keys, const std::vector<Key>& more) { keys.insert(keys.end(), more.begin(), more.end()); }

// The keys that say how to read a table, under "data" or a study's layout.
std::vector<Key> table_keys(const std::string& at) {
  return {
      {at + ".file", Key::text, "The data file, relative to the config."},
      {at + ".id", Key::text | Key::null, "The column that names the rows."},
      {at + ".coordinates", Key::list | Key::null, "Two columns: east and north, or longitude and latitude."},
      {at + ".coordinates[]", Key::text, "A column."},
      {at + ".geographic", Key::boolean | Key::null,
       "Whether the coordinates are longitude and latitude; distances are then km."},
      {at + ".filter", Key::text | Key::null, "The rows to keep, as a condition in R's syntax."},
      {at + ".delimiter", Key::text | Key::null, "The character between cells; guessed unless given."},
      {at + ".decimal", Key::text | Key::null, "The decimal mark; guessed unless given.", {}, {".", ","}},
      {at + ".encoding", Key::text | Key::null, "The text encoding, such as windows-1250; guessed unless given."},
      {at + ".missing", Key::list | Key::text | Key::number | Key::null,
       "What marks a missing value, beside an empty cell."},
      {at + ".missing[]", Key::text | Key::number, "A mark for a missing value."},
  };
}

std::vector<Key> neighbor_keys(const std::string& at) {
  return {
      {at, Key::object, "Who is whose neighbor."},
      {at + ".type", Key::text, "The kind of graph.", {}, {"knn", "distance", "rook", "queen", "pairs"}},
      {at + ".k", Key::integer, "For knn: the number of nearest neighbors.", between(1, limits::rows)},
      {at + ".radius", Key::number, "For distance: the greatest distance between neighbors.", positive},
      {at + ".min_distance", Key::number | Key::null, "Look for neighbors only beyond this distance.", not_negative},
      {at + ".within", Key::text | Key::null, "Look for neighbors only among rows with the same value of this column."},
  };
}

std::vector<Key> analysis_keys() {
  std::vector<std::string> methods;
  for (const Method method : valid_methods()) methods.push_back(name(method));
  std::vector<Key> keys{
      {"$schema", Key::text, "Where an editor finds the JSON Schema; bml ignores it."},
      {"format_version", Key::integer, "The version of the config format.", between(1, 1)},
      {"model", Key::object, "The regression."},
      {"model.formula", Key::text, "The model in R's syntax."},
  };
  append(keys, neighbor_keys("neighbors"));
  append(keys,
         {
             {"codings", Key::object, "How pairs are chosen."},
             {"codings.scheme", Key::text, "How codings are made.", {}, {scheme_names.begin(), scheme_names.end()}},
             {"codings.count", Key::integer, "The number of codings.", between(1, limits::codings)},
             {"codings.pairs",
              Key::integer | Key::text | Key::object,
              "The size of a coding.",
              between(1, limits::rows),
              {"auto", "maximal"}},
             {"codings.pairs.share", Key::number, "The share of a maximal coding to keep.", {0, 1, true}},
             {"codings.buffer", Key::integer | Key::object, "Other pairs stay more than so many graph steps away.",
              between(0, limits::rows)},
             {"codings.buffer.distance", Key::number, "Other pairs stay more than this far away, on top of buffer 1.",
              not_negative},
             {"codings.file", Key::text, "For the scheme file: the codings, in the format of pairs.csv."},
             {"inference", Key::object, "How intervals are made."},
             {"inference.level", Key::number, "The level of the intervals.", {0, 1, true, true}},
             {"inference.blocks",
              Key::integer | Key::text | Key::object,
              "The blocks of the jackknife and the bootstrap.",
              between(2, limits::blocks),
              {"auto"}},
             {"inference.blocks.column", Key::text, "The column that names each row's block."},
             {"inference.bootstrap_draws", Key::integer, "The number of bootstrap draws.",
              between(2, limits::bootstrap_draws)},
             {"methods", Key::list, "What to report."},
             {"methods[]", Key::text, "An estimator and an interval.", {}, methods},
             {"seed", Key::integer, "The seed of every random stream.", not_negative},
         });
  return keys;
}

std::vector<Key> fit_keys() {
  std::vector<Key> keys{{"data", Key::object, "The data file and how to read it."}};
  append(keys, table_keys("data"));
  append(keys, analysis_keys());
  append(keys,
         {
             {"export", Key::object, "Optional result files."},
             {"export.codings", Key::integer, "How many codings to write to pairs.csv.", between(0, limits::codings)},
             {"export.residuals", Key::boolean, "Whether to write residuals.csv."},
         });
  return keys;
}

}  // namespace

const std::vector<Key>& config_keys(ConfigKind /*kind*/) {
  static const std::vector<Key> fit = fit_keys();
  return fit;
}

}  // namespace bml
