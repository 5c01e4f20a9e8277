/* The program's own Env and comparator: when Weir runs them, and what they may do meanwhile. */
#include <pthread.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "tests/support/database.h"
#include "tests/support/foreign.h"

enum { ROWS = 40000, COROUTINES = 3, STACK_BYTES = 1 << 18 };

static void (*comparator_hook)(void);

static int compare(void *state, const char *a, size_t a_bytes, const char *b, size_t b_bytes) {
  (void)state;
  if (comparator_hook != NULL) comparator_hook();
  const int order = memcmp(a, b, a_bytes < b_bytes ? a_bytes : b_bytes);
  return order != 0 ? order : (a_bytes > b_bytes) - (a_bytes < b_bytes);
}

static const char *name_of(void *state) {
  (void)state;
  return "leveldb.BytewiseComparator";
}

static void keep_state(void *state) {
  (void)state;
}

static leveldb_comparator_t *comparator;

/* Closed, and with the Env that calls the hook. */
static database_t hooked_database(const char *name) {
  database_t database = database_named(name);
  database_open(&database, NULL);
  put_rows(&database, 0, ROWS);
  compact(&database);
  database_close(&database);
  use_faulty_env(database.options);
  return database;
}

/* ---- Coroutines ---- */

typedef struct coroutine {
  ucontext_t context, scheduler;
  database_t *database;
  void (*work)(struct coroutine *self);
  random_t random;
  bool done;
} coroutine_t;

static coroutine_t coroutines[COROUTINES];
static _Thread_local coroutine_t *running;

static __attribute__((noinline)) void yield(void) {
  coroutine_t *self = running;
  if (self != NULL) require(swapcontext(&self->context, &self->scheduler) == 0);
}

static void yield_in_env(env_call_t call) {
  if (call != ENV_CLOSES_TABLE) yield();
}

static void yield_now_and_then(void) {
  if (running != NULL && random_below(&running->random, 20) == 0) yield();
}

static void enter(void) {
  coroutine_t *self = running;
  self->work(self);
  self->done = true;
}

static void *resume(void *coroutine) {
  running = coroutine;
  require(swapcontext(&running->scheduler, &running->context) == 0);
  running = NULL;
  return NULL;
}

static void resume_on_new_thread(coroutine_t *coroutine) {
  pthread_t thread;
  require(pthread_create(&thread, NULL, resume, coroutine) == 0 && pthread_join(thread, NULL) == 0);
}

static void start(coroutine_t *coroutine, database_t *database, void (*work)(coroutine_t *)) {
  *coroutine = (coroutine_t){
      .database = database, .work = work, .random = {(uint64_t)(coroutine - coroutines)}};
  require(getcontext(&coroutine->context) == 0);
  void *stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(stack != MAP_FAILED);
  coroutine->context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_BYTES};
  coroutine->context.uc_link = &coroutine->scheduler;
  makecontext(&coroutine->context, enter, 0);
}

/* Resumes the coroutines in a random order. Each stack vanishes as soon as it is done with. */
static void run_all(bool change_threads) {
  random_t random = {7};
  for (int left = COROUTINES; left > 0;) {
    coroutine_t *coroutine = &coroutines[random_below(&random, COROUTINES)];
    if (coroutine->done) continue;
    if (change_threads) {
      resume_on_new_thread(coroutine);
    } else {
      (void)resume(coroutine);
    }
    if (!coroutine->done) continue;
    require(munmap(coroutine->context.uc_stack.ss_sp, STACK_BYTES) == 0);
    left--;
  }
}

static void read_some(coroutine_t *self) {
  for (int i = 0; i < 400; i++) get_row(self->database, random_below(&self->random, ROWS));
}

static void require_coroutines(void) {
  if (!sanitized()) return;
  print_message("skipped: the sanitizers do not follow a switch of stacks\n");
  skip();
}

static void read_in_coroutines(database_t *database, const char *options, bool change_threads) {
  database_open(database, options);
  for (int i = 0; i < COROUTINES; i++) start(&coroutines[i], database, read_some);
  run_all(change_threads);
  assert_int_equal(scan_rows(database), ROWS);
}

TEST(an_env_may_switch_coroutines_and_its_gets_are_still_measured) {
  require_coroutines();
  database_t database = hooked_database("db");
  set_env_hook(yield_in_env);
  for (int change_threads = 0; change_threads < 2; change_threads++) {
    read_in_coroutines(&database, "budget=8M,policy=static,block_share=0.5", change_threads);
    assert_near(STAT("hit_dc") + STAT("hit_lm") + STAT("miss_lm"), 400 * COROUTINES, 0);
    /* Without a metadata cache, the same tables are being opened several times at once. */
    read_in_coroutines(&database, text_of("meta_cache=0,trace=%s", scratch("trace")),
                       change_threads);
  }
  database_free(&database);
}

