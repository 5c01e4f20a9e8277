#include "tests/support/history.h"

#include <stdlib.h>

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

typedef struct zone {
  uint64_t from_ns, to_ns;
  bool forward;
} zone_t;

/* By register, then by value, with the write first. */
static int by_cluster(const void *left, const void *right) {
  const event_t *a = left, *b = right;
  if (a->target != b->target) return ORDER(a->target, b->target);
  return a->value != b->value ? ORDER(a->value, b->value) : ORDER(b->is_write, a->is_write);
}

static int by_start(const void *left, const void *right) {
  return ORDER(((const zone_t *)left)->from_ns, ((const zone_t *)right)->from_ns);
}

static size_t count_clashes(zone_t *zones, size_t count) {
  qsort(zones, count, sizeof *zones, by_start);
  size_t clashes = 0;
  zone_t held = {0};
  for (const zone_t *zone = zones; zone < zones + count; zone++) {
    clashes += zone->forward ? zone->from_ns < held.to_ns
                             : held.from_ns < zone->from_ns && zone->to_ns < held.to_ns;
    if (zone->forward && zone->to_ns > held.to_ns) held = *zone;
  }
  return clashes;
}

static int by_view(const void *left, const void *right) {
  const event_t *a = left, *b = right;
  return a->target != b->target ? ORDER(a->target, b->target) : ORDER(a->snapshot, b->snapshot);
}

static size_t count_unrepeatable_reads(event_t *events, size_t count) {
  qsort(events, count, sizeof *events, by_view);
  size_t changes = 0;
  for (size_t i = 1; i < count; i++) {
    changes += events[i].snapshot != 0 && by_view(&events[i - 1], &events[i]) == 0 &&
               events[i - 1].value != events[i].value;
  }
  return changes;
}

size_t count_violations(event_t *events, size_t count) {
  size_t violations = count_unrepeatable_reads(events, count), zone_count = 0;
  qsort(events, count, sizeof *events, by_cluster);
  zone_t *zones = allocate(count, sizeof *zones);
  for (const event_t *first = events, *end = events + count, *next; first < end; first = next) {
    uint64_t first_end_ns = UINT64_MAX, last_start_ns = 0;
    for (next = first; next < end && next->target == first->target && next->value == first->value;
         next++) {
      if (next->end_ns < first_end_ns) first_end_ns = next->end_ns;
      if (next->start_ns > last_start_ns) last_start_ns = next->start_ns;
    }
    violations += !first->is_write || first_end_ns < first->start_ns;
    zones[zone_count++] = first_end_ns < last_start_ns
                              ? (zone_t){first_end_ns, last_start_ns, true}
                              : (zone_t){last_start_ns, first_end_ns, false};
    if (next == end || next->target != first->target) {
      violations += count_clashes(zones, zone_count);
      zone_count = 0;
    }
  }
  free(zones);
  return violations;
}
