#include "leveldb_glue/compaction/losses.h"

#include <stdlib.h>

#include "controller/host/fork.h"
#include "leveldb_glue/compaction/pacer.h"
#include "leveldb_glue/tables/levels.h"

/* Reading the clock costs a good part of a filter probe, so one access in this many stands for the
 * rest. A longer one than LONGEST_SAMPLE_NS was probably preempted, which the rest were not. */
enum { SAMPLE_WEIGHT = 32, LONGEST_SAMPLE_NS = 200000 };

/* A thread gathers this much before it writes to the shared counter. */
enum { LOSS_BATCH_NS = 200000 };

/* A longer step from one block to the next is a seek, or the program's own time. */
enum { LONGEST_STEP_BYTES = 1 << 16, LONGEST_STEP_NS = 5000000 };

/* To search a table's index and a block that is in memory. No callback marks the end of that. */
enum { SEEK_NS = 500 };

/* An iterator merges several tables, and takes turns between them. */
enum { WALKS = 8 };

typedef struct walk {
  uint32_t file_number, offset;
  bool stepping; /* It came to this block from the one beside it. */
} walk_t;

static WEIR_THREAD_LOCAL struct {
  uint64_t gathered_ns, last_step_ns;
  uint64_t seek_start_ns, seek_offset;
  uint32_t seek_weight, random, next_walk;
  walk_t walks[WALKS];
} reader;

/* How many accesses this one stands for. Where misses are slow, all are timed. */
static uint32_t draw_weight(const weir_operation_t *operation) {
  if (operation->tally->slow_credit > 0) return 1;
  reader.random = reader.random * 1664525U + 1013904223U;
  return reader.random < UINT32_MAX / SAMPLE_WEIGHT ? SAMPLE_WEIGHT : 0;
}

/* A forked child has no thread that would run the job, and may find a lock held for ever. */
static bool can_pay(const weir_db_t *db) {
  return db->process_generation == weir_process_generation();
}

/* With several databases, each batch goes to one of them, and in the long run each gets its due. */
static void lose(weir_db_t *db, uint64_t time_ns, uint32_t weight) {
  if (weight > 1 && time_ns > LONGEST_SAMPLE_NS) time_ns = LONGEST_SAMPLE_NS;
  reader.gathered_ns += time_ns * weight;
  if (reader.gathered_ns < LOSS_BATCH_NS) return;
  const uint64_t lost_ns = reader.gathered_ns;
  reader.gathered_ns = 0;
  if (can_pay(db)) weir_pacer_pay(&db->pacer, lost_ns);
}

void weir_losses_note_turn(weir_operation_t *get) {
  if (!get->reached_table) get->loss_weight = draw_weight(get);
  if (get->loss_weight == 0) return;
  const uint64_t before_ns = get->table_start_ns;
  get->table_start_ns = weir_now_ns();
  if (before_ns == 0) return;
  lose(get->db, weir_meter_interval(get->db->weir->meter, before_ns, get->table_start_ns),
       get->loss_weight);
}

static walk_t *walk_through(uint32_t file_number) {
  for (size_t i = 0; i < WALKS; i++) {
    if (reader.walks[i].file_number == file_number) return &reader.walks[i];
  }
  return &reader.walks[reader.next_walk++ % WALKS];
}

static bool covers_others(weir_db_t *db, uint64_t file_number) {
  return can_pay(db) && weir_levels_find(&db->levels, file_number).covers_others;
}

/* All the time between two steps is lost, as in a walk over deleted keys. */
static void note_step(weir_db_t *db, bool after_a_step) {
  const uint64_t before_ns = reader.last_step_ns;
  reader.last_step_ns = weir_now_ns();
  if (after_a_step && reader.last_step_ns - before_ns <= LONGEST_STEP_NS)
    lose(db, reader.last_step_ns - before_ns, 1);
}

static void note_seek(const weir_operation_t *scan, uint64_t file_number, uint64_t offset) {
  reader.seek_weight = draw_weight(scan);
  if (reader.seek_weight == 0 || !covers_others(scan->db, file_number)) return;
  reader.seek_start_ns = weir_now_ns();
  reader.seek_offset = offset;
  lose(scan->db, SEEK_NS, reader.seek_weight);
}

void weir_losses_note_block(const weir_operation_t *scan, uint64_t file_number, uint64_t offset) {
  walk_t *walk = walk_through((uint32_t)file_number);
  const walk_t before = *walk;
  const int64_t step_bytes = llabs((int32_t)((uint32_t)offset - before.offset));
  const bool stepping = before.file_number == (uint32_t)file_number && step_bytes > 0 &&
                        step_bytes <= LONGEST_STEP_BYTES;
  *walk = (walk_t){(uint32_t)file_number, (uint32_t)offset, stepping};
  reader.seek_start_ns = 0;
  if (!stepping || !before.stepping) note_seek(scan, file_number, offset);
  if (stepping && covers_others(scan->db, file_number)) note_step(scan->db, before.stepping);
}

void weir_losses_note_block_loaded(const weir_operation_t *scan, uint64_t offset) {
  const uint64_t start_ns = reader.seek_start_ns;
  reader.seek_start_ns = 0;
  if (start_ns != 0 && offset == reader.seek_offset)
    lose(scan->db, weir_now_ns() - start_ns, reader.seek_weight);
}
