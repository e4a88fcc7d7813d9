/* What can be told of an expression without evaluating it. */
#include "core/encode/lower/lowering.h"

typedef __int128 Wide;

static Interval checked(const Lowering *lw, Wide low, Wide high) {
    if (low < -VALUE_LIMIT || high > VALUE_LIMIT)
        refuse_overflow(lw);
    return (Interval){(Value)low, (Value)high};
}

static Interval magnitude(Interval a) {
    return (Interval){MAX(0, MAX(a.low, -a.high)), MAX(-a.low, a.high)};
}

static Interval product(const Lowering *lw, Interval a, Interval b) {
    Wide p = (Wide)a.low * b.low, q = (Wide)a.low * b.high, r = (Wide)a.high * b.low,
         s = (Wide)a.high * b.high;
    return checked(lw, MIN(MIN(p, q), MIN(r, s)), MAX(MAX(p, q), MAX(r, s)));
}

static Interval quotient(Interval a, Interval b) {
    Value most = magnitude(a).high;
    if (b.low < 0)
        return (Interval){-most, most};
    Value least_divisor = MAX(b.low, 1), greatest_divisor = MAX(b.high, 1);
    return (Interval){a.low / (a.low < 0 ? least_divisor : greatest_divisor),
                      a.high / (a.high < 0 ? greatest_divisor : least_divisor)};
}

static Interval power(const Lowering *lw, Interval base, Interval exponent) {
    Value factor = magnitude(base).high, most = 1;
    for (Value i = 0; factor > 1 && i < exponent.high; i++)
        most = checked(lw, 0, (Wide)most * factor).high;
    return (Interval){base.low < 0 ? -most : 0, most};
}

static Interval combine(const Lowering *lw, Op op, Interval a, Interval b) {
    switch (op) {
    case OP_ADD:
        return checked(lw, (Wide)a.low + b.low, (Wide)a.high + b.high);
    case OP_SUB:
        return checked(lw, (Wide)a.low - b.high, (Wide)a.high - b.low);
    case OP_DIST:
        return magnitude(combine(lw, OP_SUB, a, b));
    case OP_MUL:
        return product(lw, a, b);
    case OP_DIV:
        return quotient(a, b);
    case OP_MOD: {
        Value most = MAX(magnitude(b).high - 1, 0);
        return (Interval){MAX(MIN(a.low, 0), -most), MIN(MAX(a.high, 0), most)};
    }
    case OP_POW:
        return power(lw, a, b);
    case OP_MIN:
        return (Interval){MIN(a.low, b.low), MIN(a.high, b.high)};
    case OP_MAX:
        return (Interval){MAX(a.low, b.low), MAX(a.high, b.high)};
    default:
        return (Interval){0, 1};
    }
}

Interval range_of(Lowering *lw, const Expr *expr) {
    if (expr->op == OP_CONSTANT)
        return checked(lw, expr->value, expr->value);
    if (expr->op == OP_VARIABLE)
        return (Interval){domain_min(domain_of(lw, expr->var)), domain_max(domain_of(lw, expr->var))};
    Interval a = range_of(lw, expr->args[0]);
    switch (expr->op) {
    case OP_NEG:
        return (Interval){-a.high, -a.low};
    case OP_ABS:
        return magnitude(a);
    case OP_SQR:
        return product(lw, magnitude(a), magnitude(a));
    case OP_IF: {
        Interval yes = range_of(lw, expr->args[1]), no = range_of(lw, expr->args[2]);
        return (Interval){MIN(yes.low, no.low), MAX(yes.high, no.high)};
    }
    default:
        for (uint32_t i = 1; i < expr->count; i++)
            a = combine(lw, expr->op, a, range_of(lw, expr->args[i]));
        return expr->op >= OP_LT ? (Interval){0, 1} : a;
    }
}

static const Expr *both(Lowering *lw, const Expr *a, const Expr *b) {
    return a && b ? apply2(lw, OP_AND, a, b) : a ? a : b;
}

static const Expr *unless(Lowering *lw, const Expr *skipped, const Expr *needed) {
    return needed ? apply2(lw, OP_OR, skipped, needed) : NULL;
}

static const Expr *own_condition(Lowering *lw, const Expr *expr) {
    if (expr->op != OP_DIV && expr->op != OP_MOD && expr->op != OP_POW)
        return NULL;
    Interval second = range_of(lw, expr->args[1]);
    if (expr->op == OP_POW ? second.low >= 0 : magnitude(second).low > 0)
        return NULL;
    return apply2(lw, expr->op == OP_POW ? OP_GE : OP_NE, expr->args[1], number(lw, 0));
}

const Expr *definedness(Lowering *lw, const Expr *expr) {
    if (!expr->count)
        return NULL;
    const Expr *const *args = expr->args;
    if (expr->op == OP_IF) {
        const Expr *yes = definedness(lw, args[1]);
        yes = yes ? unless(lw, negation(lw, args[0]), yes) : NULL;
        return both(lw, definedness(lw, args[0]),
                    both(lw, yes, unless(lw, args[0], definedness(lw, args[2]))));
    }
    bool lazy = expr->op == OP_AND || expr->op == OP_OR || expr->op == OP_IMP;
    ExprList needs = {0};
    for (uint32_t i = 0; i < expr->count; i++) {
        const Expr *need = definedness(lw, args[i]);
        if (need && lazy && i) {
            const Expr *before = apply(lw, expr->op == OP_OR ? OP_OR : OP_AND, args, i);
            need = unless(lw, expr->op == OP_OR ? before : negation(lw, before), need);
        }
        if (need)
            APPEND(lw, needs, need);
    }
    return both(lw, needs.count ? apply(lw, OP_AND, needs.items, needs.count) : NULL,
                own_condition(lw, expr));
}
