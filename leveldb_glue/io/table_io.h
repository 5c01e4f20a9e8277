/* Reading tables under io=pread and io=direct, and under io=auto while they are paged. */
#ifndef WEIR_GLUE_TABLE_IO_H
#define WEIR_GLUE_TABLE_IO_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

bool weir_db_has_own_env(const weir_db_t *db);

/* Whether Weir reads the table itself, with the two calls below. They return 0 or an errno value.
 */
bool weir_table_uses_pread(const weir_table_t *table);
int weir_table_open_file(weir_table_t *table);
int weir_table_read(weir_table_t *table, uint64_t offset, size_t bytes, char *scratch,
                    size_t *read_bytes);

#ifdef __cplusplus
}
#endif

#endif
