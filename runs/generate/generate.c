#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "runs/commands.h"
#include "runs/files.h"
#include "runs/generate/families.h"

enum { MOST_DUBOIS = 1000000 };

typedef struct {
    const char *name;
    Shape shape;
} Series;

static const Series published[] = {
    {"rand-2-40-19", {2, 40, 19, 443, 278, false}},
    {"rand-3-20-20", {3, 20, 20, 60, 2944, false}},
    {"rand-3-20-20-fcd", {3, 20, 20, 60, 2944, true}},
    {"rand-3-24-24", {3, 24, 24, 76, 5087, false}},
    {"rand-5-12-12", {5, 12, 12, 200, 12442, false}},
    {"rand-8-20-5", {8, 20, 5, 18, 78125, false}},
    {"rand-10-20-10", {10, 20, 10, 5, 10000, false}},
    {"rand-10-60-20", {10, 60, 20, 30, 51200, false}},
    {NULL, {0}},
};

typedef struct {
    Shape shape; /* zeros where the series decides */
    double tightness;
    uint64_t seed, count;
    const char *out;
} Options;

typedef struct {
    Shape shape;
    uint64_t seed;
    uint32_t dubois; /* its size, or 0 for random tables */
} Recipe;

static const Flag flags[] = {
    {"seed", "N", FLAG_NUMBER, offsetof(Options, seed), "which instance of the series (default: 1)"},
    {"out", "DIR", FLAG_TEXT, offsetof(Options, out), "write into this folder, not to standard output"},
    {"count", "N", FLAG_COUNT, offsetof(Options, count), "with --out: this many seeds, or sizes of dubois"},
    {"arity", "N", FLAG_COUNT, offsetof(Options, shape.arity), "variables in each table"},
    {"variables", "N", FLAG_COUNT, offsetof(Options, shape.variables), "variables in the instance"},
    {"domain", "N", FLAG_COUNT, offsetof(Options, shape.domain), "values of each variable"},
    {"tables", "N", FLAG_COUNT, offsetof(Options, shape.tables), "tables, each on a different scope"},
    {"rows", "N", FLAG_COUNT, offsetof(Options, shape.rows), "allowed rows in each table"},
    {"tightness", "T", FLAG_REAL, offsetof(Options, tightness), "in place of --rows: the share forbidden"},
    {"planted", NULL, FLAG_SWITCH, offsetof(Options, shape.planted), "hide a solution in the tables"},
    {0},
};

static void list_series(void) {
    puts("\nSeries:");
    for (const Series *series = published; series->name; series++) {
        const Shape *shape = &series->shape;
        printf("  %-26s  %" PRIu64 " tables of %" PRIu64 " rows%s\n", series->name, shape->tables,
               shape->rows, shape->planted ? ", planted" : "");
    }
    printf("  %-26s  %s\n  %-26s  %s\n", "rand",
           "any shape, by --arity, --variables, --domain, --tables, --rows", "dubois-N",
           "2N parity constraints on 3N variables, with no solution");
}

static Shape series_shape(Arena *arena, const char *name) {
    const char *valid = "";
    for (const Series *series = published; series->name; series++) {
        if (strcmp(series->name, name) == 0)
            return series->shape;
        valid = arena_format(arena, "%s%s, ", valid, series->name);
    }
    if (strcmp(name, "rand") != 0)
        FAIL_USAGE(arena, "unknown series '%s'; the valid ones are %srand and dubois-N", name, valid);
    return (Shape){0};
}

static uint64_t parameter(Arena *arena, const char *flag, uint64_t given, uint64_t of_series) {
    if (!given && !of_series)
        FAIL_USAGE(arena, "rand needs --%s", flag);
    return given ? given : of_series;
}

static uint64_t rows_at_tightness(Arena *arena, const Options *options, const Shape *shape) {
    double rows = round((1 - options->tightness) * shape_space(shape));
    if (options->shape.rows)
        FAIL_USAGE(arena, "give either --rows or --tightness");
    if (!(rows >= 1 && rows <= INT32_MAX))
        FAIL_USAGE(arena, "--tightness must be below 1 and leave from 1 to %d rows", INT32_MAX);
    return (uint64_t)rows;
}

