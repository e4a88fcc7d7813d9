/* The folder of a comparison. Every process appends to a file of its own, results*.jsonl, because
 * appending to one file from several machines is not safe on network file systems. */
#pragma once

#include "runs/results/record.h"

/* From all the files. `torn` counts those whose last line was cut short. */
Records folder_read(Arena *arena, const char *folder, size_t *torn);

typedef struct {
    int descriptor;
    const char *path;
} ResultLog;

/* Locks the file for as long as the arena lives, cuts off a torn line and reads all the files into
 * `records`, which live in `record_arena`. */
ResultLog log_open(Arena *arena, const char *folder, const char *name, Arena *record_arena, Records *records);
/* One thread at a time. False with errno set. */
bool log_append(const ResultLog *log, const char *line);
