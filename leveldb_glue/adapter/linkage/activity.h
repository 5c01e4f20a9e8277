/* Tells `weir run` that a database is under Weir. */
#ifndef WEIR_GLUE_ACTIVITY_H
#define WEIR_GLUE_ACTIVITY_H

#ifdef __cplusplus
extern "C" {
#endif

/* Names an empty file. The first process to open a database under Weir writes a byte to it. */
#define WEIR_ACTIVITY_VARIABLE "WEIR_RUN_MARK"

void weir_report_active(void);

#ifdef __cplusplus
}
#endif

#endif
