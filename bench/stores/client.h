/* One thread's use of a store: carries out operations and keeps count. */
#ifndef WEIR_BENCH_CLIENT_H
#define WEIR_BENCH_CLIENT_H

#include "bench/stores/store.h"
#include "bench/workloads/rows.h"
#include "bench/workloads/workload.h"

typedef struct client {
  store_t *store;
  const rows_t *rows;
  bool verify; /* Die on a value that is not the row's. */
  uint64_t reads, found, bytes;
  uint64_t kinds[OP_KINDS];
  void *batch; /* Writes that wait for client_flush(). */
  uint32_t batch_writes;
  char *value;
  char key[MAX_KEY_BYTES];
} client_t;

void client_init(client_t *client, store_t *store, const rows_t *rows, bool verify);
void client_free(client_t *client);
void client_perform(client_t *client, const operation_t *operation);

/* Writes what is left of a batch. */
void client_flush(client_t *client);

/* Calls `run` on `count` threads at once, with the elements of the array `arguments`. Meanwhile
 * calls `watch`, unless it is NULL, a few times a second. */
void run_threads(void (*run)(void *argument), void *arguments, size_t count, size_t argument_bytes,
                 void (*watch)(void *arguments));

#endif
