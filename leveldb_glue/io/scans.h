/* Follows a database's scans through the blocks that they read, and says how much to fetch.
 *
 * LevelDB does not say which iterator a read is for, so a read that lies next to an earlier one is
 * taken to continue it. A scan's first fetch is sized by how far recent scans went, in either
 * direction. Its later ones grow with what it has used. Blocks that the caches serve are never
 * seen, and need no fetching. The caller provides the lock. */
#ifndef WEIR_GLUE_SCANS_H
#define WEIR_GLUE_SCANS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { WEIR_FOLLOWED_SCANS = 48, WEIR_REACH_STEPS = 32 };

typedef enum weir_direction { WEIR_FORWARD, WEIR_BACKWARD, WEIR_DIRECTIONS } weir_direction_t;

typedef struct weir_scanned_block {
  uint64_t file_number;
  uint64_t offset, bytes;
  uint64_t data_bytes; /* Where the table's data blocks end. */
  bool last_level;
} weir_scanned_block_t;

typedef struct weir_scan {
  uint64_t file_number, offset, end; /* Of its latest block. */
  uint32_t last_use;
  uint32_t used_bytes; /* In the blocks that it has read. 0 if this is no scan. */
  uint32_t gone_bytes; /* Past its first block, with those that it did not have to read. */
  bool backward, last_level, at_table_end;
} weir_scan_t;

/* Of the recent scans, how many went further than each of a rising series of distances. */
typedef struct weir_reach {
  uint16_t scans;
  uint16_t further[WEIR_DIRECTIONS][WEIR_REACH_STEPS];
} weir_reach_t;

/* All zeros is a start. */
typedef struct weir_scans {
  uint32_t uses;
  weir_reach_t reach[2]; /* In upper tables, whose keys are sparse, and in the last level. */
  weir_scan_t followed[WEIR_FOLLOWED_SCANS];
} weir_scans_t;

/* The bytes to fetch along with a block, after it and before it. */
typedef struct weir_margins {
  uint64_t bytes[WEIR_DIRECTIONS];
} weir_margins_t;

/* Call for each block that a scan reads. The result is valid until the next call. */
const weir_scan_t *weir_scans_follow(weir_scans_t *scans, const weir_scanned_block_t *block);

/* For the latest block of `scan`. The two together are at most `most_bytes`. */
weir_margins_t weir_scans_margins(const weir_scans_t *scans, const weir_scan_t *scan,
                                  uint64_t most_bytes);

#endif
