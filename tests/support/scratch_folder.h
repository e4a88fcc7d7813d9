#pragma once

#include "core/base/arena.h"

/* A new temporary folder, removed with all it holds when the arena is destroyed. */
const char *scratch_folder(Arena *arena);
/* Writes folder/name, making the folders on the way, and returns its path. */
const char *scratch_file(Arena *arena, const char *folder, const char *name, const char *text);
