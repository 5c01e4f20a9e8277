#include "cli/run_command.h"

#include <dlfcn.h>
#include <errno.h>
#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/supervise.h"
#include "cli/support/tool.h"
#include "controller/options/options.h"
#include "leveldb_glue/adapter/linkage/activity.h"

/* As a shell reports them. */
enum { CANNOT_EXECUTE = 126, NOT_FOUND = 127 };

static const char EXAMPLES[] =
    "  weir run budget=256M -- ./server\n"
    "  weir run --relink -- npm rebuild classic-level\n";

static const char USAGE[] =
    "Usage: weir run [KEY=VALUE]... -- PROGRAM [ARGUMENTS]\n"
    "       weir run --relink -- BUILD_COMMAND [ARGUMENTS]\n\n"
    "Runs PROGRAM with Weir preloaded, and says so if Weir never became active.\n\n"
    "  --relink   Link Weir into the Node addon, with a LevelDB of its own, that the command "
    "builds\n\n"
    "Options are added to WEIR_OPTIONS, and may be written --KEY=VALUE or --weir=OPTIONS too:\n\n";

typedef struct request {
  bool relink;
  char *options;
  char **program;
} request_t;

static void print_help(void) {
  char *options = weir_options_help();
  printf("%s%s\nExamples:\n%s", USAGE, options != NULL ? options : "", EXAMPLES);
  free(options);
  finish_file(stdout, "standard output");
  exit(EXIT_SUCCESS);
}

static void add_option(request_t *request, const char *word) {
  word += strspn(word, "-");
  if (strncmp(word, "weir=", strlen("weir=")) == 0) word += strlen("weir=");
  char *joined = format_string("%s%s%s", request->options, *request->options ? "," : "", word);
  /* Other commands' flags take a dash for an underscore. */
  for (char *at = joined + strlen(joined) - strlen(word); *at != '=' && *at != '\0'; at++) {
    if (*at == '-') *at = '_';
  }
  free(request->options);
  request->options = joined;
}

static request_t parse(char **argv) {
  const char *inherited = getenv("WEIR_OPTIONS");
  request_t request = {.options = format_string("%s", inherited != NULL ? inherited : "")};
  bool has_options = false;
  for (argv++; *argv != NULL && strcmp(*argv, "--") != 0; argv++) {
    if (strcmp(*argv, "--help") == 0 || strcmp(*argv, "-h") == 0) print_help();
    if (strcmp(*argv, "--relink") == 0) {
      request.relink = true;
    } else if (strchr(*argv, '=') != NULL) {
      add_option(&request, *argv);
      has_options = true;
    } else if (**argv == '-') {
      die("unknown flag '%s'; an option is KEY=VALUE, see 'weir run --help'", *argv);
    } else {
      break;
    }
  }
  request.program = *argv != NULL && strcmp(*argv, "--") == 0 ? argv + 1 : argv;
  if (*request.program == NULL) die("no program to run; see 'weir run --help'");
  if (request.relink && has_options)
    die("--relink takes no options: give them to the program that it builds, in WEIR_OPTIONS");
  return request;
}

/* The program would otherwise learn of a mistake only as it opens a database. */
static void check_options(const char *string) {
  weir_options_t options;
  char *message = NULL;
  if (weir_options_parse(string, &options, &message) != WEIR_OK)
    die("%s", message != NULL ? message : "out of memory");
  weir_options_free(&options);
}

/* Weir's files lie beside the library that this command runs with, installed or not. */
static char *find_beside_library(const char *name) {
  Dl_info info;
  char *library = dladdr(weir_version(), &info) != 0 ? realpath(info.dli_fname, NULL) : NULL;
  if (library == NULL) die("cannot tell where libweir.so is");
  char *path = format_string("%.*s/%s", (int)(strrchr(library, '/') - library), library, name);
  free(library);
  if (access(path, R_OK) != 0) die("%s: %s", path, strerror(errno));
  if (strpbrk(path, " :") != NULL)
    die("%s: LD_PRELOAD and CXX cannot hold a path with a space or a colon; move Weir", path);
  return path;
}

static void set_variable(const char *name, const char *value) {
  if (setenv(name, value, 1) != 0) die("%s: %s", name, strerror(errno));
}

static void prepare_preload(const char *options) {
  check_options(options);
  set_variable("WEIR_OPTIONS", options);
  char *preload = find_beside_library("libweir_preload.so");
  /* An allocator or a sanitizer that is there already must stay first. */
  const char *others = getenv("LD_PRELOAD");
  char *list = others != NULL && *others != '\0' ? format_string("%s:%s", others, preload) : NULL;
  set_variable("LD_PRELOAD", list != NULL ? list : preload);
  free(list);
  free(preload);
}

static void prepare_relink(void) {
  free(find_beside_library("libweir_relink.a"));
  char *wrapper = find_beside_library("weir-relink/c++");
  const char *compiler = getenv("CXX");
  if (compiler != NULL && strcmp(compiler, wrapper) != 0) set_variable("WEIR_RUN_CXX", compiler);
  set_variable("CXX", wrapper);
  /* Without this, a Node package keeps its prebuilt addon. */
  set_variable("npm_config_build_from_source", "true");
  free(wrapper);
}

/* Holds the mark that Weir leaves, and the objects of a relink. */
static char *create_workspace(void) {
  const char *base = getenv("TMPDIR");
  char *pattern = format_string("%s/weir-run-XXXXXX", base != NULL && *base ? base : "/tmp");
  /* Absolute, since the program may change its folder. */
  char *folder = mkdtemp(pattern) != NULL ? realpath(pattern, NULL) : NULL;
  if (folder == NULL) die("%s: %s; set TMPDIR", pattern, strerror(errno));
  free(pattern);
  return folder;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
  (void)status, (void)type, (void)place;
  (void)remove(path);
  return 0;
}

static void report_idle(const request_t *request) {
  if (request->relink) {
    warn_user(
        "Weir was not linked in: '%s' did not compile and link a LevelDB with $CXX. Check that "
        "the package is installed here, and that npm may run its install script",
        request->program[0]);
  } else {
    warn_user(
        "Weir never became active: '%s' opened no database that the preload could take. A "
        "LevelDB that is linked in statically needs a relink, as adopting.md describes",
        request->program[0]);
  }
}

void run_program_command(int argc, char **argv) {
  (void)argc;
  const request_t request = parse(argv);
  if (request.relink) {
    prepare_relink();
  } else {
    prepare_preload(request.options);
  }
  free(request.options);
  char *workspace = create_workspace(), *mark = format_string("%s/mark", workspace);
  finish_file(create_file(mark), mark);
  set_variable(WEIR_ACTIVITY_VARIABLE, mark);

  const int status = supervise(request.program);
  struct stat marked;
  /* If the program has removed the mark, there is no telling. */
  const bool idle = stat(mark, &marked) == 0 && marked.st_size == 0;
  (void)nftw(workspace, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
  free(mark);
  free(workspace);
  if (status < 0) {
    warn_user("%s: %s", request.program[0], strerror(-status));
    exit(-status == ENOENT ? NOT_FOUND : CANNOT_EXECUTE);
  }
  if (idle) report_idle(&request);
  /* A build that left Weir out has not done what was asked. */
  if (idle && request.relink && status == 0) exit(EXIT_FAILURE);
  end_like(status);
}
