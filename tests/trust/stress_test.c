/* Threads read and write while memory moves, and their history must be linearizable.
 *
 * A register is one key, or three that are always written in one batch: a read of any of them reads
 * the register, so half a batch is a violation. WEIR_STRESS_OPERATIONS and WEIR_STRESS_SEED set the
 * length and the seed. */
#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

#include "partition/rows/row_cache.h"
#include "tests/support/database.h"
#include "tests/support/history.h"

enum { THREADS = 4, ROUND_OPERATIONS = 2500, REGISTERS = 600, BATCH_KEYS = 3 };
enum { LARGEST_USUAL_VALUE = 700, RARE_VALUE = 24000 }; /* The second is mostly held in pieces. */
enum { ABSENT = 0, TORN = 1, FIRST_VALUE = 2 };

typedef struct round {
  database_t database;
  uint64_t least_budget_bytes;
  _Atomic(uint64_t) next_value;
  _Atomic(bool) was_absent[REGISTERS]; /* Absence is a value, so it may come about once a round. */
  _Atomic(int) running;
  _Atomic(uint64_t) views;
  event_t events[THREADS * ROUND_OPERATIONS + 2 * REGISTERS];
} round_t;

typedef struct actor {
  round_t *round;
  event_t *events;
  random_t random;
} actor_t;

typedef struct view {
  const leveldb_snapshot_t *snapshot;
  leveldb_readoptions_t *options;
  uint64_t id, start_ns, end_ns;
} view_t;

/* A thread keeps one snapshot for about this many operations, and takes others for a single read.
 */
enum { LASTING_OPERATIONS = 600 };
typedef enum age { FRESH, LASTING, AGES } age_t;
static _Thread_local age_t reading;

/* Cached rows that snapshot reads found. Relaxed, so as to hide no race from ThreadSanitizer. */
static _Atomic(uint64_t) rows_served[AGES], rows_too_new[AGES];

static uint32_t keys_of(uint32_t target) {
  return target % 2 == 0 ? BATCH_KEYS : 1;
}

/* Among the other rows, so that registers lie in many tables. */
static const char *key_of(uint32_t target, uint32_t index, char key[ROW_KEY_BYTES + 1]) {
  key_of_row((uint64_t)target * 20, key);
  key[ROW_KEY_BYTES] = (char)('a' + index);
  return key;
}

static size_t size_of(uint64_t value) {
  if (value % 128 == 2) return RARE_VALUE;
  return sizeof value *
         (value % 4 == 0 ? 1 + scramble(value) % (LARGEST_USUAL_VALUE / sizeof value) : 10);
}

static uint64_t decode(const char *bytes, size_t size) {
  uint64_t value = 0;
  if (bytes == NULL) return ABSENT;
  if (size < sizeof value) return TORN;
  memcpy(&value, bytes, sizeof value);
  return size == size_of(value) && memcmp(bytes, bytes + sizeof value, size - sizeof value) == 0
             ? value
             : TORN;
}

static uint64_t read_key(const database_t *database, const leveldb_readoptions_t *options,
                         uint32_t target, uint32_t index) {
  char key[ROW_KEY_BYTES + 1], *error = NULL;
  size_t size = 0;
  char *bytes =
      leveldb_get(database->db, options, key_of(target, index, key), sizeof key, &size, &error);
  const uint64_t value = error != NULL ? TORN : decode(bytes, size);
  leveldb_free(bytes);
  return value;
}

static void write_register(const database_t *database, event_t *event) {
  uint64_t words[RARE_VALUE / sizeof(uint64_t)];
  for (size_t i = 0; i < size_of(event->value) / sizeof *words; i++) words[i] = event->value;
  const char *bytes = (const char *)words;
  char key[ROW_KEY_BYTES + 1], *error = NULL;
  leveldb_writebatch_t *batch = leveldb_writebatch_create();
  for (uint32_t i = 0; i < keys_of(event->target); i++) {
    if (event->value == ABSENT)
      leveldb_writebatch_delete(batch, key_of(event->target, i, key), sizeof key);
    if (event->value != ABSENT)
      leveldb_writebatch_put(batch, key_of(event->target, i, key), sizeof key, bytes,
                             size_of(event->value));
  }
  event->start_ns = now_ns();
  if (keys_of(event->target) > 1) {
    leveldb_write(database->db, database->write, batch, &error);
  } else if (event->value == ABSENT) {
    leveldb_delete(database->db, database->write, key, sizeof key, &error);
  } else {
    leveldb_put(database->db, database->write, key, sizeof key, bytes, size_of(event->value),
                &error);
  }
  event->end_ns = now_ns();
  if (error != NULL) die("%s", error);
  leveldb_writebatch_destroy(batch);
}

