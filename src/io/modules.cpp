#include "io/modules.hpp"

#include <filesystem>

#include <dlfcn.h>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {

namespace {

// Beside the program in a build, and in a folder of their own once installed.
std::filesystem::path module_path(const std::string& module) {
  const std::filesystem::path home = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  const std::string name = fmt::format("bml_{}.so", lower_case(module));
  return exists(home / name) ? home / name : home / BML_MODULES_FROM_PROGRAM / name;
}

}  // namespace

bool has_module(const std::string& module) {
  const std::filesystem::path path = module_path(module);
  // An installed module is of no use without the library that the package only recommends.
  return exists(path) && dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL) != nullptr;
}

void* module_function(const std::string& module, const char* symbol, const std::string& need,
                      const std::string& remedy) {
  const std::filesystem::path path = module_path(module);
  if (!exists(path))
    fail("{0} needs bml's {1} module, which is not built. Configure with -DBML_{1}=ON, or {2}.", need, module, remedy);
  // Open MPI's own plug-ins need its symbols to be global.
  void* handle = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* function = handle == nullptr ? nullptr : dlsym(handle, symbol);
  if (function == nullptr)
    throw std::runtime_error(
        fmt::format("cannot load the {0} module: {1}. Install {0}, or build bml again.", module, dlerror()));
  return function;
}

}  // namespace bml
