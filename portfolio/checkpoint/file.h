/* Reading a whole file, and replacing one so that a crash or a full disk leaves the old contents. */
#pragma once

#include "portfolio/checkpoint/format.h"

/* False when there is no such file. Other trouble fails with STATUS_IO. */
bool file_read_whole(Arena *arena, const char *path, Bytes *bytes);

/* Writes PATH.partial, syncs it and renames it. Fails with STATUS_IO. */
void file_replace(Arena *arena, const char *path, const Bytes *bytes);
