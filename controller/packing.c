#include "controller/packing.h"

#include "partition/rows/row_codec.h"

/* Lessons come at this many row misses, then at each fourfold of it, and at least once in the last.
 */
enum { FIRST_LESSON_MISSES = 500, LESSON_GROWTH = 4, MOST_MISSES_BETWEEN = 1000000 };

/* About 10 ms of work. Left to their hits, the rows of a full cache take millions of gets to pack.
 */
enum { REPACKED_SLOTS_PER_TICK = 8192 };

/* A new dictionary costs all the rows packed with the old, so it must leave at most this part of
 * their bytes. */
static const double WORTH_REPLACING = 0.85;

/* Between gets the codec's tables leave the processor's cache, which they do not in a test. */
static const double COLD_FACTOR = 2;

void weir_packing_init(weir_packing_t *packing) {
  *packing = (weir_packing_t){.next_lesson_misses = FIRST_LESSON_MISSES, .share = 1};
  weir_lesson_init(&packing->lesson);
}

void weir_packing_destroy(weir_packing_t *packing) {
  weir_lesson_destroy(&packing->lesson);
}

void weir_packing_note_window(weir_packing_t *packing, uint64_t row_misses) {
  packing->row_misses += row_misses;
  if (packing->row_misses < packing->next_lesson_misses || packing->lesson.pages != NULL) return;
  const uint64_t wait_misses = (LESSON_GROWTH - 1) * packing->row_misses;
  packing->next_lesson_misses =
      packing->row_misses + (wait_misses < MOST_MISSES_BETWEEN ? wait_misses : MOST_MISSES_BETWEEN);
  weir_lesson_begin(&packing->lesson);
}

void weir_packing_switch(const weir_packing_t *packing, weir_rows_t *rows, bool on,
                         uint64_t capacity_bytes) {
  const bool can =
      packing->dictionary.bytes > 0 && capacity_bytes >= 2 * weir_rows_packing(rows).codec_bytes;
  if (can ? on && !weir_rows_has_codec(rows) : weir_rows_has_codec(rows))
    weir_rows_pack_with(rows, can ? &packing->dictionary : NULL);
  if (can && on != weir_rows_packs(rows)) weir_rows_set_packs(rows, on);
}

weir_packing_prices_t weir_packing_prices(const weir_packing_t *packing, weir_rows_t *rows) {
  const weir_rows_packing_t cache = weir_rows_packing(rows);
  return (weir_packing_prices_t){packing->share, (double)cache.codec_bytes, cache.pack_ns,
                                 cache.unpack_ns};
}

void weir_packing_tend(weir_packing_t *packing, weir_rows_t *rows, pthread_mutex_t *lock) {
  weir_rows_repack(rows, REPACKED_SLOTS_PER_TICK);
  weir_lesson_t *lesson = &packing->lesson;
  if (!weir_lesson_is_complete(lesson)) return;
  weir_dictionary_t fresh;
  weir_lesson_train(lesson, &fresh);
  const weir_grade_t fresh_grade = weir_lesson_grade(lesson, &fresh),
                     old_grade = weir_lesson_grade(lesson, &packing->dictionary);
  pthread_mutex_lock(lock);
  weir_lesson_end(lesson);
  const bool packs = weir_rows_packs(rows);
  const bool replaces = fresh_grade.share < old_grade.share * (packs ? WORTH_REPLACING : 1);
  const weir_grade_t grade = replaces ? fresh_grade : old_grade;
  /* Times that gets have measured are better than a test's, as long as the values are alike. */
  if (grade.share < packing->share * WORTH_REPLACING)
    weir_rows_expect_times(rows, COLD_FACTOR * grade.pack_ns, COLD_FACTOR * grade.unpack_ns);
  packing->share = grade.share;
  if (replaces) packing->dictionary = fresh;
  /* What is still packed this long after packing stopped has had no hit since. */
  if (replaces || !packs) weir_rows_pack_with(rows, packs ? &packing->dictionary : NULL);
  pthread_mutex_unlock(lock);
}
