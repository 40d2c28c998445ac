#include "input/modules.hpp"

#include <cstdlib>
#include <filesystem>

#include <dlfcn.h>
#include <link.h>

#include "core/fail.hpp"
#include "core/wording.hpp"

namespace bml {

namespace {

// The file that holds this code: the shared library, or else the program.
std::filesystem::path own_file() {
  Dl_info place{};
  link_map* object = nullptr;
  dladdr1(reinterpret_cast<void*>(&own_file), &place, reinterpret_cast<void**>(&object), RTLD_DL_LINKMAP);
  return std::filesystem::weakly_canonical(object != nullptr && object->l_name[0] != 0 ? object->l_name
                                                                                       : "/proc/self/exe");
}

// Modules lie beside own_file() in a build tree, and in a folder of their own once installed. A wheel has them in
// the package, whose folder is beside the program's.
std::filesystem::path module_path(const std::string& module) {
  const std::filesystem::path home = own_file().parent_path();
  const std::string name = fmt::format("bml_{}.so", lower_case(module));
  for (const std::filesystem::path& folder : {home, home / "bml", home.parent_path() / "bml"}) {
    if (exists(folder / name)) return folder / name;
  }
  return home / BML_MODULES_FROM_PROGRAM / name;
}

// Open MPI's own plug-ins need its symbols to be global. GDAL's must not be, since a host may have a GDAL of its own.
void* load_module(const std::string& module) {
  return dlopen(module_path(module).c_str(), RTLD_NOW | (module == "MPI" ? RTLD_GLOBAL : RTLD_LOCAL));
}

}  // namespace

// This tries to load the module, since its library may be absent: the package only recommends it.
bool has_module(const std::string& module) { return load_module(module) != nullptr; }

void* module_function(const std::string& module, const char* symbol, const std::string& need,
                      const std::string& remedy) {
  if (!exists(module_path(module)))
    fail("{0} needs bml's {1} module, which is not built. Configure with -DBML_{1}=ON, or {2}.", need, module, remedy);
  void* handle = load_module(module);
  void* function = handle == nullptr ? nullptr : dlsym(handle, symbol);
  if (function == nullptr)
    throw std::runtime_error(
        fmt::format("cannot load the {0} module: {1}. Install {0}, or build bml again.", module, dlerror()));
  return function;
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
