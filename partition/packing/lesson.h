/* A few hundred values that gets have read. Most train a dictionary, and the rest put it to a test.
 *
 * Readers only copy values in. All the rest is for one background thread. */
#ifndef WEIR_PARTITION_LESSON_H
#define WEIR_PARTITION_LESSON_H

#include <pthread.h>
#include <stdatomic.h>

#include "partition/packing/codec.h"

typedef struct weir_lesson {
  _Atomic(bool) wants_values;
  pthread_mutex_t lock;
  struct weir_lesson_pages *pages; /* NULL between lessons. */
} weir_lesson_t;

void weir_lesson_init(weir_lesson_t *lesson);
void weir_lesson_destroy(weir_lesson_t *lesson);

/* Does nothing if memory ran out. */
void weir_lesson_begin(weir_lesson_t *lesson);
void weir_lesson_end(weir_lesson_t *lesson);
uint64_t weir_lesson_footprint(const weir_lesson_t *lesson);

static inline bool weir_lesson_wants_values(const weir_lesson_t *lesson) {
  return atomic_load_explicit(&lesson->wants_values, memory_order_relaxed);
}

/* `charge_bytes` is what the value's row takes unpacked. Never waits. */
void weir_lesson_offer(weir_lesson_t *lesson, const char *value, size_t value_bytes,
                       uint64_t charge_bytes);

static inline bool weir_lesson_is_complete(const weir_lesson_t *lesson) {
  return lesson->pages != NULL && !lesson->wants_values;
}

typedef struct weir_grade {
  double share;              /* Of the rows' bytes, what packing leaves. 1 without a dictionary. */
  double pack_ns, unpack_ns; /* For one value, with the codec in the processor's cache. */
} weir_grade_t;

/* These require a complete lesson. A dictionary is graded on values that did not train it. */
void weir_lesson_train(const weir_lesson_t *lesson, weir_dictionary_t *dictionary);
weir_grade_t weir_lesson_grade(const weir_lesson_t *lesson, const weir_dictionary_t *dictionary);

#endif
