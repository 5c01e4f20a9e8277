/* codec.h in a build without Zstandard. With no dictionary there is no codec, so rows stay as they
 * are. */
#include "partition/packing/codec.h"

bool weir_codec_train(const char *samples, const size_t *sample_bytes, uint32_t count,
                      weir_dictionary_t *dictionary) {
  (void)samples, (void)sample_bytes, (void)count;
  dictionary->bytes = 0;
  return false;
}

weir_codec_t *weir_codec_create(const weir_dictionary_t *dictionary, uint32_t lanes) {
  (void)dictionary, (void)lanes;
  return NULL;
}

void weir_codec_destroy(weir_codec_t *codec) {
  (void)codec;
}

uint64_t weir_codec_footprint(uint32_t lanes) {
  (void)lanes;
  return 0;
}

// NOLINTBEGIN(readability-non-const-parameter): the types are those of the header.
const char *weir_codec_pack(weir_codec_t *codec, const char *value, size_t *bytes) {
  (void)codec, (void)value, (void)bytes;
  return NULL;
}

char *weir_codec_lane_buffer(weir_codec_t *codec, uint32_t lane) {
  (void)codec, (void)lane;
  return NULL;
}

size_t weir_codec_value_bytes(const char *packed, size_t packed_bytes) {
  (void)packed, (void)packed_bytes;
  return 0;
}

bool weir_codec_unpack(weir_codec_t *codec, uint32_t lane, const char *packed, size_t packed_bytes,
                       char *value, size_t value_bytes) {
  (void)codec, (void)lane, (void)packed, (void)packed_bytes, (void)value, (void)value_bytes;
  return false;
}
// NOLINTEND(readability-non-const-parameter)
