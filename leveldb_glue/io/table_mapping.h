/* Keeps what the program's Env holds for tables within what it would hold without Weir.
 *
 * LevelDB leaves a little under max_open_files tables open, and the Env may spend a descriptor or
 * one of its few mappings on each. Weir caches more tables than that, but opens no more through the
 * Env. Where LevelDB's own Env maps tables, Weir maps the further ones itself, which takes no
 * descriptor. Any other Env must see every read, so there the cap falls on the cached tables. */
#ifndef WEIR_GLUE_TABLE_MAPPING_H
#define WEIR_GLUE_TABLE_MAPPING_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* False if the table is to be opened through the Env, which then also reports any error. */
bool weir_table_map(weir_table_t *table);

/* Points `result` into the mapping. Returns 0 or an errno value. */
int weir_table_read_mapping(const weir_table_t *table, uint64_t offset, size_t bytes,
                            weir_bytes_t *result);

/* Whether the table's file is an object of the program's Env. */
bool weir_table_is_foreign(const weir_table_t *table);

/* Call after caching `table`. Evicts the tables that the Env now holds too many. */
void weir_limit_foreign_tables(const weir_table_t *table);

/* Does nothing unless weir_table_map() succeeded. */
void weir_table_unmap(weir_table_t *table);

#ifdef __cplusplus
}
#endif

#endif
