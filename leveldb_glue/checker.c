#include "leveldb_glue/checker.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "controller/message.h"
#include "leveldb_glue/database.h"

/* Unused allowance is kept for this long. */
static const double BURST_SECONDS = 0.2;

/* Later mismatches are still counted, in the statistics and the decision log. */
enum { MAX_NOTICES = 10 };

void weir_checker_init(weir_checker_t *checker, uint64_t reads_per_second) {
  pthread_mutex_init(&checker->lock, NULL);
  pthread_mutex_init(&checker->read_lock, NULL);
  checker->reads_per_second = reads_per_second;
  checker->has_room = reads_per_second > 0;
}

void weir_checker_destroy(weir_checker_t *checker) {
  pthread_mutex_destroy(&checker->read_lock);
  pthread_mutex_destroy(&checker->lock);
}

void weir_checker_pause(weir_checker_t *checker) {
  checker->pauses++;
  pthread_mutex_lock(&checker->read_lock);
  pthread_mutex_unlock(&checker->read_lock);
}

void weir_checker_resume(weir_checker_t *checker) {
  checker->pauses--;
}

void weir_checker_note_write(weir_db_t *db, weir_bytes_t key) {
  weir_checker_t *checker = &db->checker;
  const uint16_t length = (uint16_t)key.size;
  if (key.size > sizeof checker->queue - sizeof length) return;
  pthread_mutex_lock(&checker->lock);
  const bool first = checker->queued_bytes == 0;
  if (checker->queued_bytes + sizeof length + length > sizeof checker->queue) {
    checker->has_room = false;
  } else {
    char *at = checker->queue + checker->queued_bytes;
    memcpy(at, &length, sizeof length);
    if (length > 0) memcpy(at + sizeof length, key.data, length);
    checker->queued_bytes += sizeof length + length;
  }
  pthread_mutex_unlock(&checker->lock);
  if (first) weir_worker_wake(&db->keeper);
}

static bool differs(weir_db_t *db, const weir_row_key_t *key, const weir_row_value_t *row) {
  WEIR_SCOPED_OPERATION operation = {.db = db, .is_get = true};
  weir_operation_begin(&operation);
  const weir_bytes_t value = {row->data, row->bytes};
  const weir_agreement_t agreement = weir_adapter_compare(
      db->leveldb, (weir_bytes_t){key->data, key->bytes}, row->absent ? NULL : &value);
  return agreement == WEIR_DIFFERS && !operation.failed;
}

static void compare_row(weir_db_t *db, const char *key_data, size_t key_bytes) {
  weir_t *weir = db->weir;
  weir_rows_t *rows = weir->budget.rows;
  const weir_row_key_t key = weir_row_key(db->member.owner, key_data, key_bytes);
  const uint64_t ticket = weir_rows_ticket(rows, &key);
  weir_row_value_t row;
  char nothing[1];
  if (weir_rows_peek(rows, &key, nothing, 0, &row) == WEIR_ROW_MISS) return;
  char *buffer = malloc(row.bytes + 1);
  if (buffer != NULL && weir_rows_peek(rows, &key, buffer, row.bytes, &row) == WEIR_ROW_HIT) {
    db->checker.allowance--;
    /* If a write to the key overlapped, the two answers may differ with both right. */
    if (differs(db, &key, &row) && weir_rows_ticket_valid(rows, &key, ticket)) {
      weir_rows_erase(rows, &key);
      if (weir->gauges.checker_mismatches++ < MAX_NOTICES) {
        weir_notice("%s: evicted a cached row that differed from the database (key hash %016" PRIx64
                    ")",
                    db->name, key.hash);
      }
    }
    weir->gauges.checker_checks++;
  }
  free(buffer);
}

static void check(weir_db_t *db, const char *key_data, size_t key_bytes) {
  pthread_mutex_lock(&db->checker.read_lock);
  if (db->checker.pauses == 0) compare_row(db, key_data, key_bytes);
  pthread_mutex_unlock(&db->checker.read_lock);
}

static void check_written(weir_db_t *db, double reserve) {
  weir_checker_t *checker = &db->checker;
  char keys[WEIR_CHECKER_QUEUE_BYTES];
  pthread_mutex_lock(&checker->lock);
  const size_t bytes = checker->queued_bytes;
  memcpy(keys, checker->queue, bytes);
  checker->queued_bytes = 0;
  checker->has_room = true;
  pthread_mutex_unlock(&checker->lock);

  for (size_t at = 0; at < bytes && checker->allowance >= 1 + reserve;) {
    uint16_t length;
    memcpy(&length, keys + at, sizeof length);
    check(db, keys + at + sizeof length, length);
    at += sizeof length + length;
  }
}

static void check_sample(weir_db_t *db) {
  weir_checker_t *checker = &db->checker;
  char key[UINT16_MAX];
  size_t key_bytes = 0;
  /* A small cache is not gone over twice in one round. */
  const uint64_t rows = weir_rows_usage(db->weir->budget.rows).rows;
  for (uint64_t left = (uint64_t)fmin(checker->allowance, (double)rows); left > 0; left--) {
    if (weir_rows_next_key(db->weir->budget.rows, db->member.owner, &checker->cursor, key,
                           sizeof key, &key_bytes)) {
      check(db, key, key_bytes);
    }
  }
}

void weir_checker_round(weir_db_t *db) {
  weir_checker_t *checker = &db->checker;
  if (checker->reads_per_second == 0) return;
  const uint64_t now_ns = weir_now_ns();
  const double rate = (double)checker->reads_per_second;
  const double seconds = (double)(now_ns - checker->last_round_ns) / (double)WEIR_SECOND;
  checker->allowance = fmin(checker->allowance + rate * seconds, fmax(rate * BURST_SECONDS, 1));
  checker->last_round_ns = now_ns;
  /* Written keys come first, but leave half of the reads to the sample. */
  check_written(db, floor(checker->allowance / 2));
  check_sample(db);
}
