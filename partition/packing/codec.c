#include "partition/packing/codec.h"

#include <sys/mman.h>

#define ZSTD_STATIC_LINKING_ONLY
#define ZDICT_STATIC_LINKING_ONLY
#include <zdict.h>
#include <zstd.h>

#include "partition/memory/pages.h"

enum { WINDOW_LOG = 14, ALIGN_BYTES = 64, LEAST_SAVING_DIVISOR = 8 };

/* Small tables, which stay in the processor's cache. A deeper search takes twice as long to save
 * one byte in a hundred. */
static const ZSTD_compressionParameters SEARCH = {.windowLog = WINDOW_LOG,
                                                  .chainLog = 12,
                                                  .hashLog = 12,
                                                  .searchLog = 1,
                                                  .minMatch = 5,
                                                  .strategy = ZSTD_dfast};

typedef struct lane {
  ZSTD_DCtx *context;
  char buffer[WEIR_MOST_PACKABLE_BYTES];
} lane_t;

/* One mapping, in which the library's own structures follow the lanes. */
struct weir_codec {
  size_t mapped_bytes;
  weir_dictionary_t dictionary;
  const ZSTD_DDict *for_unpacking;
  ZSTD_CCtx *context;
  char packed[WEIR_MOST_PACKABLE_BYTES];
  lane_t lanes[];
};

bool weir_codec_train(const char *samples, const size_t *sample_bytes, uint32_t count,
                      weir_dictionary_t *dictionary) {
  const ZDICT_fastCover_params_t parameters = {.k = 256, .d = 8, .f = 14, .accel = 1};
  const size_t bytes = ZDICT_trainFromBuffer_fastCover(dictionary->data, sizeof dictionary->data,
                                                       samples, sample_bytes, count, parameters);
  dictionary->bytes = ZDICT_isError(bytes) ? 0 : bytes;
  return dictionary->bytes > 0;
}

static size_t rounded(size_t bytes, size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

/* The sizes of a codec's parts. */
typedef struct parts {
  size_t head, packing_tables, unpacking_tables, packing_context, lane_context;
} parts_t;

static parts_t parts_of(uint32_t lanes) {
  const size_t tables =
      ZSTD_estimateCDictSize_advanced(WEIR_DICTIONARY_BYTES, SEARCH, ZSTD_dlm_byRef);
  return (parts_t){
      rounded(sizeof(weir_codec_t) + lanes * sizeof(lane_t), ALIGN_BYTES),
      rounded(tables, ALIGN_BYTES),
      rounded(ZSTD_estimateDDictSize(WEIR_DICTIONARY_BYTES, ZSTD_dlm_byRef), ALIGN_BYTES),
      rounded(ZSTD_estimateCCtxSize_usingCParams(SEARCH), ALIGN_BYTES),
      rounded(ZSTD_estimateDCtxSize(), ALIGN_BYTES)};
}

uint64_t weir_codec_footprint(uint32_t lanes) {
  const parts_t parts = parts_of(lanes);
  return rounded(parts.head + parts.packing_tables + parts.unpacking_tables +
                     parts.packing_context + lanes * parts.lane_context,
                 weir_page_bytes());
}

static void *take(char **spare, size_t bytes) {
  *spare += bytes;
  return *spare - bytes;
}

/* A frame names neither its format nor its dictionary, which saves eight bytes a row. */
static bool prepare_packing(weir_codec_t *codec, const parts_t *parts, char **spare) {
  const ZSTD_CDict *tables = ZSTD_initStaticCDict(
      take(spare, parts->packing_tables), parts->packing_tables, codec->dictionary.data,
      codec->dictionary.bytes, ZSTD_dlm_byRef, ZSTD_dct_fullDict, SEARCH);
  ZSTD_CCtx *context = codec->context =
      ZSTD_initStaticCCtx(take(spare, parts->packing_context), parts->packing_context);
  return tables != NULL && context != NULL &&
         !ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_format, ZSTD_f_zstd1_magicless)) &&
         !ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_dictIDFlag, 0)) &&
         !ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_contentSizeFlag, 1)) &&
         !ZSTD_isError(ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, WINDOW_LOG)) &&
         !ZSTD_isError(ZSTD_CCtx_refCDict(context, tables));
}

static bool prepare_unpacking(weir_codec_t *codec, uint32_t lanes, const parts_t *parts,
                              char **spare) {
  codec->for_unpacking = ZSTD_initStaticDDict(
      take(spare, parts->unpacking_tables), parts->unpacking_tables, codec->dictionary.data,
      codec->dictionary.bytes, ZSTD_dlm_byRef, ZSTD_dct_fullDict);
  for (lane_t *lane = codec->lanes; lane < codec->lanes + lanes; lane++) {
    lane->context = ZSTD_initStaticDCtx(take(spare, parts->lane_context), parts->lane_context);
    if (lane->context == NULL ||
        ZSTD_isError(ZSTD_DCtx_setParameter(lane->context, ZSTD_d_format, ZSTD_f_zstd1_magicless)))
      return false;
  }
  return codec->for_unpacking != NULL;
}

weir_codec_t *weir_codec_create(const weir_dictionary_t *dictionary, uint32_t lanes) {
  const size_t bytes = (size_t)weir_codec_footprint(lanes);
  char *spare = weir_pages_map(bytes);
  if (spare == NULL) return NULL;
  const parts_t parts = parts_of(lanes);
  weir_codec_t *codec = take(&spare, parts.head);
  codec->mapped_bytes = bytes;
  codec->dictionary = *dictionary;
  if (prepare_packing(codec, &parts, &spare) && prepare_unpacking(codec, lanes, &parts, &spare))
    return codec;
  weir_codec_destroy(codec);
  return NULL;
}

void weir_codec_destroy(weir_codec_t *codec) {
  if (codec != NULL) (void)munmap(codec, codec->mapped_bytes);
}

const char *weir_codec_pack(weir_codec_t *codec, const char *value, size_t *bytes) {
  const size_t packed_bytes =
      ZSTD_compress2(codec->context, codec->packed, sizeof codec->packed, value, *bytes);
  if (ZSTD_isError(packed_bytes) || packed_bytes > *bytes - *bytes / LEAST_SAVING_DIVISOR)
    return NULL;
  *bytes = packed_bytes;
  return codec->packed;
}

char *weir_codec_lane_buffer(weir_codec_t *codec, uint32_t lane) {
  return codec->lanes[lane].buffer;
}

size_t weir_codec_value_bytes(const char *packed, size_t packed_bytes) {
  ZSTD_frameHeader header;
  const bool read =
      ZSTD_getFrameHeader_advanced(&header, packed, packed_bytes, ZSTD_f_zstd1_magicless) == 0;
  return read && header.frameContentSize <= WEIR_MOST_PACKABLE_BYTES
             ? (size_t)header.frameContentSize
             : 0;
}

bool weir_codec_unpack(weir_codec_t *codec, uint32_t lane, const char *packed, size_t packed_bytes,
                       char *value, size_t value_bytes) {
  return ZSTD_decompress_usingDDict(codec->lanes[lane].context, value, value_bytes, packed,
                                    packed_bytes, codec->for_unpacking) == value_bytes;
}
