#include "leveldb_glue/adapter/preload/imports.h"

#include <link.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "controller/text/message.h"
#include "leveldb_glue/adapter/linkage/layout.h"
#include "leveldb_glue/adapter/linkage/objects.h"
#include "leveldb_glue/adapter/preload/scope.h"

#if __SIZEOF_POINTER__ == 8
#define SYMBOL_OF ELF64_R_SYM
#else
#define SYMBOL_OF ELF32_R_SYM
#endif

/* The linker's name for the start of this library. */
extern ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));

typedef struct import {
  const char *name;
  _Atomic(uintptr_t) *slot;
} import_t;

typedef bool (*visitor_t)(const import_t *import, const weir_scope_t *scope, char **message);

static char *base(void) {
  return (char *)&__ehdr_start;
}

static uintptr_t page_bytes(void) {
  return (uintptr_t)sysconf(_SC_PAGESIZE);
}

static uintptr_t dynamic_value(intptr_t tag) {
  const ElfW(Dyn) *entry = _DYNAMIC;
  while (entry->d_tag != DT_NULL && entry->d_tag != tag) entry++;
  return entry->d_tag == tag ? entry->d_un.d_val : 0;
}

/* On most processors the dynamic linker has made these addresses absolute. */
static const void *dynamic_table(intptr_t tag) {
  const uintptr_t address = dynamic_value(tag), start = (uintptr_t)base();
  return base() + (address >= start ? address - start : address);
}

static bool starts_with(const char *name, const char *prefix) {
  return strncmp(name, prefix, strlen(prefix)) == 0;
}

/* A LevelDB need not have RTTI, Snappy or its C API. */
static bool is_optional(const char *name) {
  return starts_with(name, "_ZTIN7leveldb") || starts_with(name, "_ZN6snappy") ||
         starts_with(name, "leveldb_");
}

/* What cmake/Library.cmake makes weak. */
static bool is_late(const char *name) {
  return is_optional(name) || starts_with(name, "_Z") || starts_with(name, "_Unwind_") ||
         starts_with(name, "__cxa_") || strstr(name, "_personality_") != NULL;
}

/* Visits the imports that are still null, until a visit fails. */
static bool visit_unbound(visitor_t visit, const weir_scope_t *scope, char **message) {
  const bool addends = dynamic_value(DT_PLTREL) == DT_RELA;
  const size_t entry_bytes = addends ? sizeof(ElfW(Rela)) : sizeof(ElfW(Rel));
  const intptr_t tables[][2] = {{addends ? DT_RELA : DT_REL, addends ? DT_RELASZ : DT_RELSZ},
                                {DT_JMPREL, DT_PLTRELSZ}};
  const ElfW(Sym) *symbols = dynamic_table(DT_SYMTAB);
  const char *names = dynamic_table(DT_STRTAB);
  for (size_t i = 0; i < sizeof tables / sizeof tables[0]; i++) {
    const char *table = dynamic_table(tables[i][0]);
    for (size_t at = 0, bytes = dynamic_value(tables[i][1]); at < bytes; at += entry_bytes) {
      const ElfW(Rel) *relocation = (const void *)(table + at);
      const ElfW(Sym) *symbol = &symbols[SYMBOL_OF(relocation->r_info)];
      const import_t import = {names + symbol->st_name, (void *)(base() + relocation->r_offset)};
      /* A null import's slot holds only an offset into the symbol. */
      const bool unbound =
          symbol->st_shndx == SHN_UNDEF && is_late(import.name) && *import.slot < page_bytes();
      if (unbound && !visit(&import, scope, message)) return false;
    }
  }
  return true;
}

/* The pages that the dynamic linker made read-only once it had relocated them. */
static bool protect_relocated(int protection) {
  const ElfW(Phdr) *segments = (const void *)(base() + __ehdr_start.e_phoff);
  for (size_t i = 0; i < __ehdr_start.e_phnum; i++) {
    if (segments[i].p_type != PT_GNU_RELRO) continue;
    const uintptr_t start = segments[i].p_vaddr & -page_bytes();
    const uintptr_t end = (segments[i].p_vaddr + segments[i].p_memsz) & -page_bytes();
    return mprotect(base() + start, end - start, protection) == 0;
  }
  return true;
}

static bool is_available(const import_t *import, const weir_scope_t *scope, char **message) {
  if (is_optional(import->name) || weir_scope_find(scope, import->name) != NULL) return true;
  (void)weir_layout_refuse(message, "it does not export %s", import->name);
  return false;
}

static bool bind_import(const import_t *import, const weir_scope_t *scope, char **message) {
  /* Never held over a call of the dynamic linker, since a constructor may open a database. */
  static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
  const void *address = weir_scope_find(scope, import->name);
  if (address == NULL) return true;
  weir_object_pin(address);
  pthread_mutex_lock(&lock);
  const bool writable = protect_relocated(PROT_READ | PROT_WRITE);
  if (writable && *import->slot < page_bytes()) *import->slot += (uintptr_t)address;
  (void)protect_relocated(PROT_READ);
  pthread_mutex_unlock(&lock);
  if (!writable) (void)weir_fail(message, WEIR_HOOKS, "the preload may not bind its own symbols");
  return writable;
}

/* A second LevelDB with the same layout is served by the first one's small functions. But it frees
 * what Weir allocates, so the two must have one operator new. */
static bool shares_allocator(const weir_scope_t *scope, char **message) {
  static _Atomic(void *) allocator;
  void *own = weir_scope_find(scope, "_Znw" WEIR_SIZE_TYPE), *first = NULL;
  if (atomic_compare_exchange_strong(&allocator, &first, own) || first == own) return true;
  (void)weir_fail(
      message, WEIR_HOOKS,
      "the preload already serves a LevelDB with another operator new. Relink this one");
  return false;
}

weir_status_t weir_imports_bind(const weir_scope_t *scope, char **message) {
  const bool bound = visit_unbound(is_available, scope, message) &&
                     shares_allocator(scope, message) && visit_unbound(bind_import, scope, message);
  return bound ? WEIR_OK : WEIR_HOOKS;
}
