#pragma once

#include <string>
#include <string_view>

#include <nlohmann/json.hpp>

namespace bml {

using Json = nlohmann::ordered_json;

// The version of config.json, summary.json, run.json and checkpoints.
inline constexpr int format_version = 1;

// Reads JSON with comments. Refuses a repeated key, and text that is too long or too deep.
Json parse_json(std::string_view text);

// Reads a document of any size that bml wrote. Gives null if it is broken.
Json parse_stored(std::string_view text);

// 1e3 and 1000.0 are whole numbers, as far as a double can tell.
bool is_whole(const Json& value);

// JSON has no infinity, so an infinite nu is stored as the text "Inf". The second reads null as missing.
Json stored_number(double value);
double number_in(const Json& value);

// Indented, with a final line break.
std::string json_text(const Json& document);

// On one line, without a break.
std::string json_line(const Json& value);

// With the replacement character for bytes that are not UTF-8, as a path may have.
std::string valid_utf8(const std::string& text);

// On one line and cut short, for a message.
std::string json_excerpt(const Json& value);

// Sets "codings.count" or "design.predictors.0.lambda", making the objects on the way. List positions count from 0.
void set_path(Json& document, std::string_view path, const Json& value);

// Whether setting one path replaces what was set at another: it is the same, or holds it.
bool overwrites(std::string_view later_path, std::string_view earlier_path);

// Applies "key.path=VALUE", where the value is JSON or a bare string.
void apply_override(Json& document, std::string_view assignment);

}  // namespace bml
