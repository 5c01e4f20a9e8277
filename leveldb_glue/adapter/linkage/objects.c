#include "leveldb_glue/adapter/linkage/objects.h"

#include <dlfcn.h>
#include <link.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct search {
  uintptr_t address;
  int object;
  bool executable;
  char *path;
} search_t;

static int find_address(struct dl_phdr_info *info, size_t size, void *context) {
  (void)size;
  search_t *search = context;
  for (size_t i = 0; i < info->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &info->dlpi_phdr[i];
    if (segment->p_type == PT_LOAD &&
        search->address - (info->dlpi_addr + segment->p_vaddr) < segment->p_memsz) {
      search->executable = (segment->p_flags & PF_X) != 0;
      return 1;
    }
  }
  search->object++;
  return 0;
}

int weir_object_of(const void *address) {
  search_t search = {.address = (uintptr_t)address};
  return dl_iterate_phdr(find_address, &search) != 0 ? search.object : -1;
}

int weir_object_count(void) {
  search_t search = {.address = UINTPTR_MAX};
  (void)dl_iterate_phdr(find_address, &search);
  return search.object;
}

bool weir_is_code(const void *address) {
  search_t search = {.address = (uintptr_t)address};
  return dl_iterate_phdr(find_address, &search) != 0 && search.executable;
}

/* A copy, since dlopen() must not be called under the lock that is held here. */
static int copy_path(struct dl_phdr_info *info, size_t size, void *context) {
  (void)size;
  search_t *search = context;
  if (search->object-- > 0) return 0;
  search->path = strdup(info->dlpi_name);
  return 1;
}

static void *reopen(int object, int flags) {
  search_t search = {.object = object};
  if (object > 0) (void)dl_iterate_phdr(copy_path, &search);
  if (search.path == NULL) return NULL;
  void *handle = dlopen(search.path, RTLD_LAZY | RTLD_NOLOAD | flags);
  if (handle == NULL) (void)dlerror(); /* The program is not to find an error of ours there. */
  free(search.path);
  return handle;
}

void *weir_object_open(int object) {
  return reopen(object, 0);
}

void weir_object_pin(const void *address) {
  void *handle = reopen(weir_object_of(address), RTLD_NODELETE);
  if (handle != NULL) (void)dlclose(handle);
}
