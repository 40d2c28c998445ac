#include "config/schema.hpp"

#include "cli/commands.hpp"
#include "cli/console.hpp"

namespace bml {

void schema_command(const Arguments& arguments) {
  Console(arguments).print(json_text(config_schema(arguments.input == "fit" ? ConfigKind::fit : ConfigKind::study)));
}

}  // namespace bml
