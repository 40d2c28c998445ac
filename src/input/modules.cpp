#include "input/modules.hpp"

#include <cstdlib>

#include "core/fail.hpp"
#include "core/wording.hpp"
#include "system/path.hpp"
#include "system/process.hpp"

namespace bml {

namespace {

// Modules lie beside own_file() in a build tree, and in a folder of their own once installed. A wheel has them in
// the package, whose folder is beside the program's.
Path module_path(const std::string& module) {
  const Path home = os::own_file().parent_path();
  const std::string name = os::module_file_name("bml_" + lower_case(module));
  for (const Path& folder : {home, home / "bml", home.parent_path() / "bml"}) {
    if (exists(folder / name)) return folder / name;
  }
  return home / BML_MODULES_FROM_PROGRAM / name;
}

// Open MPI's own plug-ins need its symbols to be global. GDAL's must not be, since a host may have a GDAL of its own.
void* load_function(const std::string& module, const char* symbol) {
  return os::load_function(module_path(module), symbol, module == "MPI");
}

}  // namespace

// This tries to load the module, since its library may be absent: the package only recommends it.
bool has_function(const std::string& module, const char* symbol) {
  try {
    return load_function(module, symbol) != nullptr;
  } catch (const std::runtime_error&) {
    return false;
  }
}

void* module_function(const std::string& module, const char* symbol, const std::string& need,
                      const std::string& remedy) {
  if (!exists(module_path(module)))
    fail("{0} needs bml's {1} module, which is not built. Configure with -DBML_{1}=ON, or {2}.", need, module, remedy);
  try {
    return load_function(module, symbol);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("cannot load the {0} module: {1}. Install {0}, or build bml again.", module, error.what()));
  }
}

void* reader_symbol(const std::string& module, const char* symbol, const std::string& need) {
  if (std::getenv("BML_MODULE_BUILDER") != nullptr && !exists(module_path(module))) {
    // NOLINTNEXTLINE(bugprone-command-processor,cert-env33-c): the command holds none of the user's text.
    if (std::system((R"("$BML_MODULE_BUILDER" module )" + module + " >&2").c_str()) != 0)
      throw std::runtime_error(fmt::format("{} needs bml's {} module, which could not be built.", need, module));
  }
  return module_function(module, symbol, need, "use ./run, which builds it when needed");
}

}  // namespace bml
