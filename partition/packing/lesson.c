#include "partition/packing/lesson.h"

#include <math.h>
#include <string.h>
#include <sys/mman.h>

#include "partition/memory/pages.h"
#include "partition/packing/stopwatch.h"

/* Ten times as many values make a dictionary no better. A longer value is known by its start. */
enum { SAMPLE_BYTES = 80 << 10, MOST_VALUES = 512, LONGEST_SAMPLE_BYTES = 2048 };

/* The last part in this many is kept for the test, which is run twice to time it when warm. */
enum { TEST_DIVISOR = 4, TEST_ROUNDS = 2 };

typedef struct weir_lesson_pages {
  uint32_t count;
  size_t used_bytes;
  size_t sample_bytes[MOST_VALUES]; /* 0 for a value that cannot be packed. */
  struct {
    size_t value_bytes;
    uint64_t charge_bytes;
  } rows[MOST_VALUES];
  char samples[SAMPLE_BYTES];
  char unpacked[LONGEST_SAMPLE_BYTES];
} pages_t;

static size_t mapped_bytes(void) {
  return (sizeof(pages_t) + weir_page_bytes() - 1) / weir_page_bytes() * weir_page_bytes();
}

void weir_lesson_init(weir_lesson_t *lesson) {
  *lesson = (weir_lesson_t){.pages = NULL};
  pthread_mutex_init(&lesson->lock, NULL);
}

void weir_lesson_destroy(weir_lesson_t *lesson) {
  weir_lesson_end(lesson);
  pthread_mutex_destroy(&lesson->lock);
}

static void set_pages(weir_lesson_t *lesson, void *pages) {
  pthread_mutex_lock(&lesson->lock);
  pages_t *old = lesson->pages;
  lesson->pages = pages;
  lesson->wants_values = pages != NULL;
  pthread_mutex_unlock(&lesson->lock);
  if (old != NULL) (void)munmap(old, mapped_bytes());
}

void weir_lesson_begin(weir_lesson_t *lesson) {
  set_pages(lesson, weir_pages_map(mapped_bytes()));
}

void weir_lesson_end(weir_lesson_t *lesson) {
  set_pages(lesson, NULL);
}

uint64_t weir_lesson_footprint(const weir_lesson_t *lesson) {
  return lesson->pages != NULL ? mapped_bytes() : 0;
}

/* Returns whether there is room for another. */
static bool add(pages_t *pages, const char *value, size_t value_bytes, uint64_t charge_bytes) {
  size_t bytes = weir_is_packable(value_bytes) ? value_bytes : 0;
  if (bytes > LONGEST_SAMPLE_BYTES) bytes = LONGEST_SAMPLE_BYTES;
  if (bytes > 0) memcpy(pages->samples + pages->used_bytes, value, bytes);
  pages->used_bytes += bytes;
  pages->sample_bytes[pages->count] = bytes;
  pages->rows[pages->count].value_bytes = value_bytes;
  pages->rows[pages->count].charge_bytes = charge_bytes;
  return ++pages->count < MOST_VALUES && pages->used_bytes + LONGEST_SAMPLE_BYTES <= SAMPLE_BYTES;
}

void weir_lesson_offer(weir_lesson_t *lesson, const char *value, size_t value_bytes,
                       uint64_t charge_bytes) {
  if (pthread_mutex_trylock(&lesson->lock) != 0) return;
  if (lesson->wants_values)
    lesson->wants_values = add(lesson->pages, value, value_bytes, charge_bytes);
  pthread_mutex_unlock(&lesson->lock);
}

static uint32_t training_count(const pages_t *pages) {
  return pages->count - pages->count / TEST_DIVISOR;
}

void weir_lesson_train(const weir_lesson_t *lesson, weir_dictionary_t *dictionary) {
  const pages_t *pages = lesson->pages;
  (void)weir_codec_train(pages->samples, pages->sample_bytes, training_count(pages), dictionary);
}

static weir_grade_t run_test(pages_t *pages, weir_codec_t *codec) {
  double charged_bytes = 0, saved_bytes = 0, packed = 0, pack_ns = 0, unpack_ns = 0;
  const char *sample = pages->samples;
  for (uint32_t i = 0; i < pages->count; sample += pages->sample_bytes[i++]) {
    if (i < training_count(pages)) continue;
    charged_bytes += (double)pages->rows[i].charge_bytes;
    const size_t sample_bytes = pages->sample_bytes[i];
    size_t bytes = sample_bytes;
    const uint64_t start_ns = weir_stopwatch_ns();
    const char *form = bytes > 0 ? weir_codec_pack(codec, sample, &bytes) : NULL;
    const uint64_t packed_ns = weir_stopwatch_ns();
    if (form == NULL || !weir_codec_unpack(codec, 0, form, bytes, pages->unpacked, sample_bytes))
      continue;
    const double scale = (double)pages->rows[i].value_bytes / (double)sample_bytes;
    unpack_ns += (double)(weir_stopwatch_ns() - packed_ns) * scale;
    pack_ns += (double)(packed_ns - start_ns) * scale;
    saved_bytes += (double)(sample_bytes - bytes) * scale;
    packed++;
  }
  if (packed == 0) return (weir_grade_t){1, 0, 0};
  return (weir_grade_t){1 - saved_bytes / charged_bytes, pack_ns / packed, unpack_ns / packed};
}

weir_grade_t weir_lesson_grade(const weir_lesson_t *lesson, const weir_dictionary_t *dictionary) {
  weir_codec_t *codec = dictionary->bytes > 0 ? weir_codec_create(dictionary, 1) : NULL;
  if (codec == NULL) return (weir_grade_t){1, 0, 0};
  weir_grade_t grade = run_test(lesson->pages, codec);
  for (int round = 1; round < TEST_ROUNDS; round++) {
    const weir_grade_t again = run_test(lesson->pages, codec);
    grade.pack_ns = fmin(grade.pack_ns, again.pack_ns);
    grade.unpack_ns = fmin(grade.unpack_ns, again.unpack_ns);
  }
  weir_codec_destroy(codec);
  return grade;
}
