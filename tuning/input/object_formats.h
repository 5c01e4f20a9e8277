/* Traces of plain objects: oracleGeneral, vscsi, csv and txt. */
#ifndef WEIR_TUNING_INPUT_OBJECT_FORMATS_H
#define WEIR_TUNING_INPUT_OBJECT_FORMATS_H

#include "tuning/input/format.h"

enum { ORACLE_BYTES = 24 }; /* A record of oracleGeneral. */

extern const trace_format_t ORACLE_GENERAL_FORMAT, VSCSI_FORMAT, CSV_FORMAT, TXT_FORMAT;

#endif
