/* A config is a propagator and search settings, written PROPAGATOR[,key=value...]. */
#pragma once

#include "core/engine/engine.h"
#include "search/settings.h"

/* Lanes of different kinds share no propagation code for tables, which is what --confirm asks for. */
typedef enum { KIND_AUTO, KIND_CT, KIND_PAIRWISE, KIND_SAT } LaneKind;

typedef struct {
    const char *name, *help;
    EngineBuilder *build; /* NULL for sat */
    LaneKind kind;
} PropagatorInfo;

/* NULL past the last. */
const PropagatorInfo *propagator_at(size_t index);

typedef struct {
    const PropagatorInfo *propagator;
    SearchSettings search;
    bool presolve; /* runs on the presolved network */
    bool split;    /* other threads may take subtrees from it */
} Config;

typedef VEC(Config) Configs;

/* Fails with STATUS_BAD_OPTION, listing the valid names. */
Config config_parse(Job *job, const char *spec);
/* Parses back to the same config. */
const char *config_format(Arena *arena, const Config *config);

/* Appends `paper` or the lines of a file; `default` appends nothing. */
void portfolio_append(Arena *arena, Configs *configs, const char *name_or_path);
