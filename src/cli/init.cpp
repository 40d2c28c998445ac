#include "cli/commands.hpp"
#include "cli/console.hpp"
#include "config/fit_config.hpp"
#include "prepare/config_guess.hpp"
#include "report/commented_config.hpp"

namespace bml {

void init_command(const Arguments& arguments) {
  Json document{{"data", {{"file", arguments.input}}}};
  for (const std::string& assignment : arguments.overrides) apply_override(document, assignment);
  Console(arguments).print(commented_config(read_fit_config(guess_config(document), {}).resolved));
}

}  // namespace bml
