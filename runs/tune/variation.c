#include "runs/tune/variation.h"

#include <string.h>

#include "portfolio/config.h"

/* A name without `=` replaces the method. The last ones matter only with an objective. */
static const char *const changes[] = {"auto",
                                      "ct",
                                      "adaptive",
                                      "auto-fde",
                                      "learn",
                                      "learn-fde",
                                      "var=dom/ddeg",
                                      "var=dom/wdeg",
                                      "var=cacd",
                                      "var=chs",
                                      "var=frba",
                                      "var=pick",
                                      "val=min",
                                      "val=max",
                                      "val=random",
                                      "val=saved",
                                      "val=promise",
                                      "restarts=none",
                                      "restarts=luby",
                                      "restarts=geometric",
                                      "lc=0",
                                      "lc=1",
                                      "lc=3",
                                      "strategy=mixed",
                                      "strategy=focused",
                                      "strategy=stable",
                                      "strategy=domains",
                                      "strategy=order",
                                      "presolve=on",
                                      "presolve=off",
                                      "lp=on",
                                      "lp=off",
                                      "val=best",
                                      "lns=on",
                                      "lns=off",
                                      "strategy=probing",
                                      "strategy=cores",
                                      "strategy=relaxation"};
enum { OPTIMISING_CHANGES = 6 };

typedef struct {
    Arena *arena;
    const char *spec;
} Spelling;

static void spell_out(void *context) {
    Spelling *spelling = context;
    Config config = config_parse(spelling->arena->job, spelling->spec);
    spelling->spec = config_format(spelling->arena, &config);
}

/* With every setting, or NULL when it is no config. */
static const char *spec_in_full(Arena *arena, const char *spec) {
    Spelling spelling = {arena, spec};
    Status status = job_run(arena->job, spell_out, &spelling);
    if (status != STATUS_OK && status != STATUS_BAD_OPTION)
        job_raise(arena->job, &arena->job->error);
    return status == STATUS_OK ? spelling.spec : NULL;
}

const char *spec_shortest(Arena *arena, const char *spec) {
    Config config = config_parse(arena->job, spec);
    const char *full = config_format(arena, &config);
    spec = full;
    for (size_t at = strcspn(spec, ","); spec[at];) {
        size_t end = at + 1 + strcspn(spec + at + 1, ",");
        const char *shorter = arena_format(arena, "%.*s%s", (int)at, spec, spec + end);
        const char *meaning = spec_in_full(arena, shorter);
        if (meaning && strcmp(meaning, full) == 0)
            spec = shorter;
        else
            at = end;
    }
    return spec;
}

const char *spec_with(Arena *arena, const char *spec, const char *setting) {
    const char *changed = strchr(setting, '=')
                              ? arena_format(arena, "%s,%s", spec, setting)
                              : arena_format(arena, "%s%s", setting, spec + strcspn(spec, ","));
    return spec_in_full(arena, changed) ? spec_shortest(arena, changed) : spec;
}

const char *spec_vary(Arena *arena, Random *random, const char *spec, Strings known, bool optimising) {
    const char *chosen = NULL;
    for (size_t i = 0, fresh = 0; i < COUNT_OF(changes) - (optimising ? 0 : OPTIMISING_CHANGES); i++) {
        const char *variation = spec_with(arena, spec, changes[i]);
        bool is_known = strcmp(variation, spec) == 0;
        for (size_t k = 0; k < known.count; k++)
            is_known |= strcmp(variation, known.items[k]) == 0;
        if (!is_known && random_below(random, ++fresh) == 0)
            chosen = variation;
    }
    return chosen;
}