static void read_with_iterator(const database_t *database, const leveldb_readoptions_t *options,
                               event_t *event) {
  const uint64_t start_ns = now_ns();
  leveldb_iterator_t *iterator = leveldb_create_iterator(database->db, options);
  if (event->snapshot == 0) {
    event->start_ns = start_ns;
    event->end_ns = now_ns();
  }
  (void)sched_yield();
  for (uint32_t i = 0; i < keys_of(event->target); i++) {
    uint64_t value = ABSENT;
    char key[ROW_KEY_BYTES + 1];
    size_t size = 0;
    leveldb_iter_seek(iterator, key_of(event->target, i, key), sizeof key);
    if (leveldb_iter_valid(iterator)) {
      const char *found = leveldb_iter_key(iterator, &size);
      const char *bytes = size == sizeof key && memcmp(found, key, size) == 0
                              ? leveldb_iter_value(iterator, &size)
                              : NULL;
      value = decode(bytes, size);
    }
    event->value = i == 0 || value == event->value ? value : TORN;
  }
  leveldb_iter_destroy(iterator);
}

static view_t take_view(round_t *round) {
  view_t view = {.options = leveldb_readoptions_create(), .id = ++round->views};
  view.start_ns = now_ns();
  view.snapshot = leveldb_create_snapshot(round->database.db);
  view.end_ns = now_ns();
  leveldb_readoptions_set_snapshot(view.options, view.snapshot);
  return view;
}

static void release_view(const round_t *round, const view_t *view) {
  leveldb_release_snapshot(round->database.db, view->snapshot);
  leveldb_readoptions_destroy(view->options);
}

static void read_view(const database_t *database, const view_t *view, event_t *event,
                      bool with_iterator) {
  event->start_ns = view->start_ns;
  event->end_ns = view->end_ns;
  event->snapshot = view->id;
  if (with_iterator) {
    read_with_iterator(database, view->options, event);
    return;
  }
  for (uint32_t i = 0; i < keys_of(event->target); i++) {
    const uint64_t value = read_key(database, view->options, event->target, i);
    event->value = i == 0 || value == event->value ? value : TORN;
  }
}

static void read_fresh_view(round_t *round, event_t *event, bool yields) {
  const view_t view = take_view(round);
  if (yields) (void)sched_yield();
  reading = FRESH;
  read_view(&round->database, &view, event, false);
  release_view(round, &view);
}

static void *act(void *context) {
  actor_t *actor = context;
  round_t *round = actor->round;
  view_t lasting = take_view(round);
  for (event_t *event = actor->events; event < actor->events + ROUND_OPERATIONS; event++) {
    if (random_below(&actor->random, LASTING_OPERATIONS) == 0) {
      release_view(round, &lasting);
      lasting = take_view(round);
    }
    const uint64_t dice = random_below(&actor->random, 200);
    /* Half of the operations collide on four registers. */
    *event = (event_t){.target = (uint32_t)random_below(
                           &actor->random, random_word(&actor->random) % 2 == 0 ? 4 : REGISTERS),
                       .is_write = dice < 20};
    if (event->is_write) {
      const bool deletes = dice < 4 && !atomic_exchange(&round->was_absent[event->target], true);
      event->value = deletes ? ABSENT : round->next_value++;
      write_register(&round->database, event);
    } else if (dice == 20) {
      read_with_iterator(&round->database, round->database.read, event);
    } else if (dice < 50) {
      read_fresh_view(round, event, dice < 23);
    } else if (dice < 80) {
      reading = LASTING;
      read_view(&round->database, &lasting, event, dice == 50);
    } else {
      event->start_ns = now_ns();
      event->value = read_key(&round->database, round->database.read, event->target,
                              (uint32_t)dice % keys_of(event->target));
      event->end_ns = now_ns();
    }
  }
  release_view(round, &lasting);
  round->running--;
  return NULL;
}

static void disturb(const round_t *round, random_t *random) {
  const database_t *database = &round->database;
  const double data_share = (double)random_below(random, 10) / 10;
  assert_int_equal(
      weir_set_split(database->weir, data_share, (1 - data_share) * random_unit(random), NULL),
      WEIR_OK);
  if (random_below(random, 8) == 0) {
    assert_int_equal(
        weir_set_budget(database->weir, round->least_budget_bytes << random_below(random, 4), NULL),
        WEIR_OK);
  }
  if (random_below(random, 300) == 0) compact(database);
  sleep_ms(1);
}

