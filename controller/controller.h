/* A weir_t: the partitions, the meter, the model and the thread that connects them.
 *
 * Locks are taken in this order: callback_lock, lock, then those of the meter or a partition. */
#ifndef WEIR_CONTROLLER_CONTROLLER_H
#define WEIR_CONTROLLER_CONTROLLER_H

#include "controller/meter.h"
#include "controller/options.h"
#include "controller/stats_file.h"
#include "controller/tracer.h"
#include "controller/writer.h"
#include "partition/budget.h"

/* Figures that the glue keeps up to date. */
typedef struct weir_gauges {
  _Atomic(uint64_t) bookkeeping_bytes; /* The databases' own; charged to the budget. */
  _Atomic(uint64_t) read_ahead_bytes;  /* Likewise. */
  _Atomic(uint64_t) tail_bytes;        /* In the buffers of tables that are being opened. */
  _Atomic(uint64_t) index_bytes, filter_bytes, mapped_bytes; /* Of open tables. */
  _Atomic(uint64_t) checker_checks, checker_mismatches;
  _Atomic(uint64_t) held_compactions;
  _Atomic(uint64_t) most_tables; /* Cached when max_open_files last evicted one; 0 if it has not. */
} weir_gauges_t;

/* Sums over the decisions so far. */
typedef struct weir_history {
  uint64_t windows, resizes, back_offs;
  double cost_ns, gets;
  double cost_init_per_get_ns; /* The latest; NaN until there is one. */
  double p, delta, marginal_p; /* Likewise. */
  uint64_t cpu_ns;
} weir_history_t;

/* A database's place under the budget. */
typedef struct weir_member {
  struct weir_member *next;
  const char *name;
  weir_worker_t *keeper; /* Woken now and then while the budget is in use. */
  uint16_t owner;        /* Tells its cache entries from the others'. */
} weir_member_t;

struct weir {
  /* Constant, or safe to use from any thread. */
  weir_options_t options;
  weir_budget_t budget;
  weir_meter_t *meter;
  _Atomic(bool) skip_filters;
  _Atomic(uint64_t) budget_bytes;
  weir_tracer_t tracer;
  weir_writer_t *log;
  weir_stats_file_t *stats_file; /* NULL without one, as is the log. */
  uint64_t start_ns;
  weir_worker_t worker;
  weir_gauges_t gauges;
  _Atomic(uint32_t) references;

  /* Guarded by `lock`. */
  pthread_mutex_t lock;
  weir_model_t *model;
  weir_split_t split;
  uint64_t usable_bytes;                  /* The budget less bookkeeping and compressed blocks. */
  uint64_t meter_bytes, meter_charged_ns; /* What is charged for the meter, and since when. */
  weir_capacities_t capacities;
  bool move_unfinished;
  weir_history_t history;
  weir_member_t *members; /* By owner. */

  /* Guarded by `callback_lock`, which is held while the callback runs. */
  pthread_mutex_t callback_lock;
  weir_callback_t callback;
  void *callback_context;

  struct weir *next_alive; /* Guarded by the lock in process_exit.c. */
};

/* How the glue frees an entry of each handle cache. */
typedef struct weir_disposers {
  void (*table)(weir_entry_t *entry);
  void (*block)(weir_entry_t *entry);
} weir_disposers_t;

/* weir_create() is this with the glue's disposers. */
weir_status_t weir_controller_create(const char *options, const weir_disposers_t *disposers,
                                     weir_t **result, char **message);

/* Gives `member` an owner and keeps the budget alive until weir_leave(). */
weir_status_t weir_join(weir_t *weir, weir_member_t *member, char **message);

/* Requires that the member has nothing left in the caches. */
void weir_leave(weir_t *weir, weir_member_t *member);

/* Resizes the partitions to `weir->split` of what bookkeeping leaves. Requires the lock. */
void weir_apply_split(weir_t *weir);

/* Makes `split` the split, and marks the windows under way as unsettled. Requires the lock. */
void weir_change_split(weir_t *weir, weir_split_t split);

/* The controller thread, in control_loop.c. */
void *weir_control_loop(void *context);

/* In process_exit.c: when the process exits with the budget still alive, its threads are stopped
 * before the objects that they use are destroyed, and its files are completed. */
void weir_watch_exit(weir_t *weir);
void weir_unwatch_exit(weir_t *weir);

/* These are in statistics.c and take the lock. */
void weir_describe_statistics(weir_t *weir, weir_record_t *record);
void weir_describe_what_if(weir_t *weir, uint64_t budget_bytes, weir_record_t *record);

/* The statistics and what other budgets would give, as the `weir.stats` property has them. The
 * caller frees the text. NULL if memory ran out. */
char *weir_statistics_text(weir_t *weir);

/* The multiples of the budget that reports answer what-if for. */
enum { WEIR_WHAT_IF_COUNT = 7 };
extern const double WEIR_WHAT_IF_FACTORS[WEIR_WHAT_IF_COUNT];

#endif
