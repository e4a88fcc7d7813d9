#include "runs/generate/families.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/map.h"
#include "core/base/random.h"
#include "runs/subcommand.h"

/* Walking through all possible rows beats drawing and sorting when at least one in this many is kept. */
enum { DENSE_SHARE = 32, MOST_ARITY = 1000, MOST_DIGITS = 10 };

typedef struct {
    FILE *out;
    const Shape *shape;
    size_t arity;
    Random random;
} Generator;

double shape_space(const Shape *shape) {
    double space = 1;
    for (uint64_t i = 0; i < shape->arity && i < MOST_ARITY; i++)
        space *= (double)shape->domain;
    return space;
}

void shape_check(Arena *arena, const Shape *shape) {
    if (shape->arity > shape->variables || shape->arity > MOST_ARITY)
        FAIL_USAGE(arena, "the arity can be at most %d and at most the number of variables", MOST_ARITY);
    if ((double)shape->rows > shape_space(shape))
        FAIL_USAGE(arena, "a table of this arity and domain has at most %.0f rows", shape_space(shape));
    uint64_t scopes = 1;
    for (uint64_t i = 1; i <= shape->arity && scopes < shape->tables; i++)
        scopes = scopes * (shape->variables - shape->arity + i) / i;
    if (shape->tables > scopes)
        FAIL_USAGE(arena, "these variables have only %" PRIu64 " different scopes of this arity", scopes);
}

static void write_head(FILE *out, uint64_t variables, uint64_t domain) {
    fprintf(out,
            "<instance format=\"XCSP3\" type=\"CSP\">\n  <variables>\n    <array id=\"x\" size=\"[%" PRIu64
            "]\"> 0..%" PRIu64 " </array>\n  </variables>\n  <constraints>\n",
            variables, domain - 1);
}

static void open_table(FILE *out, const uint32_t *scope, size_t arity) {
    fputs("    <extension>\n      <list>", out);
    for (size_t i = 0; i < arity; i++)
        fprintf(out, " x[%" PRIu32 "]", scope[i]);
    fputs(" </list>\n      <supports> ", out);
}

static const char table_end[] = " </supports>\n    </extension>\n";
static const char instance_end[] = "  </constraints>\n</instance>\n";

static void write_row(const Generator *generator, const uint32_t *row) {
    char text[MOST_ARITY * (MOST_DIGITS + 1) + 1], *end = text + sizeof text, *at = end;
    for (size_t i = generator->arity; i--;) {
        *--at = i + 1 == generator->arity ? ')' : ',';
        uint32_t value = row[i];
        do
            *--at = (char)('0' + value % 10);
        while (value /= 10);
    }
    *--at = '(';
    if (generator->arity == 1) /* unary tables list bare values */
        *at = ' ', end--;
    fwrite(at, 1, (size_t)(end - at), generator->out);
}

static int compare_tuples(const void *a, const void *b, void *arity) {
    const uint32_t *left = a, *right = b;
    for (size_t i = 0; i < *(size_t *)arity; i++)
        if (left[i] != right[i])
            return left[i] < right[i] ? -1 : 1;
    return 0;
}

/* Keeps each row with the chance (rows still wanted) / (rows still to come). */
static void write_dense_rows(Arena *arena, Generator *generator, const uint32_t *planted) {
    const Shape *shape = generator->shape;
    uint32_t *row = NEW(arena, uint32_t, generator->arity);
    uint64_t space = (uint64_t)shape_space(shape);
    uint64_t to_come = space - (planted != NULL), wanted = shape->rows - (planted != NULL);
    while (space--) {
        if (planted && compare_tuples(row, planted, &generator->arity) == 0) {
            write_row(generator, row);
        } else if (random_below(&generator->random, to_come--) < wanted) {
            write_row(generator, row);
            wanted--;
        }
        for (size_t i = generator->arity; i-- && ++row[i] == shape->domain;)
            row[i] = 0;
    }
}

