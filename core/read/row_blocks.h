/* The fast path of the row scanner: plainly written rows of small numbers, 64 bytes at a time. */
#pragma once

#include "core/base/isa.h"
#include "core/model/rows.h"

/* So many bytes before the text must be readable. */
enum { ROW_BLOCKS_LOOK_BACK = 4 };

/* Starts just after a row, adds as many whole rows as it can, and returns where the last one ended. It
 * never reports an error: whatever it does not take is left to the general scanner. */
typedef const char *RowBlockScan(RowsBuilder *builder, const char *start, const char *end, bool bars);
SIMD_DECLARE(RowBlockScan, scan_row_blocks);
