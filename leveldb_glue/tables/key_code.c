#include "leveldb_glue/tables/key_code.h"

#include <stddef.h>

enum { BYTE_VALUES = 256, RECIPROCAL_SCALE = 32768 };

/* The bytes that occur in each column, and a bit for each column before which a separator ends. */
typedef struct survey {
  uint8_t least[WEIR_MOST_COLUMNS], most[WEIR_MOST_COLUMNS];
  uint64_t ends;
  size_t column_count;
} survey_t;

/* A separator's length beyond the prefix. All that outrun the columns count as one length. */
static size_t columns_of(const weir_key_code_t *code, const weir_index_entry_t *entry) {
  const size_t bytes = entry->user_bytes - code->prefix_bytes;
  return bytes < WEIR_MOST_COLUMNS ? bytes : WEIR_MOST_COLUMNS;
}

static void survey_columns(const weir_key_code_t *code, const weir_index_entry_t *entries,
                           size_t count, survey_t *survey) {
  *survey = (survey_t){.ends = 0};
  memset(survey->least, UINT8_MAX, sizeof survey->least);
  for (size_t i = 0; i < count; i++) {
    const uint8_t *bytes = entries[i].key + code->prefix_bytes;
    const size_t end = columns_of(code, &entries[i]);
    for (size_t at = i == 0 ? 0 : entries[i].shared_bytes - code->prefix_bytes; at < end; at++) {
      survey->least[at] = bytes[at] < survey->least[at] ? bytes[at] : survey->least[at];
      survey->most[at] = bytes[at] > survey->most[at] ? bytes[at] : survey->most[at];
    }
    survey->ends |= UINT64_C(1) << end;
    if (end > survey->column_count) survey->column_count = end;
  }
}

/* From the right, so that the columns which change most often share the last byte. */
static void group_columns(weir_key_code_t *code, const survey_t *survey) {
  code->opening_columns = survey->ends | 1;
  unsigned weight = 1;
  for (size_t at = survey->column_count; at-- > 0;) {
    const unsigned radix = survey->most[at] - survey->least[at] + 1U;
    if (weight * radix > BYTE_VALUES) code->opening_columns |= UINT64_C(2) << at;
    if ((code->opening_columns >> (at + 1) & 1) != 0) weight = 1;
    code->columns[at] = (weir_column_t){.least = survey->least[at]};
    if (radix == 1) continue;
    code->columns[at].weight = (uint8_t)weight;
    code->columns[at].reciprocal = (uint16_t)((RECIPROCAL_SCALE + weight - 1) / weight);
    weight *= radix;
  }
  /* Last columns with a byte each, as in hashed keys, are as short when copied. */
  size_t count = survey->column_count;
  while (count > 0 && (code->opening_columns >> (count - 1) & 1) != 0) count--;
  code->column_count = (uint8_t)count;
}

static bool fit_tags(weir_key_code_t *code, const weir_index_entry_t *entries, size_t count,
                     bool keeps_tags) {
  uint64_t oldest = WEIR_MADE_UP_TAG, newest = 0, made_up_lengths = 0, real_lengths = 0;
  for (size_t i = 0; i < count; i++) {
    const uint64_t tag = weir_tag_of(&entries[i]);
    if ((tag & 0xfe) != 0) return false;
    *(tag == WEIR_MADE_UP_TAG ? &made_up_lengths : &real_lengths) |=
        UINT64_C(1) << columns_of(code, &entries[i]);
    if (tag < oldest) oldest = tag;
    if (tag > newest && tag != WEIR_MADE_UP_TAG) newest = tag;
  }
  code->base_tag = newest;
  code->made_up_lengths = made_up_lengths & ~real_lengths;
  if (!keeps_tags || real_lengths == 0) return true;
  /* A distance of 0 is left for made-up separators. */
  for (uint64_t span = weir_tag_rank(newest) - weir_tag_rank(oldest) + 1; span > 0; span >>= 8)
    code->tag_bytes++;
  return true;
}

bool weir_code_fit(weir_key_code_t *code, const weir_index_entry_t *entries, size_t count,
                   bool keeps_tags) {
  const weir_index_entry_t *last = &entries[--count];
  *code = (weir_key_code_t){.last_key = last->key,
                            .last_key_bytes = last->user_bytes + WEIR_TAG_BYTES,
                            .prefix = entries[0].key,
                            .prefix_bytes = count > 0 ? entries[0].user_bytes : 0,
                            .marker_bytes = 1};
  /* No key lies beyond the last separator, and a tag does not start with 0xff. */
  while (code->marker_bytes <= last->user_bytes && last->key[code->marker_bytes - 1] == UINT8_MAX) {
    if (++code->marker_bytes > WEIR_LONGEST_MARKER_BYTES) return false;
  }
  for (size_t i = 1; i < count; i++) {
    if (entries[i].shared_bytes < code->prefix_bytes) code->prefix_bytes = entries[i].shared_bytes;
  }
  survey_t survey;
  survey_columns(code, entries, count, &survey);
  group_columns(code, &survey);
  return fit_tags(code, entries, count, keeps_tags);
}

size_t weir_code_write(const weir_key_code_t *code, const weir_index_entry_t *entry, uint8_t *to) {
  const uint8_t *bytes = entry->key + code->prefix_bytes;
  const size_t length = entry->user_bytes - code->prefix_bytes;
  const size_t columns = length < code->column_count ? length : code->column_count;
  uint8_t *next = to;
  for (size_t i = 0; i < code->marker_bytes; i++) *next++ = UINT8_MAX;
  unsigned value = 0;
  for (size_t at = 0; at < columns; at++) {
    const bool opens = (code->opening_columns >> at & 1) != 0;
    next += opens ? 1 : 0;
    value = (opens ? 0 : value) +
            (unsigned)(bytes[at] - code->columns[at].least) * code->columns[at].weight;
    next[-1] = (uint8_t)value;
  }
  if (length > columns) next = mempcpy(next, bytes + columns, length - columns);
  const uint64_t tag = weir_tag_of(entry);
  const uint64_t distance =
      tag == WEIR_MADE_UP_TAG ? 0 : weir_tag_rank(code->base_tag) - weir_tag_rank(tag) + 1;
  for (size_t i = 0; i < code->tag_bytes; i++) *next++ = (uint8_t)(distance >> (8 * i));
  return (size_t)(next - to);
}

static size_t fixed_bytes(const weir_key_code_t *code) {
  return offsetof(weir_key_code_t, columns) + code->column_count * sizeof(weir_column_t);
}

size_t weir_code_stored_bytes(const weir_key_code_t *code) {
  return fixed_bytes(code) + code->prefix_bytes + code->last_key_bytes;
}

/* The last key goes after the prefix, which can thus be read by words. */
weir_key_code_t *weir_code_store(const weir_key_code_t *code, void *to) {
  uint8_t *prefix = mempcpy(to, code, fixed_bytes(code));
  uint8_t *last_key = mempcpy(prefix, code->prefix, code->prefix_bytes);
  weir_key_code_t *stored = to;
  stored->prefix = prefix;
  stored->last_key = memcpy(last_key, code->last_key, code->last_key_bytes);
  return stored;
}
