/* A program with no LevelDB of its own, which runs plugins as an interpreter does.
 *
 * Usage: host [keep | unload | global | load | PLUGIN]...
 * A word says how to treat the plugins after it. Each runs on a new database, and all on one thread
 * that ends only after they have been unloaded. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

static bool run_plugin(const char *path, const char *mode, int number) {
  void *plugin = dlopen(path, RTLD_NOW | (strcmp(mode, "global") == 0 ? RTLD_GLOBAL : RTLD_LOCAL));
  void *symbol = plugin != NULL ? dlsym(plugin, "plugin_main") : NULL;
  if (symbol == NULL) {
    (void)fprintf(stderr, "%s\n", dlerror());
    return false;
  }
  if (strcmp(mode, "load") == 0) return true;
  int (*plugin_main)(int argc, char **argv) = NULL;
  memcpy(&plugin_main, &symbol, sizeof plugin_main);
  char folder[32];
  (void)snprintf(folder, sizeof folder, "db%d", number);
  if (plugin_main(1, (char *[]){folder, NULL}) != 0 || dlerror() != NULL) return false;
  return strcmp(mode, "unload") != 0 || dlclose(plugin) == 0;
}

static void *run_all(void *context) {
  char **arguments = context;
  const char *mode = "keep";
  for (int i = 1; arguments[i] != NULL; i++) {
    if (strchr(arguments[i], '/') == NULL) {
      mode = arguments[i];
    } else if (!run_plugin(arguments[i], mode, i)) {
      return NULL;
    }
  }
  return context;
}

int main(int argc, char **argv) {
  (void)argc;
  pthread_t thread;
  void *succeeded = NULL;
  if (pthread_create(&thread, NULL, run_all, argv) != 0) return 1;
  return pthread_join(thread, &succeeded) != 0 || succeeded == NULL;
}
