#pragma once

#include <string>

namespace bml {

bool has_function(const std::string& module, const char* symbol);

// Loads an optional module, such as "GDAL", and returns one of its functions.
// `need` says what asks for it, and `remedy` what else the user can do.
void* module_function(const std::string& module, const char* symbol, const std::string& need,
                      const std::string& remedy);

// Like module_function(), for a file reader. If ./run started the program, a missing module is built first.
void* reader_symbol(const std::string& module, const char* symbol, const std::string& need);

template <class Function>
Function reader_function(const std::string& module, const char* symbol, const std::string& need) {
  return reinterpret_cast<Function>(reader_symbol(module, symbol, need));
}

}  // namespace bml
