#include "leveldb_glue/io/read_ahead.h"

#include <stdlib.h>

#include "controller/controller.h"
#include "leveldb_glue/io/extent.h"

/* The buffers of all databases take at most this part of the budget. */
enum { BUDGET_DIVISOR = 48 };

/* A scan's first read is a guess and stays short. One that goes on reads as much as it may. */
enum { GUESS_BYTES = 16384, MOST_BYTES = 262144 };

enum { MAX_CONFIDENCE = 8 };

/* Taking the buffers' memory back from the caches evicts, so they outlast the pause between two
 * compactions. */
#define IDLE_NS (10 * WEIR_SECOND)

void weir_read_ahead_init(weir_read_ahead_t *ahead, weir_t *weir) {
  *ahead = (weir_read_ahead_t){.weir = weir};
  pthread_mutex_init(&ahead->lock, NULL);
}

static void adjust(int *confidence, int change) {
  if (abs(*confidence + change) <= MAX_CONFIDENCE) *confidence += change;
}

static void settle(weir_read_ahead_slot_t *slot, int change) {
  if (slot->wager != NULL) adjust(slot->wager, change);
  slot->wager = NULL;
}

static void release(weir_read_ahead_t *ahead, weir_read_ahead_slot_t *slot) {
  settle(slot, -1);
  free(slot->buffer);
  ahead->weir->gauges.read_ahead_bytes -= slot->buffer_bytes;
  *slot = (weir_read_ahead_slot_t){0};
}

void weir_read_ahead_destroy(weir_read_ahead_t *ahead) {
  for (int i = 0; i < WEIR_READ_AHEAD_SLOTS; i++) release(ahead, &ahead->slots[i]);
  pthread_mutex_destroy(&ahead->lock);
}

void weir_read_ahead_release_idle(weir_read_ahead_t *ahead, uint64_t now_ns) {
  pthread_mutex_lock(&ahead->lock);
  if (ahead->uses != ahead->uses_seen) ahead->seen_ns = now_ns;
  ahead->uses_seen = ahead->uses;
  for (int i = 0; i < WEIR_READ_AHEAD_SLOTS && now_ns >= ahead->seen_ns + IDLE_NS; i++) {
    if (!ahead->slots[i].loading) release(ahead, &ahead->slots[i]);
  }
  pthread_mutex_unlock(&ahead->lock);
}

static size_t longest_read_bytes(const weir_read_ahead_t *ahead) {
  const uint64_t bytes = ahead->weir->budget_bytes / BUDGET_DIVISOR / WEIR_READ_AHEAD_SLOTS * 7 / 8;
  return bytes < GUESS_BYTES ? GUESS_BYTES : bytes > MOST_BYTES ? MOST_BYTES : (size_t)bytes;
}

static bool allocate(weir_read_ahead_t *ahead, weir_read_ahead_slot_t *slot, size_t bytes) {
  _Atomic(uint64_t) *charged_bytes = &ahead->weir->gauges.read_ahead_bytes;
  if (*charged_bytes + bytes > ahead->weir->budget_bytes / BUDGET_DIVISOR) return false;
  slot->buffer = malloc(bytes);
  slot->buffer_bytes = slot->buffer != NULL ? bytes : 0;
  *charged_bytes += slot->buffer_bytes;
  return slot->buffer != NULL;
}

/* The slot that this stream has just used up, else an empty one, else the least recently used. */
static weir_read_ahead_slot_t *claim(weir_read_ahead_t *ahead, const weir_scan_read_t *read,
                                     size_t room_bytes) {
  weir_read_ahead_slot_t *empty = NULL, *oldest = NULL;
  for (weir_read_ahead_slot_t *slot = ahead->slots; slot < ahead->slots + WEIR_READ_AHEAD_SLOTS;
       slot++) {
    if (slot->loading) continue;
    if (slot->buffer_bytes != room_bytes) {
      if (slot->buffer != NULL) release(ahead, slot);
      empty = slot;
    } else if (slot->file_number == read->file_number &&
               weir_extent_covers(&slot->extent, read->offset, 0)) {
      return slot;
    } else if (oldest == NULL || slot->last_use < oldest->last_use) {
      oldest = slot;
    }
  }
  return empty != NULL && allocate(ahead, empty, room_bytes) ? empty : oldest;
}

static bool copy_buffered(weir_read_ahead_t *ahead, const weir_scan_read_t *read, char *to) {
  for (weir_read_ahead_slot_t *slot = ahead->slots; slot < ahead->slots + WEIR_READ_AHEAD_SLOTS;
       slot++) {
    if (slot->loading || slot->file_number != read->file_number ||
        !weir_extent_covers(&slot->extent, read->offset, read->bytes)) {
      continue;
    }
    (void)weir_extent_copy(&slot->extent, read->offset, read->bytes, to);
    slot->last_use = ahead->uses;
    settle(slot, 1);
    return true;
  }
  return false;
}

/* Called with the lock, which it gives up during the read. */
static bool load(weir_read_ahead_t *ahead, const weir_scan_read_t *read, char *to) {
  int *confidence = &ahead->confidence[read->last_level ? 1 : 0];
  if (read->sequential && !read->compaction) adjust(confidence, 1);
  const bool guess = !read->sequential && !read->compaction;
  if (guess && *confidence <= 0) return false;

  const size_t longest_bytes = longest_read_bytes(ahead);
  size_t bytes = guess ? GUESS_BYTES : longest_bytes;
  if (read->offset >= read->file_bytes) return false;
  if (bytes > read->file_bytes - read->offset) bytes = (size_t)(read->file_bytes - read->offset);
  if (bytes < 2 * read->bytes) return false;
  weir_read_ahead_slot_t *slot = claim(ahead, read, weir_extent_room(read->pool, longest_bytes));
  if (slot == NULL) return false;
  settle(slot, -1);
  slot->loading = true;
  pthread_mutex_unlock(&ahead->lock);

  weir_extent_t extent;
  (void)weir_extent_read(read->pool, read->file, read->offset, bytes, slot->buffer, &extent);
  const bool served = weir_extent_copy(&extent, read->offset, read->bytes, to) == read->bytes;

  pthread_mutex_lock(&ahead->lock);
  slot->loading = false;
  slot->file_number = read->file_number;
  slot->extent = extent;
  slot->last_use = ahead->uses;
  slot->wager = guess ? confidence : NULL;
  return served;
}

bool weir_read_ahead_serve(weir_read_ahead_t *ahead, const weir_scan_read_t *read, char *to) {
  pthread_mutex_lock(&ahead->lock);
  ahead->uses++;
  const bool served = copy_buffered(ahead, read, to) || load(ahead, read, to);
  pthread_mutex_unlock(&ahead->lock);
  return served;
}
