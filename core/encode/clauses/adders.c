/* A sum as a binary number: the bits of its terms go into columns, which full adders reduce to one bit. */
#include "core/encode/clauses/sum.h"

enum { COLUMN_LIMIT = 120 };

typedef VEC(Lit) Column;

typedef struct {
    Arena *scratch;
    Column columns[COLUMN_LIMIT];
    __int128 offset;
} Adder;

static void add_literal(Adder *adder, Lit literal, __int128 weight) {
    if (weight < 0) {
        adder->offset += weight;
        weight = -weight;
        literal = -literal;
    }
    for (uint32_t b = 0; weight >> b; b++)
        if (weight >> b & 1)
            VEC_PUSH(adder->scratch, adder->columns[b], literal);
}

static void add_term(Encoder *encoder, Adder *adder, Term term) {
    if (term.var == NO_VAR) {
        add_literal(adder, term.literal, term.weight);
        return;
    }
    const Code *code = &encoder->codes[term.var];
    adder->offset += (__int128)term.weight * code_min(code);
    if (code->count == 2) {
        add_literal(adder, -index_at_most(encoder, term.var, code->root.low),
                    (__int128)term.weight * (code_max(code) - code_min(code)));
        return;
    }
    code_in_binary(encoder, term.var);
    for (uint32_t b = 0; b < code->bit_count; b++)
        add_literal(adder, code->bits[b], (__int128)term.weight * ((__int128)1 << b));
}

static void full_adder(Formula *formula, const Lit in[3], Lit sum, Lit carry) {
    for (int sign = -1; sign <= 1; sign += 2) {
        for (int i = 0; i < 3; i++) {
            Lit a = sign * in[i], b = sign * in[(i + 1) % 3], c = sign * in[(i + 2) % 3];
            CLAUSE(formula, -a, -b, sign * carry);
            CLAUSE(formula, -a, b, c, sign * sum);
            CLAUSE(formula, -a, sign * sum, sign * carry);
        }
        CLAUSE(formula, -sign * in[0], -sign * in[1], -sign * in[2], sign * sum);
    }
}

static Lit reduce_column(Formula *formula, Adder *adder, uint32_t b) {
    Column *column = &adder->columns[b];
    for (size_t next = 0; next + 1 < column->count; next += 3) {
        if (next + 2 == column->count)
            VEC_PUSH(adder->scratch, *column, LIT_FALSE);
        Lit sum = -formula_fresh(formula), carry = -formula_fresh(formula);
        full_adder(formula, column->items + next, sum, carry);
        VEC_PUSH(adder->scratch, *column, sum);
        VEC_PUSH(adder->scratch, adder->columns[b + 1], carry);
    }
    return column->count ? column->items[column->count - 1] : LIT_FALSE;
}

void require_sum_by_adders(Encoder *encoder, Arena *scratch, const Term *terms, size_t count,
                           SumBounds bounds) {
    Formula *formula = &encoder->formula;
    Adder *adder = NEW(scratch, Adder, 1);
    adder->scratch = scratch;
    for (size_t i = 0; i < count; i++)
        add_term(encoder, adder, terms[i]);
    Lit bits[COLUMN_LIMIT];
    uint32_t width = 0;
    for (uint32_t b = 0; b + 1 < COLUMN_LIMIT; b++)
        if ((bits[b] = reduce_column(formula, adder, b)) != LIT_FALSE)
            width = b + 1;
    Lit below = gate_at_most(formula, bits, width, bounds.low - adder->offset - 1);
    Lit above = -gate_at_most(formula, bits, width, bounds.high - adder->offset);
    CLAUSE(formula, -bounds.inside, -below);
    CLAUSE(formula, -bounds.inside, -above);
    CLAUSE(formula, -bounds.outside, below, above);
}
