/* What a comparison shows on standard error while it runs. One thread at a time uses it. */
#pragma once

#include "runs/results/record.h"

typedef struct {
    size_t total, done;
    size_t jobs;
    double timeout;
    bool on_terminal, verbose;
    /* Of this process's runs, for the estimate: */
    size_t timed;
    double timed_seconds;
} Progress;

/* The bar with the time left, on a terminal only. */
void progress_draw(const Progress *progress);
void progress_erase(const Progress *progress);
/* Counts a run. It gets a line when it went wrong, or with --verbose. */
void progress_add(Progress *progress, const Record *record);
