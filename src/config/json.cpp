#include "config/json.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>
#include <vector>

#include <fmt/ranges.h>

#include "bml/result.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/wording.hpp"

namespace bml {
namespace {

// nlohmann/json lets the last of two equal keys win, and recurses without a bound when it copies.
class ParseGuard {
 public:
  bool operator()(int depth, Json::parse_event_t event, const Json& parsed) {
    if (static_cast<std::size_t>(depth) > limits::config_depth) {
      fail("it nests deeper than the limit of {} levels. Check the brackets.", limits::config_depth);
    }
    if (event == Json::parse_event_t::object_start) objects_.emplace_back();
    if (event == Json::parse_event_t::object_end) objects_.pop_back();
    if (event != Json::parse_event_t::key) return true;
    objects_.back().current = parsed.get<std::string>();
    if (objects_.back().keys.size() == limits::config_keys)
      fail("an object has more than {} keys, the limit.", grouped(limits::config_keys));
    if (objects_.back().keys.insert(objects_.back().current).second) return true;
    std::string path;
    for (const Object& object : objects_) path += (path.empty() ? "" : ".") + object.current;
    fail("duplicate key {}. Give it once.", in_quotes(path));
  }

 private:
  struct Object {
    std::set<std::string> keys;
    std::string current;
  };
  std::vector<Object> objects_;
};

std::string syntax_advice(std::string_view text, std::size_t position, std::string_view message) {
  const std::string_view before = text.substr(0, position);
  const std::string_view here = text.substr(position);
  const std::size_t last = before.find_last_not_of(" \t\r\n");
  if ((here.starts_with('}') || here.starts_with(']')) && last != std::string_view::npos && before[last] == ',') {
    return "Remove the comma before it.";
  }
  if (message.find("after backslash") != std::string_view::npos || message.find("'\\u'") != std::string_view::npos) {
    return "Write paths with / or with doubled backslashes.";
  }
  if (here.starts_with('\'') || here.starts_with("\xE2\x80")) return "JSON needs straight double quotes.";
  if (here.starts_with('#')) return "Comments start with //.";
  return "Look for a missing comma, quote or bracket there.";
}

// The library's message without its prefix, and without the bytes that it quotes, which need not be valid text.
std::string plain_message(const Json::exception& error) {
  std::string message = error.what();
  message.erase(0, message.find("] ") + 2);
  if (message.starts_with("parse error at ")) message.erase(0, std::string_view("parse error at ").size());
  return message.substr(0, std::min<std::size_t>(message.find("; last read"), 300));
}

std::vector<std::string> steps_of(std::string_view path) {
  std::vector<std::string> steps(1);
  for (const char letter : path) {
    if (letter == '.' || letter == '[') {
      steps.emplace_back();
    } else if (letter != ']') {
      steps.back() += letter;
    }
  }
  return steps;
}

Json& step_into(Json& node, const std::string& step, std::string_view path) {
  if (!node.is_array()) {
    // "auto" may give way to {"share": 0.25}.
    if (!node.is_object()) node = Json::object();
    return node[step];
  }
  std::size_t position = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), position);
  if (error != std::errc() || end != step.data() + step.size() || position >= node.size()) {
    fail("cannot set {}: {} is not a position in a list of {}. Positions count from 0.", in_quotes(path),
         in_quotes(step), counted(node.size(), "item"));
  }
  return node[position];
}

// The parser recurses when it copies, and its own way to watch the depth takes quadratic time on long lists.
bool is_shallow(std::string_view text) {
  constexpr int most_depth = 100;
  int depth = 0;
  bool in_string = false;
  for (std::size_t at = 0; at < text.size() && depth <= most_depth; ++at) {
    if (text[at] == '\\') {
      ++at;
    } else if (text[at] == '"') {
      in_string = !in_string;
    } else if (!in_string) {
      depth += text[at] == '[' || text[at] == '{' ? 1 : text[at] == ']' || text[at] == '}' ? -1 : 0;
    }
  }
  return depth <= most_depth;
}

}  // namespace

Json parse_stored(std::string_view text) {
  Json document = is_shallow(text) ? Json::parse(text, nullptr, false) : Json();
  if (document.is_discarded()) return nullptr;
  return document;
}

Json parse_json(std::string_view text) {
  if (text.size() > limits::config_bytes) {
    fail("it has {} bytes, and the limit for a config is {}. Is this the right file?", grouped(text.size()),
         grouped(limits::config_bytes));
  }
  try {
    return Json::parse(text, ParseGuard(), true, true);
  } catch (const Json::parse_error& error) {
    const std::size_t position = std::min(text.size(), std::max<std::size_t>(error.byte, 1) - 1);
    fail("{}. {}", plain_message(error), syntax_advice(text, position, error.what()));
  } catch (const Json::exception& error) {
    fail("{}. Write a smaller number.", plain_message(error));
  }
}

bool is_whole(const Json& value) {
  if (!value.is_number_float()) return value.is_number();
  const auto number = value.get<double>();
  return number == std::floor(number) && std::abs(number) <= 0x1p53;
}

Json stored_number(double value) { return value == HUGE_VAL ? Json("Inf") : Json(value); }

double number_in(const Json& value) {
  if (value.is_string() && value == "Inf") return HUGE_VAL;
  // A plain infinity would be stored as null.
  return value.is_null() || std::isinf(value.get<double>()) ? missing : value.get<double>();
}

std::string json_text(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string json_line(const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); }

std::string valid_utf8(const std::string& text) {
  const bool is_ascii = std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
  return is_ascii ? text : Json::parse(json_line(text)).get<std::string>();
}

std::string json_excerpt(const Json& value) {
  if (value.is_string()) return in_quotes(value.get<std::string>());
  return shortened(json_line(value), 80);
}

bool overwrites(std::string_view later_path, std::string_view earlier_path) {
  const std::vector<std::string> later = steps_of(later_path);
  const std::vector<std::string> earlier = steps_of(earlier_path);
  return later.size() <= earlier.size() && std::equal(later.begin(), later.end(), earlier.begin());
}

void set_path(Json& document, std::string_view path, const Json& value) {
  const std::vector<std::string> steps = steps_of(path);
  if (steps.size() > limits::config_depth || std::find(steps.begin(), steps.end(), "") != steps.end()) {
    fail("{} is not a key path. Write one such as \"codings.count\".", in_quotes(path));
  }
  Json* node = &document;
  for (auto step = steps.begin(); step != steps.end(); ++step) {
    // The keys of `vary` and of a case's `set` are themselves paths.
    if (step != steps.begin() && (step[-1] == "vary" || step[-1] == "set")) {
      node = &step_into(*node, fmt::format("{}", fmt::join(step, steps.end(), ".")), path);
      break;
    }
    node = &step_into(*node, *step, path);
  }
  *node = value;
}

void apply_override(Json& document, std::string_view assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string_view::npos)
    fail("--set {} has no value. Write --set key.path=VALUE.", in_quotes(assignment));
  const std::string_view value = assignment.substr(equals + 1);
  const bool is_json = value.starts_with('{') || value.starts_with('[') || Json::accept(value);
  try {
    set_path(document, assignment.substr(0, equals), is_json ? parse_json(value) : Json(value));
  } catch (const InputError& error) {
    fail("--set {}: {}", in_quotes(assignment), error.what());
  }
}

}  // namespace bml
