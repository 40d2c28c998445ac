#ifdef _WIN32
#include <csignal>
#include <cstdlib>
#include <stdexcept>

#include <fcntl.h>
#include <io.h>

#include "system/process.hpp"
#include "system/windows.hpp"
// It needs the types of windows.h.
#include <shellapi.h>

namespace bml::os {
namespace {

HANDLE handle_of(Stream stream) {
  return GetStdHandle(stream == Stream::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
}

void (*interrupt_handler)(int) = nullptr;

BOOL WINAPI pass_on_interrupt(DWORD event) {
  interrupt_handler(event == CTRL_C_EVENT ? SIGINT : SIGTERM);
  return TRUE;
}

}  // namespace

// main() gets its arguments in the local code page, which lacks most letters.
std::vector<std::string> start_program(int count, char** /*words*/) {
  for (const Stream stream : {Stream::output, Stream::errors}) {
    _setmode(static_cast<int>(stream), _O_BINARY);
    if (DWORD mode = 0; GetConsoleMode(handle_of(stream), &mode) != 0)
      SetConsoleMode(handle_of(stream), mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
  }
  static const UINT earlier_code_page = GetConsoleOutputCP();
  SetConsoleOutputCP(CP_UTF8);
  std::atexit([] { SetConsoleOutputCP(earlier_code_page); });

  wchar_t** const wide = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> words;
  for (int index = 0; index < count; ++index) {
    const std::u8string word = std::filesystem::path(wide[index]).u8string();
    words.emplace_back(word.begin(), word.end());
  }
  LocalFree(static_cast<void*>(wide));
  return words;
}

std::optional<std::size_t> terminal_width(Stream stream) {
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  if (GetConsoleScreenBufferInfo(handle_of(stream), &screen) == 0) return std::nullopt;
  return screen.srWindow.Right - screen.srWindow.Left + 1;
}

void on_interrupt(void (*handler)(int signal)) {
  interrupt_handler = handler;
  SetConsoleCtrlHandler(pass_on_interrupt, TRUE);
}

Path own_file() {
  HMODULE own = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                     reinterpret_cast<LPCWSTR>(&interrupt_handler), &own);
  constexpr DWORD longest_path = 32768;
  std::wstring name(longest_path, 0);
  name.resize(GetModuleFileNameW(own, name.data(), longest_path));
  return std::filesystem::path(name);
}

std::string module_file_name(const std::string& stem) { return stem + ".dll"; }

void* load_function(const Path& module, const char* symbol, bool /*is_global*/) {
  // The flag has the module's own libraries sought beside it, and needs backslashes.
  HMODULE handle = LoadLibraryExW(Path(module).make_preferred().c_str(), nullptr, LOAD_WITH_ALTERED_SEARCH_PATH);
  const FARPROC function = handle == nullptr ? nullptr : GetProcAddress(handle, symbol);
  if (function == nullptr) throw std::runtime_error("Windows gives error " + std::to_string(GetLastError()));
  return reinterpret_cast<void*>(function);
}

}  // namespace bml::os
#endif
