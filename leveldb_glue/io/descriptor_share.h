/* How many of the process's descriptors Weir may keep for tables, and under which numbers.
 *
 *   0    3                  1024                         limit * 7/8     limit
 *   | io | select() can name | where kept descriptors go | the program's |
 *
 * The kernel hands out the lowest free number, so one in the last eighth shows that the process is
 * about to run out. */
#ifndef WEIR_GLUE_DESCRIPTOR_SHARE_H
#define WEIR_GLUE_DESCRIPTOR_SHARE_H

#include <stdbool.h>
#include <stdint.h>

/* As of the last review: a fifth of the limit, which is what LevelDB's own Env allows itself. */
uint32_t weir_share_descriptors(void);

/* Reads the limit, and ends a lowering that has run its time. True if the limit has changed. */
bool weir_share_review(void);

/* Lowers the share to `descriptors` for a while. */
void weir_share_lower(uint32_t descriptors);

/* Whether open() returned a number that is among the process's last. */
bool weir_share_is_crowded(int descriptor);

/* Moves a descriptor that is to be kept out of the program's way, as far as the limit allows. */
int weir_share_set_aside(int descriptor);

#endif
