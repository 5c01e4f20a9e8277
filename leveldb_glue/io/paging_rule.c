#include "leveldb_glue/io/paging_rule.h"

/* A mapped period lasts until the witnesses have loaded this much. It is strained if they lost a
 * part of that. */
enum { PERIOD_PAGES = 64, EVICTED_DIVISOR = 4 };

/* The kernel evicts in bursts, so a strained period outweighs several others. It takes three, so
 * that a page cache which was emptied once is merely cold. */
enum { STRAIN_PER_PERIOD = 4, LEAVING_STRAIN = 2 * STRAIN_PER_PERIOD + 1 };

/* A system call for each read costs more than a fault in some hundred reads, which loads dozens of
 * pages. A paged read loads one, and must do so more rarely still for a return to last. */
enum { MAPPED_READS_PER_PAGE = 16, PAGED_READS_PER_PAGE = 1024 };

/* A paged period is long enough for the witnesses to see their part of its loads. */
enum { PERIOD_READS = 16384, PERIOD_READS_PER_TABLE = 64, FEW_EVICTED_DIVISOR = 16 };

/* Each return that does not last doubles the calm periods that the next one takes. */
enum { CALM_PERIODS = 2, MOST_DOUBLINGS = 10, LASTING_FACTOR = 16 };

void weir_paging_rule_count(weir_paging_rule_t *rule, const weir_paging_counts_t *counts) {
  rule->period.reads += counts->reads;
  rule->period.loaded_pages += counts->loaded_pages;
  rule->period.evicted_pages += counts->evicted_pages;
  rule->period.all_loaded_pages += counts->all_loaded_pages;
}

static weir_paging_counts_t end_period(weir_paging_rule_t *rule) {
  const weir_paging_counts_t period = rule->period;
  rule->period = (weir_paging_counts_t){0};
  return period;
}

static uint32_t calm_periods_due(const weir_paging_rule_t *rule) {
  return (uint32_t)CALM_PERIODS << rule->doublings;
}

bool weir_paging_rule_leaves(weir_paging_rule_t *rule) {
  if (rule->period.loaded_pages < PERIOD_PAGES) return false;
  const weir_paging_counts_t period = end_period(rule);
  rule->mapped_reads += period.reads;
  if (period.evicted_pages * EVICTED_DIVISOR >= period.loaded_pages &&
      period.all_loaded_pages * MAPPED_READS_PER_PAGE >= (double)period.reads) {
    rule->strain += STRAIN_PER_PERIOD;
  } else if (rule->strain > 0) {
    rule->strain--;
  }
  if (rule->strain < LEAVING_STRAIN) return false;
  const uint64_t lasting_reads = (uint64_t)calm_periods_due(rule) * PERIOD_READS * LASTING_FACTOR;
  const bool relapse = rule->has_returned && rule->mapped_reads < lasting_reads;
  const uint32_t more = rule->doublings < MOST_DOUBLINGS ? rule->doublings + 1 : MOST_DOUBLINGS;
  *rule = (weir_paging_rule_t){.doublings = relapse ? more : 0};
  return true;
}

bool weir_paging_rule_may_return(const weir_paging_rule_t *rule, uint64_t tables) {
  return rule->period.reads >= PERIOD_READS &&
         rule->period.reads >= tables * PERIOD_READS_PER_TABLE;
}

bool weir_paging_rule_returns(weir_paging_rule_t *rule, bool tables_fit) {
  const weir_paging_counts_t period = end_period(rule);
  const bool few_come = period.all_loaded_pages * PAGED_READS_PER_PAGE <= (double)period.reads;
  const bool few_go = period.evicted_pages * FEW_EVICTED_DIVISOR <= period.loaded_pages;
  rule->calm_periods = few_come || (few_go && tables_fit) ? rule->calm_periods + 1 : 0;
  if (rule->calm_periods < calm_periods_due(rule)) return false;
  *rule = (weir_paging_rule_t){.doublings = rule->doublings, .has_returned = true};
  return true;
}
