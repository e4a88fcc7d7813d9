#include "core/encode/clauses/constraints.h"
#include "core/encode/clauses/sum.h"
#include "core/model/globals.h"

/* Each value of the smaller factor makes the product linear. */
static void encode_product(Encoder *encoder, Var x, Var y, Var result) {
    bool swap = encoder->codes[x].count > encoder->codes[y].count;
    Var smaller = swap ? y : x, larger = swap ? x : y;
    const Code *code = &encoder->codes[smaller];
    EACH_INDEX (index, code)
        require_sum(encoder, (Term[]){{domain_value(code->domain, index), larger, 0}, {-1, result, 0}}, 2,
                    (SumBounds){0, 0, index_is(encoder, smaller, index), LIT_FALSE});
}

void encode_arithmetic(Encoder *encoder, Arena *scratch, const Constraint *constraint) {
    const Arithmetic *arithmetic = constraint->payload;
    Var x = constraint->scope[0], y = constraint->scope[1], result = constraint->scope[2];
    if (arithmetic->op == OP_MUL) {
        encode_product(encoder, x, y, result);
        return;
    }
    const Expr *operands[] = {expr_variable(scratch, 0), expr_variable(scratch, 1)};
    const Expr *expr = expr_apply(scratch, arithmetic->op, operands, 2);
    const Code *left = &encoder->codes[x], *right = &encoder->codes[y];
    EACH_INDEX (a, left)
        EACH_INDEX (b, right) {
            Value values[] = {domain_value(left->domain, a), domain_value(right->domain, b)}, value;
            bool defined = expr_evaluate(expr, values, &value) == EVAL_OK;
            Lit first = index_is(encoder, x, a), second = index_is(encoder, y, b);
            CLAUSE(&encoder->formula, -first, -second,
                   defined ? value_is(encoder, result, value) : LIT_FALSE);
        }
}
