/* Zstandard with a dictionary, for values too short to compress alone.
 *
 * This is the only file that knows the library, of which cmake/Zstd.cmake links a private copy. In
 * a build without it, no dictionary can be trained and no codec created. */
#ifndef WEIR_PARTITION_CODEC_H
#define WEIR_PARTITION_CODEC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A dictionary of four times the size packs JSON documents no smaller. */
enum { WEIR_DICTIONARY_BYTES = 8192 };

/* The values that can be packed. */
enum { WEIR_LEAST_PACKABLE_BYTES = 32, WEIR_MOST_PACKABLE_BYTES = 16384 };

static inline bool weir_is_packable(size_t bytes) {
  return bytes >= WEIR_LEAST_PACKABLE_BYTES && bytes <= WEIR_MOST_PACKABLE_BYTES;
}

typedef struct weir_dictionary {
  size_t bytes; /* 0 for none. */
  char data[WEIR_DICTIONARY_BYTES];
} weir_dictionary_t;

/* Learns from `count` samples that lie end to end. False if they have nothing to teach. */
bool weir_codec_train(const char *samples, const size_t *sample_bytes, uint32_t count,
                      weir_dictionary_t *dictionary);

/* One thread at a time may pack, and one at a time may unpack in each lane. Neither allocates. */
typedef struct weir_codec weir_codec_t;

/* NULL if memory ran out. */
weir_codec_t *weir_codec_create(const weir_dictionary_t *dictionary, uint32_t lanes);
void weir_codec_destroy(weir_codec_t *codec);
uint64_t weir_codec_footprint(uint32_t lanes);

/* Returns the packed form, which lasts until the next call, and changes `*bytes` to its size. NULL
 * if it would not be an eighth smaller. Requires a packable size. */
const char *weir_codec_pack(weir_codec_t *codec, const char *value, size_t *bytes);

/* Room for any packed form, for the user of a lane. */
char *weir_codec_lane_buffer(weir_codec_t *codec, uint32_t lane);

/* The size of the value that `packed` stands for. */
size_t weir_codec_value_bytes(const char *packed, size_t packed_bytes);

/* False unless it yields exactly `value_bytes`. */
bool weir_codec_unpack(weir_codec_t *codec, uint32_t lane, const char *packed, size_t packed_bytes,
                       char *value, size_t value_bytes);

#endif
