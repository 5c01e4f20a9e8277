/* Taking pages from the kernel and giving them back, also in a process that locks its memory.
 *
 * mlockall() fills every mapping at once and makes MADV_DONTNEED fail. A host that calls it wants
 * nothing of its data in swap, so Weir's pages stay locked, but only from their first use. */
#ifndef WEIR_PARTITION_PAGES_H
#define WEIR_PARTITION_PAGES_H

#include <stdbool.h>
#include <stddef.h>

size_t weir_page_bytes(void);

/* All ranges below are whole pages. */

/* Zeroed memory that takes no page before it is used. NULL if it is refused. Undo with munmap(). */
char *weir_pages_map(size_t bytes);

/* Gives the pages back. The range stays usable, and nothing may rely on its contents. */
void weir_pages_release(char *start, size_t bytes);

/* The same for a range that will hold no more data, which then stops counting against
 * RLIMIT_MEMLOCK. */
void weir_pages_retire(char *start, size_t bytes);

/* If a page that nobody uses is resident, mlockall() has filled it. */
bool weir_page_is_resident(char *page);

/* Whether the page at `page`, whose contents are lost, is locked. */
bool weir_page_is_locked(char *page);

/* Whether mlockall(MCL_FUTURE) is in force. */
bool weir_new_pages_are_locked(void);

#endif
