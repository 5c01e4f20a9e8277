#include "controller/option_table.h"

#define AT(field) offsetof(weir_options_t, field)
#define LARGE 0x1p53

static const option_t TABLE[] = {
    {"budget", OPTION_SIZE, AT(budget_bytes), "64M",
     "Memory for all partitions and Weir's own bookkeeping", .most = LARGE},
    {"policy", OPTION_CHOICE, AT(policy), "marginal", "What moves the split",
     .choices = {"static", "ratio", "marginal"}},
    {"data_share", OPTION_FRACTION, AT(data_share), "0.35",
     "The data cache's part of the budget: held under static, otherwise where it starts",
     .most = 1},
    {"block_share", OPTION_FRACTION, AT(block_share), "0.05",
     "The block cache's part, likewise; metadata gets the rest", .most = 1},
    {"hold_block_share", OPTION_FLAG, AT(hold_block_share), "0",
     "Keep block_share fixed under marginal, as it is under ratio", .most = 1},
    {"window", OPTION_COUNT, AT(window_gets), "5000", "Gets per measurement window", .least = 1,
     .most = 1e9},
    {"io", OPTION_CHOICE, AT(io), "default",
     "How tables are read: by the program's Env, with pread, or with O_DIRECT",
     .choices = {"default", "pread", "direct"}},
    {"filters", OPTION_CHOICE, AT(filters), "auto",
     "Whether last-level filters are loaded; auto leaves it to marginal and otherwise keeps them",
     .choices = {"auto", "keep", "skip"}},
    {"eviction", OPTION_CHOICE, AT(eviction), "clock",
     "The eviction order; under lru every hit takes a lock", .choices = {"clock", "lru"}},
    {"admission", OPTION_CHOICE, AT(admission), "ghost",
     "With ghost, a key must be seen twice before it displaces a proven one",
     .choices = {"ghost", "none"}},
    {"absent_keys", OPTION_FLAG, AT(absent_keys), "1", "Cache that a key does not exist",
     .most = 1},
    {"exact_keys", OPTION_FLAG, AT(exact_keys), "0",
     "Declare that a custom comparator calls only identical bytes equal", .most = 1},
    {"min_gain", OPTION_FRACTION, AT(min_gain), "0.015",
     "The least predicted saving, as a part of the cost, for which marginal moves", .most = 1},
    {"ratio_direction", OPTION_CHOICE, AT(ratio_direction), "published",
     "Whether p > 1 shrinks the data cache, as published, or grows it",
     .choices = {"published", "reversed"}},
    {"ratio_step", OPTION_FRACTION, AT(ratio_step), "0.02",
     "The unit of ratio's step, as a part of the budget", .least = 1e-6, .most = 1},
    {"ratio_least_step", OPTION_FRACTION, AT(ratio_least_step), "0.01",
     "The smallest step that ratio takes", .least = 1e-6, .most = 1},
    {"ratio_warm_windows", OPTION_COUNT, AT(ratio_warm_windows), "4",
     "Windows for which ratio leaves a new data cache unjudged", .most = 1e9},
    {"checker_rate", OPTION_COUNT, AT(checker_rate), "50",
     "The most reads per second that the checker makes in each database; 0 turns it off",
     .most = 1e6},
    {"decision_log", OPTION_PATH, AT(decision_log), "", "Where to write the decision log",
     .most = 0},
    {"log_max_size", OPTION_SIZE, AT(log_max_bytes), "64M",
     "The size at which the decision log moves to PATH.1 and starts again", .least = 4096,
     .most = LARGE},
    {.key = NULL}};

const option_t *weir_option_table(void) {
  return TABLE;
}
