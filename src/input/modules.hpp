#pragma once

#include <string>

namespace bml {

bool has_module(const std::string& module);

// Loads an optional module, such as "GDAL", and returns one of its functions.
// `need` says what asks for it, and `remedy` what else the user can do.
void* module_function(const std::string& module, const char* symbol, const std::string& need,
                      const std::string& remedy);

// The same for the modules that read files.
template <class Function>
Function reader_function(const std::string& module, const char* symbol, const std::string& need) {
  return reinterpret_cast<Function>(module_function(module, symbol, need, "use ./run, which builds it when needed"));
}

}  // namespace bml