static Shape chosen_shape(Arena *arena, const Options *options, const char *name) {
    const Shape *given = &options->shape;
    Shape shape = series_shape(arena, name);
    shape.arity = parameter(arena, "arity", given->arity, shape.arity);
    shape.variables = parameter(arena, "variables", given->variables, shape.variables);
    shape.domain = parameter(arena, "domain", given->domain, shape.domain);
    shape.tables = parameter(arena, "tables", given->tables, shape.tables);
    shape.rows = options->tightness > 0 ? rows_at_tightness(arena, options, &shape)
                                        : parameter(arena, "rows", given->rows, shape.rows);
    shape.planted |= given->planted;
    shape_check(arena, &shape);
    return shape;
}

static bool has_parameters(const Options *options) {
    const Shape *shape = &options->shape;
    return shape->arity || shape->variables || shape->domain || shape->tables || shape->rows ||
           shape->planted || options->tightness > 0;
}

static uint32_t dubois_size(Arena *arena, const Options *options, const char *suffix) {
    uint64_t size;
    if (*suffix++ != '-' || !scan_number(&suffix, &size) || *suffix || size < LEAST_DUBOIS ||
        size > MOST_DUBOIS || size + options->count - 1 > MOST_DUBOIS)
        FAIL_USAGE(arena, "write dubois-N, with N from %d to %d", LEAST_DUBOIS, MOST_DUBOIS);
    if (has_parameters(options))
        FAIL_USAGE(arena, "dubois has no parameter but its size");
    return (uint32_t)size;
}

static void print_instance(Arena *arena, FILE *out, const void *context) {
    const Recipe *recipe = context;
    if (recipe->dubois)
        write_dubois(out, recipe->dubois);
    else
        write_random_tables(arena, out, &recipe->shape, recipe->seed);
}

/* The name says all that the content depends on, so only an equal file is ever replaced. */
static const char *file_name(Arena *arena, const Options *options, const char *series, const Recipe *recipe) {
    const Shape *shape = &recipe->shape;
    if (recipe->dubois)
        return arena_format(arena, "dubois-%03" PRIu32 ".xml", recipe->dubois);
    if (has_parameters(options))
        series = arena_format(arena, "rand-%" PRIu64 "-%" PRIu64 "-%" PRIu64 "-%" PRIu64 "-%" PRIu64 "%s",
                              shape->arity, shape->variables, shape->domain, shape->tables, shape->rows,
                              shape->planted ? "-fcd" : "");
    return arena_format(arena, "%s-s%" PRIu64 ".xml", series, recipe->seed);
}

static void generate(Arena *arena, void *context, Strings operands) {
    const Options *options = context;
    const char *series = operands.items[0];
    Recipe recipe = {.seed = options->seed};
    if (strncmp(series, "dubois", strlen("dubois")) == 0)
        recipe.dubois = dubois_size(arena, options, series + strlen("dubois"));
    else
        recipe.shape = chosen_shape(arena, options, series);
    if (!options->out) {
        if (options->count > 1)
            FAIL_USAGE(arena, "--count needs --out");
        print_instance(arena, stdout, &recipe);
        return;
    }
    make_folders(arena, options->out);
    for (uint64_t i = 0; i<options->count; i++, recipe.seed++, recipe.dubois += recipe.dubois> 0)
        write_file(arena, join_path(arena, options->out, file_name(arena, options, series, &recipe)),
                   print_instance, &recipe);
}

int generate_main(int argc, char **argv) {
    static const Subcommand subcommand = {
        "generate",
        "SERIES",
        "Writes an XCSP3 instance. The random series, named rand-ARITY-VARIABLES-DOMAIN, are fresh draws\n"
        "with the parameters of the published ones; options override those. A seed gives the same file on\n"
        "every machine.",
        flags,
        list_series,
        generate};
    return subcommand_main(&subcommand, &(Options){.seed = 1, .count = 1}, argc, argv);
}
