#include "model/hypothesis.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "formula/expression.hpp"

namespace bml {
namespace {

std::string without_outer_blanks(std::string text) {
  text.erase(text.find_last_not_of(' ') + 1);
  return text.erase(0, text.find_first_not_of(' '));
}

// Finds the equals sign of an equation. One within brackets or backticks is a part of a term's name.
std::size_t equals_sign_in(std::string_view text) {
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t place = 0; place < text.size(); ++place) {
    is_quoted = is_quoted != (text[place] == '`');
    if (is_quoted) continue;
    depth += text[place] == '(' ? 1 : text[place] == ')' ? -1 : 0;
    if (depth == 0 && text[place] == '=') return place;
  }
  return std::string_view::npos;
}

class RestrictionReader {
 public:
  RestrictionReader(std::string key, std::span<const Combination> combinations, const std::vector<std::string>& known)
      : key_(std::move(key)), combinations_(combinations), known_(known) {}

  std::string expression_of(const std::string& item) const {
    const std::size_t sign = equals_sign_in(item);
    const std::string expression =
        sign == std::string::npos || std::ranges::count(known_, item) > 0
            ? side(item)
            : fmt::format("({}) - ({})", side(item.substr(0, sign)),
                          side(item.substr(std::min(item.find_first_not_of('=', sign), item.size()))));
    require_function_of_terms(expression, key_, known_);
    return expression;
  }

 private:
  std::string side(const std::string& given) const {
    std::string text = without_outer_blanks(given);
    if (std::ranges::count(known_, text) > 0) return text.starts_with('`') && text.ends_with('`') ? text : r_name(text);
    const auto named = std::ranges::find(combinations_, text, &Combination::name);
    if (named != combinations_.end()) return named->expression;
    // Names with a colon are those of interactions, which no arithmetic has.
    if (text.empty() || (text.find(':') != std::string::npos && text.find('`') == std::string::npos))
      fail("{}: {} is no term.{} The terms are {}. Within arithmetic, put such a name in backticks.", key_,
           in_quotes(text), did_you_mean(text, known_), listed(known_, 20));
    return text;
  }

  std::string key_;
  std::span<const Combination> combinations_;
  const std::vector<std::string>& known_;
};

}  // namespace

std::vector<TestedGroup> groups_of_slopes(const Frame& frame) {
  if (frame.predictors.empty()) return {};
  std::vector<TestedGroup> groups{{"slopes"}};
  Eigen::Index term = frame.intercept ? 1 : 0;
  for (const Predictor& predictor : frame.predictors) {
    groups[0].rows.push_back(term);
    if (!predictor.group.empty()) {
      auto group = std::find_if(groups.begin() + 1, groups.end(),
                                [&](const TestedGroup& known) { return known.name == predictor.group; });
      if (group == groups.end()) group = groups.insert(group, {predictor.group});
      group->rows.push_back(term);
    }
    ++term;
  }
  return groups;
}

Restrictions restrictions_of(const Hypothesis& hypothesis, std::span<const Combination> combinations,
                             const Frame& frame, const std::vector<std::string>& coefficients) {
  const std::string key = "hypotheses." + printable(hypothesis.name);
  if (hypothesis.name.empty() || hypothesis.restrictions.empty())
    fail(R"({} needs a name and at least one term, as in "size": ["rooms", "area"].)", key);
  const std::vector<TestedGroup> groups = groups_of_slopes(frame);
  std::vector<std::string> items;
  for (const std::string& item : hypothesis.restrictions) {
    const auto group = std::ranges::find(groups, item, &TestedGroup::name);
    if (item.ends_with('*')) {
      const std::string start = item.substr(0, item.size() - 1);
      const auto matches = [&](const std::string& term) { return term.starts_with(start); };
      if (std::ranges::none_of(coefficients, matches))
        fail("{}: no term starts with {}. The terms are {}.", key, in_quotes(start), listed(coefficients, 20));
      std::ranges::copy_if(coefficients, std::back_inserter(items), matches);
    } else if (group == groups.end() || std::ranges::count(coefficients, item) > 0 ||
               std::ranges::count(combinations, item, &Combination::name) > 0) {
      items.push_back(item);
    } else {
      for (const Eigen::Index term : group->rows) items.push_back(coefficients[term]);
    }
  }
  const RestrictionReader reader(key, combinations, coefficients);
  Restrictions restrictions;
  for (const std::string& item : items) {
    if (std::ranges::count(items, item) > 1) fail("{} names {} twice. Remove one.", key, in_quotes(item));
    if (const auto term = std::ranges::find(coefficients, item); term != coefficients.end())
      restrictions.terms.push_back(term - coefficients.begin());
  }
  if (restrictions.terms.size() == items.size()) return restrictions;
  restrictions.terms.clear();
  for (const std::string& item : items) restrictions.functions.push_back({item, reader.expression_of(item)});
  return restrictions;
}

}  // namespace bml
