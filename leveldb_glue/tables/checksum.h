/* The checksum in a block's trailer. LevelDB does not export its own function. */
#ifndef WEIR_GLUE_CHECKSUM_H
#define WEIR_GLUE_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* CRC-32C, masked as LevelDB stores it. It covers a block's contents and its compression byte. */
uint32_t weir_block_checksum(const void *data, size_t bytes);

#endif
