/* gzip through zlib, because libarchive skips its checksum and so would pass a damaged file. */
#pragma once

#include "core/read/source.h"

typedef struct Gzip Gzip;

/* `next_compressed` gives an empty piece at the end. */
Gzip *gzip_create(Arena *arena, Text (*next_compressed)(void *context), void *context);
/* Empty at the end; valid until the next call. */
Text gzip_next(Gzip *gzip);
