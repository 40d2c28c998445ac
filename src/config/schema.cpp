#include "config/schema.hpp"

#include <cmath>

namespace bml {
namespace {

void add_members(Json& schema, ConfigKind kind, const std::string& path);

Json bound(double value) { return value == std::floor(value) ? Json(static_cast<std::int64_t>(value)) : Json(value); }

Json form_schema(ConfigKind kind, const Key& key, Key::Type type, const char* type_name);

Json key_schema(ConfigKind kind, const Key& key) {
  constexpr std::array<std::pair<Key::Type, const char*>, 7> types{{{Key::boolean, "boolean"},
                                                                    {Key::integer, "integer"},
                                                                    {Key::number, "number"},
                                                                    {Key::text, "string"},
                                                                    {Key::object, "object"},
                                                                    {Key::list, "array"},
                                                                    {Key::null, "null"}}};
  Json schema{{"description", key.description}};
  if (key.types == Key::any) return schema;
  Json forms = Json::array();
  for (const auto& [type, type_name] : types) {
    if ((key.types & type) != 0) forms.push_back(form_schema(kind, key, type, type_name));
  }
  schema.update(forms.size() == 1 ? forms[0] : Json{{"anyOf", forms}});
  return schema;
}

Json form_schema(ConfigKind kind, const Key& key, Key::Type type, const char* type_name) {
  Json form{{"type", type_name}};
  if (type == Key::integer || type == Key::number) {
    const Key::Range& range = key.range;
    if (std::isfinite(range.least)) form[range.excludes_least ? "exclusiveMinimum" : "minimum"] = bound(range.least);
    if (std::isfinite(range.most)) form[range.excludes_most ? "exclusiveMaximum" : "maximum"] = bound(range.most);
  }
  if (type == Key::text && !key.choices.empty()) form["enum"] = key.choices;
  if (type == Key::list) form["items"] = key_schema(kind, *find_key(kind, key.path + "[]"));
  if (type == Key::object) add_members(form, kind, key.path);
  return form;
}

void add_members(Json& schema, ConfigKind kind, const std::string& path) {
  schema["additionalProperties"] = false;
  for (const auto& [name, key] : keys_under(kind, path)) {
    (name == "*" ? schema["additionalProperties"] : schema["properties"][name]) = key_schema(kind, *key);
  }
}

}  // namespace

Json config_schema(ConfigKind kind) {
  const bool is_fit = kind == ConfigKind::fit;
  Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
              {"title", is_fit ? "bml fit config" : "bml study config"},
              {"allowComments", true},
              {"type", "object"}};
  add_members(schema, kind, "");
  // A study's keys can all come from its cases.
  if (is_fit) {
    schema["required"] = Json::array({"data", "model"});
    schema["properties"]["data"]["required"] = Json::array({"file"});
    schema["properties"]["model"]["required"] = Json::array({"formula"});
  }
  return schema;
}

}  // namespace bml
