/* When a race is saved: periodically, on request, and when it ends. */
#pragma once

#include <stdbool.h>

struct Race;
typedef struct Checkpointer Checkpointer;

/* After race_prepare. Resumes the race if the file exists; one that cannot be used fails the race's job
 * and is left as it is. */
Checkpointer *checkpointer_open(struct Race *race, const char *path, double seconds);

/* A lane holds it off while it moves its tree or its team's cubes. */
void checkpointer_hold(Checkpointer *checkpointer, bool hold);

/* Any thread, between turns. A save that fails is a warning, and the previous file stays. */
void checkpointer_poll(Checkpointer *checkpointer);

/* After race_run: saves one last time. */
void checkpointer_close(Checkpointer *checkpointer);
