#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "system/path.hpp"

namespace bml::os {

// These first ones are for the program, since a library must leave its host's terminal and signals alone.

// Has the standard streams pass bytes as they are, and a terminal show them as UTF-8. Returns the arguments as UTF-8.
std::vector<std::string> start_program(int count, char** words);

enum class Stream : std::uint8_t { output = 1, errors = 2 };
// It is empty if the stream is no terminal, and 0 if the terminal does not say.
std::optional<std::size_t> terminal_width(Stream stream);

// Has another thread call the handler on Ctrl-C or a request to end, with the number of SIGINT or SIGTERM. Call it
// before any other thread starts.
void on_interrupt(void (*handler)(int signal));

// The file that holds this code: a shared library, or else the program.
Path own_file();

// The file name of a module, given without its extension.
std::string module_file_name(const std::string& stem);
// Loads a module for good, and returns one of its functions. Throws std::runtime_error with the reason if it cannot.
// With `is_global`, libraries that are loaded later can see its symbols.
void* load_function(const Path& module, const char* symbol, bool is_global);

}  // namespace bml::os
