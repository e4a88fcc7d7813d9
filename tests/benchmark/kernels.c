/* Times each table kernel in each instruction set, on random networks that use that kernel alone.
 * Every engine of one line makes the same decisions, so only the propagation differs. */
#include <stdio.h>
#include <time.h>

#include "core/engine/var.h"
#include "core/table/builders.h"
#include "core/table/kernel.h"
#include "tests/support/random_network.h"

typedef struct {
    const char *name;
    EngineBuilder *build;
    Kernel kernel; /* what `auto` gives these tables */
    int dives;
    NetworkShape shape;
} Case;

static const Case cases[] = {
    {"dense, 19 values", build_auto, KERNEL_CONFLICT_MASKS, 10000, {40, 443, 19, 19, 2, 2, 0.77, 0, 0, 0}},
    {"conflict masks, 40 values",
     build_auto,
     KERNEL_CONFLICT_MASKS,
     10000,
     {40, 443, 40, 40, 2, 2, 0.7, 0, 0, 0}},
    {"matrices, 200 values", build_auto, KERNEL_MATRIX, 3000, {30, 100, 200, 200, 2, 2, 0.15, 0, 0, 0}},
    {"ternary, 20 values", build_auto, KERNEL_TERNARY, 10000, {20, 60, 20, 20, 3, 3, 0.37, 0, 0, 0}},
    {"watched literals", build_auto, KERNEL_CLAUSE, 1000, {300, 3000, 2, 2, 4, 4, 0.96, 1, 0, 0}},
    {"one-word CT", build_auto, KERNEL_ONE_WORD, 10000, {100, 60, 4, 4, 4, 4, 0.18, 0, 0, 0}},
    {"CT and row scan, arity 7", build_auto, KERNEL_CT, 3000, {20, 18, 5, 5, 7, 7, 0.2, 0, 0, 0}},
    {"CT, arity 7", build_ct, KERNEL_CT, 3000, {20, 18, 5, 5, 7, 7, 0.2, 0, 0, 0}},
    {"short CT, arity 6", build_ct, KERNEL_CT, 3000, {20, 24, 5, 5, 6, 6, 0.3, 0, 1, 0}},
    {"negative CT, arity 5", build_ct, KERNEL_CT, 2000, {20, 40, 5, 5, 5, 5, 0.5, 1, 0, 0}},
    {"the same as allowed rows", build_auto, KERNEL_CT, 2000, {20, 40, 5, 5, 5, 5, 0.5, 1, 0, 0}},
    {"PW-CT, 20 values", build_pw_ct, KERNEL_TERNARY, 100, {20, 60, 20, 20, 3, 3, 0.37, 0, 0, 0}},
    {"STRFDE, 20 values", build_strfde, KERNEL_TERNARY, 100, {20, 60, 20, 20, 3, 3, 0.37, 0, 0, 0}},
    {"pair masks, 20 values", build_auto_fde, KERNEL_TERNARY, 2000, {20, 60, 20, 20, 3, 3, 0.37, 0, 0, 0}},
    {"row lists, arity 7", build_auto_fde, KERNEL_CT, 100, {20, 18, 5, 5, 7, 7, 0.2, 0, 0, 0}},
};

/* Assigns variables in turn until one fails, undoes it all, and again. CPU nanoseconds a decision. */
static double time_dives(Engine *engine, uint32_t variables, int dives) {
    Random random = {1};
    uint64_t decisions = 0;
    clock_t start = clock();
    for (int dive = 0; dive < dives; dive++) {
        Mark root = engine_mark(engine);
        uint64_t first = random_below(&random, variables);
        for (uint32_t i = 0; i < variables; i++) {
            Var x = (Var)((first + i) % variables);
            if (var_fixed(engine, x))
                continue;
            Index index =
                var_next(engine, x, (Index)random_below(&random, (uint64_t)var_high(engine, x) + 1) - 1);
            decisions++;
            engine_mark(engine);
            if (!var_assign(engine, x, index) || !engine_propagate(engine))
                break;
        }
        engine_undo(engine, root);
    }
    return 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / (double)decisions;
}

static const Network *network_for(Arena *arena, const Case *test) {
    Network *network = random_network(arena, &(Random){1}, &test->shape);
    Constraint *kept = NEW(arena, Constraint, network->constraint_count);
    uint32_t count = 0;
    for (uint32_t c = 0; c < network->constraint_count; c++)
        if (choose_kernel(&network->constraints[c]) == test->kernel)
            kept[count++] = network->constraints[c];
    network->constraints = kept;
    network->constraint_count = count;
    return network;
}

static void run_cases(void *root) {
    printf("| ns a decision | portable | avx2 | avx512 |\n| --- | ---: | ---: | ---: |\n");
    for (const Case *test = cases; test != cases + COUNT_OF(cases); test++) {
        Arena *arena = arena_child(root);
        const Network *network = network_for(arena, test);
        Cache *cache = cache_create(arena);
        printf("| %s |", test->name);
        for (Isa isa = 0; isa < ISA_COUNT; isa++) {
            Engine *engine = isa_available(isa) ? test->build(&(Setup){arena, cache, network, isa}) : NULL;
            if (engine && !engine_start(engine))
                job_fail(arena->job, STATUS_INTERNAL, 0, "the network for %s fails at the root", test->name);
            if (engine)
                printf(" %.0f |", time_dives(engine, network->variable_count, test->dives));
            else
                printf(" n/a |");
        }
        printf("\n");
        arena_destroy(arena);
    }
}

int main(void) {
    Job job = {0};
    Arena *arena = arena_create(&job);
    bool failed = !arena || job_run(&job, run_cases, arena) != STATUS_OK;
    arena_destroy(arena);
    if (failed)
        fprintf(stderr, "kernel_benchmark: %s\n", arena ? job.error.message : "out of memory");
    return failed;
}
