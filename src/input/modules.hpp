#pragma once

#include <string>

namespace bml {

bool has_module(const std::string& module);

// Loads an optional module, such as "GDAL", and returns one of its functions.
// `need` says what asks for it, and `remedy` what else the user can do.
void* module_function(const std::string& module, const char* symbol, const std::string& need,
                      const std::string& remedy);

// The same for a module that reads files. If it is not built, and ./run started the program, that builds it first.
void* reader_symbol(const std::string& module, const char* symbol, const std::string& need);

template <class Function>
Function reader_function(const std::string& module, const char* symbol, const std::string& need) {
  return reinterpret_cast<Function>(reader_symbol(module, symbol, need));
}

}  // namespace bml
