/* The row cache's two hands in a miniature, where the array of nodes stands for the arena. */
#ifndef WEIR_MODEL_MINIATURE_ROWS_H
#define WEIR_MODEL_MINIATURE_ROWS_H

#include "model/curves/miniature_nodes.h"

weir_ruling_t weir_miniature_rows_judge(weir_miniature_t *cache, uint32_t id, uint32_t bytes);
/* Requires that `id` is not cached, and that `bytes` is within the capacity. */
void weir_miniature_rows_add(weir_miniature_t *cache, uint32_t id, uint32_t bytes,
                             weir_ruling_t ruling);
void weir_miniature_rows_make_room(weir_miniature_t *cache, uint32_t bytes);

#endif