/* Draws rows, and draws again for those that came twice. */
static void write_sparse_rows(Arena *arena, Generator *generator, const uint32_t *planted) {
    size_t arity = generator->arity, wanted = generator->shape->rows, count = planted != NULL;
    size_t row_bytes = arity * sizeof(uint32_t);
    uint32_t *rows = arena_array(arena, wanted, row_bytes);
    if (planted)
        memcpy(rows, planted, row_bytes);
    while (count < wanted) {
        for (size_t i = count * arity; i < wanted * arity; i++)
            rows[i] = (uint32_t)random_below(&generator->random, generator->shape->domain);
        qsort_r(rows, wanted, row_bytes, compare_tuples, &arity);
        count = 1;
        for (size_t i = 1; i < wanted; i++)
            if (memcmp(rows + i * arity, rows + (count - 1) * arity, row_bytes) != 0)
                memmove(rows + count++ * arity, rows + i * arity, row_bytes);
    }
    for (size_t i = 0; i < wanted; i++)
        write_row(generator, rows + i * arity);
}

/* Floyd's sampling, into a sorted list. */
static void draw_scope(Generator *generator, uint32_t *scope) {
    for (size_t count = 0; count < generator->arity; count++) {
        uint32_t top = (uint32_t)(generator->shape->variables - generator->arity + count);
        uint32_t var = (uint32_t)random_below(&generator->random, top + UINT64_C(1));
        size_t place = 0;
        while (place < count && scope[place] < var)
            place++;
        if (place < count && scope[place] == var)
            var = top, place = count;
        memmove(scope + place + 1, scope + place, (count - place) * sizeof *scope);
        scope[place] = var;
    }
}

static uint32_t *draw_scopes(Arena *arena, Generator *generator) {
    size_t scope_bytes = generator->arity * sizeof(uint32_t), tables = generator->shape->tables;
    uint32_t *scopes = arena_array(arena, tables, scope_bytes);
    Map seen = {0};
    for (size_t count = 0; count < tables;) {
        uint32_t *scope = scopes + count * generator->arity;
        draw_scope(generator, scope);
        void **slot = map_slot(arena, &seen, scope, scope_bytes);
        count += !*slot;
        *slot = scope;
    }
    qsort_r(scopes, tables, scope_bytes, compare_tuples, &generator->arity);
    return scopes;
}

void write_random_tables(Arena *arena, FILE *out, const Shape *shape, uint64_t seed) {
    Generator generator = {out, shape, shape->arity, {mix64(seed)}};
    const uint32_t *scope = draw_scopes(arena, &generator);
    uint32_t *planted = shape->planted ? NEW(arena, uint32_t, shape->arity) : NULL;
    uint64_t solution_seed = random_next(&generator.random);
    write_head(out, shape->variables, shape->domain);
    for (size_t table = 0; table < shape->tables && !ferror(out); table++, scope += shape->arity) {
        for (size_t i = 0; planted && i < shape->arity; i++)
            planted[i] = (uint32_t)random_below(&(Random){mix64(solution_seed + scope[i])}, shape->domain);
        Arena *scratch = arena_child(arena);
        open_table(out, scope, shape->arity);
        if (shape_space(shape) <= (double)shape->rows * DENSE_SHARE)
            write_dense_rows(scratch, &generator, planted);
        else
            write_sparse_rows(scratch, &generator, planted);
        fputs(table_end, out);
        arena_destroy(scratch);
    }
    fputs(instance_end, out);
}

static void write_parity(FILE *out, uint32_t a, uint32_t b, uint32_t c, bool odd) {
    open_table(out, (uint32_t[]){a, b, c}, 3);
    fprintf(out, "%s%s", odd ? "(0,0,1)(0,1,0)(1,0,0)(1,1,1)" : "(0,0,0)(0,1,1)(1,0,1)(1,1,0)", table_end);
}

/* Every variable is in two constraints, so all of them together have even parity; an odd number of
 * the constraints ask for odd. The numbering is that of the published files. */
void write_dubois(FILE *out, uint32_t n) {
    write_head(out, UINT64_C(3) * n, 2);
    write_parity(out, 2 * n - 2, 2 * n - 1, 0, true);
    for (uint32_t i = 0; i < n - 2; i++)
        write_parity(out, i, 2 * n + i, i + 1, true);
    for (uint32_t i = n - 2; i < n; i++)
        write_parity(out, i, 3 * n - 2, 3 * n - 1, true);
    for (uint32_t i = n; i < 2 * n - 2; i++)
        write_parity(out, i, 4 * n - 3 - i, i - 1, true);
    write_parity(out, 2 * n - 2, 2 * n - 1, 2 * n - 3, false);
    fputs(instance_end, out);
}
