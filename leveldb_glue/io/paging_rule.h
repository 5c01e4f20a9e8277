/* When io=auto leaves the mappings, and when it returns to them. Counts in, a verdict out.
 *
 *            pages keep coming and going, and often enough to matter
 *   mapped  ----------------------------------------------------------->  paged
 *           <-----------------------------------------------------------
 *            hardly any come, or hardly any go and all would fit
 *
 * Pages that come while none go are a cold start, where the kernel's read-ahead is the fastest way
 * to load them. No time enters, so a slow device and a busy machine decide alike. */
#ifndef WEIR_GLUE_PAGING_RULE_H
#define WEIR_GLUE_PAGING_RULE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct weir_paging_counts {
  uint64_t reads;                       /* Of all tables. */
  uint64_t loaded_pages, evicted_pages; /* Of the witnesses. */
  double all_loaded_pages;              /* Scaled to all tables. */
} weir_paging_counts_t;

/* All zeros is a start. */
typedef struct weir_paging_rule {
  weir_paging_counts_t period;
  uint32_t strain;       /* While mapped. */
  uint64_t mapped_reads; /* Likewise. */
  uint32_t calm_periods; /* While paged. */
  uint32_t doublings;    /* Of the calm that a return takes. */
  bool has_returned;
} weir_paging_rule_t;

/* Adds what has happened since the last call. */
void weir_paging_rule_count(weir_paging_rule_t *rule, const weir_paging_counts_t *counts);

/* For a mapped database. */
bool weir_paging_rule_leaves(weir_paging_rule_t *rule);

/* For a paged one. Ask the second, with whether the tables would fit in memory, if the first says
 * that there is enough to go on. */
bool weir_paging_rule_may_return(const weir_paging_rule_t *rule, uint64_t tables);
bool weir_paging_rule_returns(weir_paging_rule_t *rule, bool tables_fit);

#endif
