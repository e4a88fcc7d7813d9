/* Hands the runs of a comparison to pinned workers and logs their results. */
#pragma once

#include "runs/compare/instances.h"
#include "runs/compare/process.h"
#include "runs/compare/solvers.h"
#include "runs/results/folder.h"
#include "topology/topology.h"

typedef struct {
    Instances instances;
    Solvers solvers;
    Limits limits;
    uint32_t jobs;
    bool pin, drop_beaten, verbose;
    ResultLog log;
    Record blank; /* what all records of this process share */
} Plan;

typedef struct Schedule Schedule;

/* Leaves out the runs that `earlier` holds, and keeps no pointer into it. */
Schedule *schedule_create(Arena *arena, const Plan *plan, Records earlier);
/* Returns how many results it added. */
size_t schedule_run(Arena *arena, Schedule *schedule, const Topology *topology);
