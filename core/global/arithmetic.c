/* Products, quotients, remainders and powers, on bounds. */
#include <math.h>
#include <stdlib.h>

#include "core/global/posts.h"

#define NOTHING ((Interval){VALUE_LIMIT, -VALUE_LIMIT})

static Interval including(Interval hull, Value low, Value high) {
    return (Interval){MIN(hull.low, low), MAX(hull.high, high)};
}

static bool keep(Engine *engine, Var x, Interval bounds) {
    return value_within(engine, x, bounds.low, bounds.high);
}

static Value magnitude(Interval a) {
    return MAX(-a.low, a.high);
}

static bool spans_zero(Interval a) {
    return a.low <= 0 && a.high >= 0;
}

/* Saturates just outside every domain. */
static Value times(Value a, Value b) {
    __int128 product = (__int128)a * b;
    return (Value)MAX(MIN(product, VALUE_LIMIT + 1), -VALUE_LIMIT - 1);
}

static Interval products(Interval a, Interval b) {
    Value p = times(a.low, b.low), q = times(a.low, b.high), r = times(a.high, b.low),
          s = times(a.high, b.high);
    return (Interval){MIN(MIN(p, q), MIN(r, s)), MAX(MAX(p, q), MAX(r, s))};
}

/* Bounds on a / b for b other than 0: of the quotients rounded towards zero, or of the `exact` ones. */
static Interval quotients(Interval a, Interval b, bool exact) {
    Value divisors[] = {b.low, b.high, -1, 1};
    Interval hull = NOTHING;
    for (size_t i = 0; i < 2 * COUNT_OF(divisors); i++) {
        Value top = i % 2 ? a.high : a.low, bottom = divisors[i / 2];
        if (!bottom || bottom < b.low || bottom > b.high)
            continue;
        Value quotient = top / bottom;
        bool inexact = exact && top % bottom, negative = (top < 0) != (bottom < 0);
        hull = including(hull, quotient + (inexact && !negative), quotient - (inexact && negative));
    }
    return hull;
}

static bool keep_factor(Engine *engine, Var x, Var other, Var product) {
    Interval y = value_bounds(engine, other), z = value_bounds(engine, product);
    if (spans_zero(z) && spans_zero(y))
        return true;
    return keep(engine, x, quotients(z, y, true)) && (spans_zero(z) || value_remove(engine, x, 0));
}

static Value square_root(Value square) {
    Value root = (Value)sqrt((double)square);
    while (root * root > square)
        root--;
    while ((root + 1) * (root + 1) <= square)
        root++;
    return root;
}

static bool square(Engine *engine, Var x, Var z) {
    Interval a = value_bounds(engine, x);
    Value nearest = MAX(0, MAX(a.low, -a.high));
    if (!value_within(engine, z, times(nearest, nearest), times(magnitude(a), magnitude(a))))
        return false;
    Interval c = value_bounds(engine, z);
    Value most = square_root(c.high), least = c.low ? square_root(c.low - 1) + 1 : 0;
    return value_within(engine, x, a.low > -least ? least : -most, a.high < least ? -least : most);
}

static bool multiply(Engine *engine, Var x, Var y, Var z) {
    if (x == y)
        return square(engine, x, z);
    return keep(engine, z, products(value_bounds(engine, x), value_bounds(engine, y))) &&
           keep_factor(engine, x, y, z) && keep_factor(engine, y, x, z);
}

static bool divide(Engine *engine, Var x, Var y, Var z) {
    Interval a = value_bounds(engine, x), b = value_bounds(engine, y);
    if (!keep(engine, z, quotients(a, b, false)))
        return false;
    Interval c = value_bounds(engine, z), near = products(b, c);
    Value rest = magnitude(b) - 1;
    /* The remainder has the sign of x, and so has y * z. */
    if (!value_within(engine, x, near.low - (near.low > 0 ? 0 : rest),
                      near.high + (near.high < 0 ? 0 : rest)))
        return false;
    return a.low < 0 || b.low < 0 || c.low < 0 ||
           value_within(engine, y, a.low / (c.high + 1) + 1, c.low ? a.high / c.low : b.high);
}

static bool take_remainder(Engine *engine, Var x, Var y, Var z) {
    Interval a = value_bounds(engine, x), b = value_bounds(engine, y);
    Value most = magnitude(b) - 1, modulus = most + 1;
    Interval rests = {MAX(MIN(a.low, 0), -most), MIN(MAX(a.high, 0), most)};
    if (b.low == b.high && a.low / modulus == a.high / modulus)
        rests = (Interval){a.low % modulus, a.high % modulus};
    if (!keep(engine, z, rests))
        return false;
    Interval c = value_bounds(engine, z);
    if (b.low > 0 && !value_at_least(engine, y, c.low + 1))
        return false;
    if (b.low != b.high || a.low < 0 || c.low < 0)
        return (c.low <= 0 || value_at_least(engine, x, c.low)) &&
               (c.high >= 0 || value_at_most(engine, x, c.high));
    Value first = a.low % modulus, last = a.high % modulus;
    return value_within(engine, x, a.low - first + (first > c.high ? modulus + c.low : MAX(first, c.low)),
                        a.high - last + (last < c.low ? c.high - modulus : MIN(last, c.high)));
}

static Value power_of(Value base, Value exponent) {
    Value result = 1;
    for (; exponent; exponent /= 2, base = times(base, base))
        if (exponent % 2)
            result = times(result, base);
    return result;
}

static bool raise_to_power(Engine *engine, Var x, Var y, Var z) {
    Interval a = value_bounds(engine, x), b = value_bounds(engine, y);
    bool monotone = a.low > 0 || (b.low == b.high && (a.low >= 0 || a.low == a.high || b.low % 2));
    if (monotone)
        return value_within(engine, z, power_of(a.low, b.low), power_of(a.high, b.high));
    Value most = power_of(MAX(magnitude(a), 1), b.high);
    return value_within(engine, z, a.low < 0 && (b.low != b.high || b.low % 2) ? -most : 0, most);
}

static bool run(Propagator *base, Engine *engine, uint32_t position) {
    (void)position;
    const Stateless *self = (Stateless *)base;
    Op op = ((const Arithmetic *)self->payload)->op;
    engine->ticks += 50;
    return (op == OP_MUL   ? multiply
            : op == OP_DIV ? divide
            : op == OP_MOD ? take_remainder
                           : raise_to_power)(engine, self->scope[0], self->scope[1], self->scope[2]);
}

void post_arithmetic(Engine *engine, const Constraint *constraint, uint32_t blame) {
    Propagator base = {.run = run, .constraint = blame, .timing = RUN_SOON, .repeats = true};
    post_stateless(engine, constraint, base, ON_BOUNDS);
}