/* `values` holds each register's value before the round, and gets that after it. */
static size_t play_round(round_t *round, uint64_t *values, random_t *random) {
  event_t *before = round->events + (size_t)THREADS * ROUND_OPERATIONS, *after = before + REGISTERS;
  for (uint32_t i = 0; i < REGISTERS; i++) {
    before[i] = (event_t){0, 1, values[i], i, true, 0};
    round->was_absent[i] = values[i] == ABSENT;
  }
  pthread_t threads[THREADS];
  actor_t actors[THREADS];
  round->running = THREADS;
  for (size_t i = 0; i < THREADS; i++) {
    actors[i] = (actor_t){round, round->events + i * ROUND_OPERATIONS, {random_word(random)}};
    assert_int_equal(pthread_create(&threads[i], NULL, act, &actors[i]), 0);
  }
  while (round->running > 0) disturb(round, random);
  for (size_t i = 0; i < THREADS; i++) assert_int_equal(pthread_join(threads[i], NULL), 0);
  for (uint32_t i = 0; i < REGISTERS; i++) {
    values[i] = read_key(&round->database, round->database.read, i, 0);
    after[i] = (event_t){UINT64_MAX - 1, UINT64_MAX, values[i], i, false, 0};
  }
  return count_violations(round->events, COUNT_OF(round->events));
}

static uint64_t setting(const char *name, uint64_t otherwise) {
  const char *text = getenv(name);
  return text != NULL ? strtoull(text, NULL, 10) : otherwise;
}

/* Stops at the first round with a violation, and says whether there was one. */
static bool finds_violation(uint64_t operations, const char *more_options) {
  static const char *const policies[] = {"static", "ratio", "marginal"}, *const evictions[] = {
                                                                             "clock", "lru"};
  const char *const modes[] = {"default", "pread", "default", "pread,filters=skip",
                               has_direct_io() ? "direct" : "pread"};
  const uint64_t rounds = operations / THREADS / ROUND_OPERATIONS,
                 rounds_per_life = rounds / 600 + 3;
  round_t *round = allocate(1, sizeof *round);
  round->database = database_with_rows((uint64_t)REGISTERS * 20, NULL);
  leveldb_options_set_write_buffer_size(round->database.options, 256 * KIB);
  round->next_value = FIRST_VALUE;
  uint64_t values[REGISTERS] = {ABSENT};
  random_t random = {setting("WEIR_STRESS_SEED", 1)};
  size_t violations = 0;
  double hits = 0, packing_rounds = 0;
  for (uint64_t i = 0; i < rounds && violations == 0; i++) {
    const uint64_t life = i / rounds_per_life;
    if (i % rounds_per_life == 0) {
      /* Rows are packed only under a larger budget. */
      const bool packs = life % 4 == 2;
      round->least_budget_bytes = packs ? 4 * MIB : 256 * KIB;
      database_open(&round->database,
                    text_of("%s,admit_writes=%s,window=300,policy=%s,eviction=%s,io=%s,%s",
                            packs ? "budget=4M,shards=16,pack_rows=always" : "budget=1M",
                            life % 5 < 2 ? "always" : "auto", policies[life % 3],
                            evictions[life % 2], modes[life % COUNT_OF(modes)], more_options));
    }
    hits -= statistic(round->database.weir, "data_hits");
    violations = play_round(round, values, &random) +
                 (size_t)statistic(round->database.weir, "checker_mismatches");
    hits += statistic(round->database.weir, "data_hits");
    packing_rounds += statistic(round->database.weir, "pack_rows");
  }
  if (violations == 0)
    print_message("%" PRIu64 " operations, %.0f of them data-cache hits\n", operations, hits);
  assert_true(violations > 0 || (hits > (double)operations / 20 && packing_rounds > 0));
  database_free(&round->database);
  free(round);
  return violations > 0;
}

/* The faults stand in for the cache's own calls, through the linker's --wrap. */
typedef enum fault {
  NO_FAULT,
  LATE_INVALIDATION,
  RACING_FILL,
  HALF_VISIBLE_BATCH,
  ROW_TOO_NEW,
  FILL_TOO_OLD
} fault_t;
static _Atomic(fault_t) fault;

__typeof__(weir_rows_begin_write) __real_weir_rows_begin_write, __wrap_weir_rows_begin_write;
__typeof__(weir_rows_end_write) __real_weir_rows_end_write, __wrap_weir_rows_end_write;
__typeof__(weir_rows_fill) __real_weir_rows_fill, __wrap_weir_rows_fill;
__typeof__(weir_rows_predates) __real_weir_rows_predates, __wrap_weir_rows_predates;
__typeof__(weir_rows_unwritten_since) __real_weir_rows_unwritten_since,
    __wrap_weir_rows_unwritten_since;

