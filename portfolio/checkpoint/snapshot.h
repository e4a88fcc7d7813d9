/* Between a race and its checkpoint. */
#pragma once

#include "portfolio/checkpoint/format.h"
#include "portfolio/race/race.h"

/* No tree may be running. `earlier` is the checkpoint that the race began from, or NULL. False when no
 * team is left whose place is known. */
bool snapshot_take(Arena *arena, Race *race, const Checkpoint *earlier, Checkpoint *checkpoint);

/* After race_prepare. Fails with STATUS_BAD_INPUT when it belongs to another instance or question. */
void snapshot_restore(Race *race, const Checkpoint *checkpoint);

SavedAim snapshot_aim(const Race *race);
uint64_t snapshot_helper_hash(const Race *race);
