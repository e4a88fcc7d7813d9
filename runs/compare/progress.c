#include "runs/compare/progress.h"

#include <math.h>
#include <stdio.h>

enum { BAR_WIDTH = 30 };

void progress_draw(const Progress *progress) {
    if (!progress->on_terminal || !progress->total)
        return;
    char bar[BAR_WIDTH + 1] = "";
    for (size_t i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < BAR_WIDTH * progress->done / progress->total ? '#' : '-';
    double each = progress->timed ? progress->timed_seconds / (double)progress->timed : progress->timeout;
    double left = ceil(each * ceil((double)(progress->total - progress->done) / (double)progress->jobs));
    fprintf(stderr, "\r[%s] %zu/%zu runs, %s %.0f:%02.0f:%02.0f left\x1b[K", bar, progress->done,
            progress->total, progress->timed ? "about" : "at most", floor(left / 3600),
            fmod(floor(left / 60), 60), fmod(left, 60));
}

void progress_erase(const Progress *progress) {
    if (progress->on_terminal)
        fputs("\r\x1b[K", stderr);
}

void progress_add(Progress *progress, const Record *record) {
    progress->done++;
    progress->timed++;
    progress->timed_seconds += record->wall_seconds;
    if (progress->verbose || record->outcome == OUTCOME_CRASH || record->outcome == OUTCOME_INVALID) {
        progress_erase(progress);
        fprintf(stderr, "[%zu/%zu] %s, %s: %s after %.3f s%s%s\n", progress->done, progress->total,
                record->instance, record->solver, outcome_names[record->outcome], record_seconds(record),
                *record->detail ? ": " : "", record->detail);
    }
    progress_draw(progress);
}