static bool writes_are_sound(void) {
  return fault != LATE_INVALIDATION && fault != HALF_VISIBLE_BATCH;
}

void __wrap_weir_rows_begin_write(weir_rows_t *rows, const weir_row_key_t *key) {
  if (writes_are_sound()) __real_weir_rows_begin_write(rows, key);
}

void __wrap_weir_rows_end_write(weir_rows_t *rows, const weir_row_key_t *key,
                                const weir_row_value_t *value) {
  static _Thread_local char last[ROW_KEY_BYTES + 1];
  weir_row_key_t late = weir_row_key(key->owner, last, sizeof last);
  if (writes_are_sound()) {
    __real_weir_rows_end_write(rows, key, value);
    return;
  }
  /* Either the key is invalidated only at the thread's next write, or after the commit but before
   * the write returns, which is right for one key and wrong for a batch. */
  const weir_row_key_t *invalidated = fault == LATE_INVALIDATION ? &late : key;
  __real_weir_rows_begin_write(rows, invalidated);
  __real_weir_rows_end_write(rows, invalidated, NULL);
  if (key->bytes == sizeof last) memcpy(last, key->data, sizeof last);
  if (key->bytes == sizeof last && key->data[ROW_KEY_BYTES] == 'b') (void)sched_yield();
}

weir_row_fill_t __wrap_weir_rows_fill(weir_rows_t *rows, const weir_row_key_t *key, uint64_t ticket,
                                      const weir_row_value_t *value) {
  if (fault == RACING_FILL) (void)sched_yield();
  return __real_weir_rows_fill(rows, key,
                               fault == RACING_FILL ? weir_rows_ticket(rows, key) : ticket, value);
}

bool __wrap_weir_rows_predates(const weir_rows_t *rows, const weir_row_value_t *row,
                               uint64_t snapshot_tick) {
  const bool served = fault == ROW_TOO_NEW || __real_weir_rows_predates(rows, row, snapshot_tick);
  atomic_fetch_add_explicit(served ? &rows_served[reading] : &rows_too_new[reading], 1,
                            memory_order_relaxed);
  return served;
}

bool __wrap_weir_rows_unwritten_since(const weir_rows_t *rows, const weir_row_key_t *key,
                                      uint64_t snapshot_tick) {
  return fault == FILL_TOO_OLD || __real_weir_rows_unwritten_since(rows, key, snapshot_tick);
}

static void expect_caught(fault_t injected) {
  fault = injected;
  const bool caught = finds_violation(5000000, "checker_rate=0,admit_writes=never");
  fault = NO_FAULT;
  assert_true(caught);
}

TEST(histories_are_linearizable) {
  const uint64_t operations = setting("WEIR_STRESS_OPERATIONS", 360000);
  assert_false(finds_violation(operations, "checker_rate=2000"));
  for (age_t age = 0; age < AGES; age++) {
    print_message("%s snapshots: %" PRIu64 " hits, %" PRIu64 " rows too new\n",
                  age == FRESH ? "fresh" : "lasting", rows_served[age], rows_too_new[age]);
    assert_true(rows_served[age] > operations / 200);
  }
  assert_true(rows_too_new[LASTING] > operations / 200);
}

TEST(a_late_invalidation_is_caught) {
  expect_caught(LATE_INVALIDATION);
}

TEST(a_fill_that_races_a_write_is_caught) {
  expect_caught(RACING_FILL);
}

TEST(a_half_visible_batch_is_caught) {
  expect_caught(HALF_VISIBLE_BATCH);
}

TEST(a_row_newer_than_its_snapshot_is_caught) {
  expect_caught(ROW_TOO_NEW);
}

TEST(a_fill_from_an_outdated_snapshot_is_caught) {
  expect_caught(FILL_TOO_OLD);
}

int main(void) {
  const struct CMUnitTest tests[] = {WITH_SCRATCH(histories_are_linearizable),
                                     WITH_SCRATCH(a_late_invalidation_is_caught),
                                     WITH_SCRATCH(a_fill_that_races_a_write_is_caught),
                                     WITH_SCRATCH(a_half_visible_batch_is_caught),
                                     WITH_SCRATCH(a_row_newer_than_its_snapshot_is_caught),
                                     WITH_SCRATCH(a_fill_from_an_outdated_snapshot_is_caught)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