TEST(so_may_a_comparator) {
  require_coroutines();
  database_t database = hooked_database("db");
  leveldb_options_set_comparator(database.options, comparator);
  set_env_hook(yield_in_env);
  comparator_hook = yield_now_and_then;
  for (int change_threads = 0; change_threads < 2; change_threads++) {
    read_in_coroutines(&database, text_of("exact_keys=1,meta_cache=0,trace=%s", scratch("trace")),
                       change_threads);
  }
  database_free(&database);
}

static void open_and_read(coroutine_t *self) {
  database_open(self->database, "budget=4M");
  read_some(self);
}

TEST(databases_that_open_at_once_on_one_thread_each_get_their_own_table_cache) {
  require_coroutines();
  database_t databases[COROUTINES];
  for (int i = 0; i < COROUTINES; i++) databases[i] = hooked_database(text_of("db-%d", i));
  set_env_hook(yield_in_env);
  for (int i = 0; i < COROUTINES; i++) start(&coroutines[i], &databases[i], open_and_read);
  run_all(false);
  for (int i = 0; i < COROUTINES; i++) {
    assert_between(statistic(databases[i].weir, "meta_entries"), 2, 10);
    database_free(&databases[i]);
  }
}

/* ---- When the program's code runs ---- */

static _Thread_local bool inside_a_call;
static _Atomic(int) untimely_calls, closed_tables;

static void note_call(void) {
  untimely_calls += !inside_a_call;
}

static void note_env_call(env_call_t call) {
  closed_tables += call == ENV_CLOSES_TABLE;
  note_call();
}

TEST(the_programs_code_runs_only_inside_its_own_calls_of_that_database) {
  database_t database = hooked_database("db");
  leveldb_options_set_comparator(database.options, comparator);
  database_open(&database, "budget=8M,policy=static,exact_keys=1,checker_rate=100000");
  set_env_hook(note_env_call);
  comparator_hook = note_call;
  for (int round = 0; round < 5; round++) {
    inside_a_call = true;
    for (int i = 0; i < 20; i++) get_rows(&database, (uint64_t)round, 100, ROWS / 100);
    inside_a_call = false;
    assert_int_equal(weir_set_split(database.weir, 1, 0, NULL), WEIR_OK); /* Evicts every table. */
    assert_int_equal(weir_set_split(database.weir, 0.5, 0, NULL), WEIR_OK);
    sleep_ms(60);
  }
  assert_true(STAT("checker_checks") > 0 && closed_tables > 0);
  inside_a_call = true;
  database_free(&database);
  assert_int_equal(untimely_calls, 0);
}

/* ---- Small stacks ---- */

static void *use_every_call(void *context) {
  database_t *database = context;
  for (int i = 0; i < 10; i++) get_rows(database, 0, 100, ROWS / 100);
  put_rows(database, 0, 10);
  require(scan_rows(database) == ROWS);
  leveldb_free(required(leveldb_property_value(database->db, "weir.stats")));
  weir_record_free(required(weir_what_if(database->weir, 8 * MIB)));
  require(weir_set_budget(database->weir, 2 * MIB, NULL) == WEIR_OK);
  leveldb_close(database->db);
  database->db = NULL;
  return NULL;
}

TEST(a_thread_with_24_kib_of_stack_is_enough) {
  require_direct_io();
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  if (sanitized() || pthread_attr_setstacksize(&attributes, 24 * KIB) != 0) {
    print_message("skipped: threads need a larger stack here\n");
    skip();
  }
  pthread_attr_setguardsize(&attributes, 128 * KIB);
  database_t database = database_with_rows(ROWS, NULL);
  static const char *const modes[] = {"default", "pread", "direct"};
  for (size_t i = 0; i < COUNT_OF(modes); i++) {
    database_open(&database, text_of("budget=4M,window=100,checker_rate=100000,io=%s,trace=%s",
                                     modes[i], scratch("trace")));
    pthread_t thread;
    require(pthread_create(&thread, &attributes, use_every_call, &database) == 0);
    require(pthread_join(thread, NULL) == 0);
  }
  pthread_attr_destroy(&attributes);
  database_free(&database);
}

static int remove_hooks(void **state) {
  set_env_hook(NULL);
  comparator_hook = NULL;
  return scratch_teardown(state);
}

#define WITH_HOOKS(test) cmocka_unit_test_setup_teardown(test, scratch_setup, remove_hooks)

int main(void) {
  comparator = leveldb_comparator_create(NULL, keep_state, compare, name_of);
  const struct CMUnitTest tests[] = {
      WITH_HOOKS(an_env_may_switch_coroutines_and_its_gets_are_still_measured),
      WITH_HOOKS(so_may_a_comparator),
      WITH_HOOKS(databases_that_open_at_once_on_one_thread_each_get_their_own_table_cache),
      WITH_HOOKS(the_programs_code_runs_only_inside_its_own_calls_of_that_database),
      WITH_HOOKS(a_thread_with_24_kib_of_stack_is_enough)};
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  leveldb_comparator_destroy(comparator);
  return failures;
}
