/* The comparator of a table whose index holds code words (see key_code.h). */
#ifndef WEIR_GLUE_KEY_ORDER_H
#define WEIR_GLUE_KEY_ORDER_H

#include "leveldb_glue/types.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Orders `stored`, which is a code word or a key of a data block, against the key that is sought,
 * as LevelDB orders keys under its bytewise comparator, except that a code word which ties counts
 * as the greater. Both may be any bytes at all. */
int weir_key_order(const weir_key_code_t *code, weir_bytes_t stored, weir_bytes_t sought);

#ifdef __cplusplus
}
#endif

#endif
