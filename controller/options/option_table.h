/* The description of each option, private to options.c and option_table.c. */
#ifndef WEIR_CONTROLLER_OPTION_TABLE_H
#define WEIR_CONTROLLER_OPTION_TABLE_H

#include "controller/options/option_values.h"

typedef enum option_type {
  OPTION_SIZE,     /* uint64_t */
  OPTION_COUNT,    /* uint64_t */
  OPTION_FRACTION, /* double */
  OPTION_FLAG,     /* bool */
  OPTION_CHOICE,   /* int */
  OPTION_PATH      /* char * */
} option_type_t;

enum { OPTION_MAX_CHOICES = 5 };

typedef struct option {
  const char *key;
  option_type_t type;
  size_t offset;
  const char *initial;
  const char *help;
  double least, most;                      /* Of a number. */
  const char *choices[OPTION_MAX_CHOICES]; /* In the order of their values, then NULL. */
} option_t;

/* Ends with a NULL key. */
const option_t *weir_option_table(void);

#endif
