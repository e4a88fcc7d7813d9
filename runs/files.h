/* Files and folders. Whatever goes wrong fails the job with STATUS_IO and names the path. */
#pragma once

#include <stdio.h>

#include "runs/subcommand.h"

/* Reports errno. */
_Noreturn void fail_on_path(Arena *arena, const char *path);

/* Keeps a descriptor until the arena is destroyed. A negative one fails as by fail_on_path. */
int own_descriptor(Arena *arena, int descriptor, const char *path);
/* All of a regular file, followed by a zero byte. */
char *read_whole(Arena *arena, int descriptor, const char *path, size_t *length);
/* False with errno set. */
bool write_whole(int descriptor, const char *bytes, size_t length);

/* The names in a folder, in an order that is the same in every locale. */
Strings list_folder(Arena *arena, const char *path);
void make_folders(Arena *arena, const char *path);
const char *join_path(Arena *arena, const char *folder, const char *name);

/* The file appears whole or not at all. */
void write_file(Arena *arena, const char *path, void (*print)(Arena *, FILE *, const void *context),
                const void *context);
