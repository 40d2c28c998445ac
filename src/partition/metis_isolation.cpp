#include "partition/metis_isolation.hpp"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <string_view>
#include <utility>

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

namespace bml {
namespace {

std::mutex isolation_mutex;
// The rest is used only under that mutex, by the thread that has this set.
thread_local bool is_isolated = false;
random_data generator;
// With 128 bytes of state, random_r() gives the same sequence as rand().
std::array<char, 128> generator_state;
std::array<sighandler_t, NSIG> own_handlers;

void own_srand(unsigned seed) {
  if (!is_isolated) return std::srand(seed);
  generator = {};
  initstate_r(seed, generator_state.data(), generator_state.size(), &generator);
}

int own_rand() {
  if (!is_isolated) return std::rand();  // NOLINT(misc-predictable-rand): the host's own call.
  std::int32_t number = 0;
  random_r(&generator, &number);
  return number;
}

template <sighandler_t (*Real)(int, sighandler_t)>
sighandler_t own_signal(int number, sighandler_t handler) {
  return is_isolated ? std::exchange(own_handlers[number], handler) : Real(number, handler);
}

// METIS raises a signal to itself when it runs out of memory, and its handler jumps back to report that.
int own_raise(int number) {
  if (!is_isolated || own_handlers[number] == SIG_DFL) return std::raise(number);
  own_handlers[number](number);
  return 0;
}

void* stand_in_for(std::string_view name) {
  return name == "rand"            ? reinterpret_cast<void*>(own_rand)
         : name == "srand"         ? reinterpret_cast<void*>(own_srand)
         : name == "raise"         ? reinterpret_cast<void*>(own_raise)
         : name == "signal"        ? reinterpret_cast<void*>(own_signal<signal>)
         : name == "__sysv_signal" ? reinterpret_cast<void*>(own_signal<sysv_signal>)
                                   : nullptr;
}

// NOLINTBEGIN(performance-no-int-to-ptr): the loader's tables hold addresses as numbers.
// Goes through the relocations of a loaded library, if it is METIS or its helper GKlib.
int collect_entries(dl_phdr_info* library, std::size_t /*size*/, void* found) {
  const std::string_view path = library->dlpi_name;
  const std::string_view file = path.substr(path.rfind('/') + 1);
  if (!file.starts_with("libmetis") && !file.starts_with("libGKlib")) return 0;

  std::array<ElfW(Addr), DT_NUM> values{};
  ElfW(Addr) read_only_begin = 0;
  ElfW(Addr) read_only_end = 0;
  const ElfW(Addr) page = sysconf(_SC_PAGESIZE);
  for (const ElfW(Phdr) & segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
    const ElfW(Addr) begin = library->dlpi_addr + segment.p_vaddr;
    if (segment.p_type == PT_GNU_RELRO) {
      read_only_begin = begin / page * page;
      read_only_end = (begin + segment.p_memsz) / page * page;
    }
    for (const auto* item = reinterpret_cast<const ElfW(Dyn)*>(begin);
         segment.p_type == PT_DYNAMIC && item->d_tag != DT_NULL; ++item) {
      if (item->d_tag < DT_NUM) values[item->d_tag] = item->d_un.d_ptr;
    }
  }
  const auto address = [&](int tag) {
    return values[tag] + (values[tag] < library->dlpi_addr ? library->dlpi_addr : 0);
  };
  const auto* symbols = reinterpret_cast<const ElfW(Sym)*>(address(DT_SYMTAB));
  const auto* names = reinterpret_cast<const char*>(address(DT_STRTAB));
  for (const auto& [table, bytes] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, {DT_RELA, DT_RELASZ}}) {
    for (const ElfW(Rela) & relocation :
         std::span(reinterpret_cast<const ElfW(Rela)*>(address(table)), values[bytes] / sizeof(ElfW(Rela)))) {
      void* stand_in = stand_in_for(names + symbols[ELF64_R_SYM(relocation.r_info)].st_name);
      const ElfW(Addr) place = library->dlpi_addr + relocation.r_offset;
      if (stand_in != nullptr) {
        static_cast<std::vector<MetisIsolation::Entry>*>(found)->push_back(
            {reinterpret_cast<void**>(place), stand_in, place >= read_only_begin && place < read_only_end});
      }
    }
  }
  return 0;
}
// NOLINTEND(performance-no-int-to-ptr)

}  // namespace

MetisIsolation::MetisIsolation() : lock_(isolation_mutex) {
  static_assert(sizeof(void*) == 8, "the relocations are read as 64-bit ELF");
  static const std::vector<Entry> found = [] {
    std::vector<Entry> entries;
    dl_iterate_phdr(collect_entries, &entries);
    return entries;
  }();
  entries_ = found;
  is_isolated = true;
  own_srand(1);
  swap_entries();
}

MetisIsolation::~MetisIsolation() {
  swap_entries();
  is_isolated = false;
}

void MetisIsolation::swap_entries() {
  const std::size_t page_size = sysconf(_SC_PAGESIZE);
  for (Entry& entry : entries_) {
    char* const page = reinterpret_cast<char*>(entry.place) - reinterpret_cast<std::uintptr_t>(entry.place) % page_size;
    if (entry.is_read_only && mprotect(page, page_size, PROT_READ | PROT_WRITE) != 0) continue;
    entry.function = std::atomic_ref(*entry.place).exchange(entry.function);
    if (entry.is_read_only) mprotect(page, page_size, PROT_READ);
  }
}

}  // namespace bml
