// Refuses a host whose LLVM is not the one that the plugin was built for, before anything calls into it.
// The plugin's references to LLVM are weak so that it gets this far; see scripts/plugin-link.rs.

#include "llvm/Config/llvm-config.h"

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <dlfcn.h>
#include <link.h>

namespace {

/// The first of LLVM's symbols that the plugin refers to and the host does not have.
const char *missingSymbol(ElfW(Addr) Base) {
  auto Table = [&](ElfW(Sxword) Tag) -> ElfW(Addr) {
    for (const ElfW(Dyn) *Entry = _DYNAMIC; Entry->d_tag != DT_NULL; ++Entry)
      if (Entry->d_tag == Tag)
        return Entry->d_un.d_ptr < Base ? Base + Entry->d_un.d_ptr : Entry->d_un.d_ptr;
    return 0;
  };
  auto *Symbols = reinterpret_cast<const ElfW(Sym) *>(Table(DT_SYMTAB));
  auto *Names = reinterpret_cast<const char *>(Table(DT_STRTAB));
  auto *Hashes = reinterpret_cast<const Elf32_Word *>(Table(DT_GNU_HASH));
  // Undefined symbols come before the first that is hashed.
  for (Elf32_Word Index = 1; Hashes && Index < Hashes[1]; ++Index) {
    const char *Name = Names + Symbols[Index].st_name;
    if ((strstr(Name, "llvm") || strstr(Name, "LLVM")) && !dlsym(RTLD_DEFAULT, Name))
      return Name;
  }
  return nullptr;
}

} // namespace

/// Runs before the constructors of the plugin's flags.
extern "C" __attribute__((constructor(101))) void pegopt_check_host() {
  Dl_info Plugin = {};
  dladdr(_DYNAMIC, &Plugin);
  unsigned Major = 0, Minor = 0, Patch = 0;
  if (void *GetVersion = dlsym(RTLD_DEFAULT, "LLVMGetVersion"))
    reinterpret_cast<void (*)(unsigned *, unsigned *, unsigned *)>(GetVersion)(&Major, &Minor, &Patch);
  const char *Missing = missingSymbol(reinterpret_cast<ElfW(Addr)>(Plugin.dli_fbase));
  // A host with LLVM linked in statically may have left out the function that tells its version.
  bool IsOther = Major && (Major != LLVM_VERSION_MAJOR || Minor != LLVM_VERSION_MINOR);
  if (!IsOther && !Missing)
    return;
  fprintf(stderr, "pegopt: error: %s is a plugin for LLVM %d.%d, ", Plugin.dli_fname, LLVM_VERSION_MAJOR,
          LLVM_VERSION_MINOR);
  if (IsOther)
    fprintf(stderr, "and this program has LLVM %u.%u.%u", Major, Minor, Patch);
  else if (Major)
    fprintf(stderr, "and this program's build of it lacks %s", Missing);
  else
    fprintf(stderr, "and this program has an older LLVM, or none");
  fprintf(stderr, "; load it into clang-%1$d, opt-%1$d or ld.lld-%1$d\n", LLVM_VERSION_MAJOR);
  std::_Exit(1);
}
