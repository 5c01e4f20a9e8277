#include "model/curves/written.h"

#include <stdlib.h>
#include <string.h>

void weir_written_clear(weir_written_t *written) {
  free(written->memtable);
  weir_estimator_destroy(written->admitting);
  *written = (weir_written_t){NULL, NULL};
}

uint64_t weir_written_footprint(const weir_written_t *written) {
  return (written->memtable != NULL ? sizeof *written->memtable : 0) +
         (written->admitting != NULL ? weir_estimator_footprint(written->admitting) : 0);
}

/* If memory runs out, the model does without until the next write. */
static void note_write(weir_written_t *written, const weir_estimator_t *rows, bool may_admit,
                       uint32_t id) {
  if (written->memtable == NULL) written->memtable = calloc(1, sizeof *written->memtable);
  if (written->memtable != NULL) weir_memtable_add(written->memtable, id);
  if (written->admitting == NULL && may_admit)
    written->admitting = weir_estimator_admitting_writes(rows);
}

bool weir_written_observe(weir_written_t *written, weir_estimator_t *rows, bool may_admit,
                          const weir_sample_t *samples, size_t count) {
  bool changed = false;
  for (size_t i = 0; i < count; i++) {
    weir_sample_t sample = samples[i];
    weir_memtable_t *memtable = written->memtable;
    if (sample.kind == WEIR_SAMPLE_FLUSH) {
      if (memtable != NULL) memset(memtable, 0, sizeof *memtable);
      continue;
    }
    if (sample.kind == WEIR_SAMPLE_WRITE || sample.kind == WEIR_SAMPLE_DELETE) {
      note_write(written, rows, may_admit, sample.id);
    } else if (sample.kind == WEIR_SAMPLE_ACCESS && memtable != NULL &&
               weir_memtable_has(memtable, sample.id)) {
      sample.kind = WEIR_SAMPLE_MEMTABLE_ACCESS;
    }
    changed |= weir_estimator_observe(rows, &sample, 1);
    if (written->admitting != NULL)
      changed |= weir_estimator_observe(written->admitting, &sample, 1);
  }
  if (written->admitting != NULL) weir_estimator_share_rate(rows, written->admitting);
  return changed;
}
