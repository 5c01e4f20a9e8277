#include "tuning/input/operations.h"

#include <fnmatch.h>
#include <stdlib.h>

enum { NUMBER_GET = 1, NUMBER_GETS = 2, NUMBER_DELETE = 9, NUMBER_READ = 12, NUMBER_UPDATE = 14 };

/* The low bits are the same in the commands of 6, 10, 12 and 16 bytes. */
enum { SCSI_ACTION_MASK = 0x1f, SCSI_READ = 0x08, SCSI_WRITE = 0x0a };

static bool matches(const char *pattern, const char *name) {
  return fnmatch(pattern, name, FNM_EXTMATCH | FNM_CASEFOLD) == 0;
}

request_kind_t operation_of_name(const char *name) {
  if (matches("@(get|gets|get_lease|read|r)", name)) return REQUEST_GET;
  if (matches("@(set|set_lease|put|write|w|add|cas|replace|append|prepend|incr|decr|insert|update)",
              name))
    return REQUEST_SET;
  if (matches("@(delete|del|remove)", name)) return REQUEST_DELETE;
  if (matches("?(0x)?([028a])[8a]", name))
    return operation_of_scsi((uint32_t)strtoul(name, NULL, 16));
  return REQUEST_UNKNOWN;
}

request_kind_t operation_of_number(uint64_t number) {
  if (number < NUMBER_GET || number > NUMBER_UPDATE) return REQUEST_UNKNOWN;
  if (number == NUMBER_DELETE) return REQUEST_DELETE;
  return number <= NUMBER_GETS || number == NUMBER_READ ? REQUEST_GET : REQUEST_SET;
}

request_kind_t operation_of_scsi(uint32_t command) {
  const uint32_t action = command & SCSI_ACTION_MASK;
  return action == SCSI_READ ? REQUEST_GET : action == SCSI_WRITE ? REQUEST_SET : REQUEST_UNKNOWN;
}
