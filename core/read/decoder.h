/* Turns a source into UTF-8, going by its byte-order mark or XML declaration. Unmarked bytes that are not
 * UTF-8 are taken as Latin-1: that keeps different names different, and numbers are ASCII anyway. */
#pragma once

#include "core/read/source.h"

typedef struct Decoder Decoder;

Decoder *decoder_create(Arena *arena, Source *source);
/* Empty at the end; valid until the next call. */
Text decoder_next(Decoder *decoder);
/* Makes `rest`, a tail of the last piece, the next piece. */
void decoder_put_back(Decoder *decoder, Text rest);
