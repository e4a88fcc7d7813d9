#include "core/model/checker.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/base/bits.h"
#include "core/model/definitions.h"

enum { SHOWN_VARIABLES = 6 };

static const char *const kind_names[] = {
    [STATE_INTENSION] = "intension",
    [STATE_EXTENSION] = "extension",
    [STATE_MEMBER] = "extension",
    [STATE_INSTANTIATION] = "instantiation",
    [STATE_CLAUSE] = "clause",
    [STATE_REGULAR] = "regular or mdd",
    [STATE_ALL_DIFFERENT] = "allDifferent",
    [STATE_ALL_DIFFERENT_LISTS] = "allDifferent",
    [STATE_ALL_DIFFERENT_MATRIX] = "allDifferent",
    [STATE_ALL_EQUAL] = "allEqual",
    [STATE_ORDERED] = "ordered",
    [STATE_LEX] = "lex",
    [STATE_LEX_MATRIX] = "lex",
    [STATE_PRECEDENCE] = "precedence",
    [STATE_SUM] = "sum",
    [STATE_COUNT] = "count",
    [STATE_N_VALUES] = "nValues",
    [STATE_CARDINALITY] = "cardinality",
    [STATE_MINIMUM] = "minimum",
    [STATE_MAXIMUM] = "maximum",
    [STATE_MINIMUM_ARG] = "minimumArg",
    [STATE_MAXIMUM_ARG] = "maximumArg",
    [STATE_ELEMENT] = "element",
    [STATE_CHANNEL] = "channel",
    [STATE_CHANNEL_VALUE] = "channel",
    [STATE_NO_OVERLAP] = "noOverlap",
    [STATE_CUMULATIVE] = "cumulative",
    [STATE_BIN_PACKING] = "binPacking",
    [STATE_KNAPSACK] = "knapsack",
    [STATE_CIRCUIT] = "circuit",
};

struct Checker {
    const Model *model;
    TableLookup **lookups; /* by statement */
    Value *evaluated;
    Pair *pairs;
    bool *marks;
    /* Of the check under way. */
    const Value *values;
    Value *next;
    EvalStatus trouble;
};

Checker *checker_create(Arena *arena, const Model *model) {
    Checker *checker = NEW(arena, Checker, 1);
    checker->model = model;
    checker->lookups = NEW(arena, TableLookup *, model->statements.count);
    Arena *index_arena = arena_child(arena), *scratch = arena_child(arena);
    Map by_table = {0};
    size_t terms = (size_t)model->goal.list.count + model->goal.weights.count;
    size_t pairs = model->goal.list.count, marks = 0;
    for (size_t i = 0; i < model->statements.count; i++) {
        const Statement *statement = &model->statements.items[i];
        size_t count = statement->list.count, conditions = statement->condition_count;
        terms = MAX(terms, count + statement->others.count + statement->weights.count +
                               statement->lengths.count + conditions);
        pairs = MAX(pairs, 2 * count + conditions);
        if (statement->kind == STATE_REGULAR)
            marks = MAX(marks, 2 * (size_t)statement->automaton->state_count);
        if (statement->kind == STATE_EXTENSION) {
            void **shared = map_slot(scratch, &by_table, &statement->table, sizeof statement->table);
            if (!*shared)
                *shared = table_lookup_create(arena, index_arena, statement->table);
            checker->lookups[i] = *shared;
        }
    }
    arena_destroy(scratch);
    checker->evaluated = NEW(arena, Value, terms);
    checker->pairs = NEW(arena, Pair, pairs);
    checker->marks = NEW(arena, bool, marks);
    return checker;
}

static Value evaluate(Checker *checker, const Expr *term) {
    if (!term)
        return 0;
    if (term->op == OP_VARIABLE)
        return checker->values[term->var];
    Value value;
    EvalStatus status = expr_evaluate(term, checker->values, &value);
    checker->trouble = MAX(checker->trouble, status);
    return value;
}

static Value *evaluate_all(Checker *checker, Terms terms) {
    Value *values = checker->next;
    checker->next += terms.count;
    for (uint32_t i = 0; i < terms.count; i++)
        values[i] = evaluate(checker, terms.items[i]);
    return values;
}

static bool statement_holds(Checker *checker, size_t number) {
    const Statement *statement = &checker->model->statements.items[number];
    Facts facts = {statement, .lookup = checker->lookups[number], .pairs = checker->pairs,
                   .marks = checker->marks};
    checker->next = checker->evaluated;
    facts.list = evaluate_all(checker, statement->list);
    facts.others = evaluate_all(checker, statement->others);
    facts.weights = evaluate_all(checker, statement->weights);
    facts.lengths = evaluate_all(checker, statement->lengths);
    facts.operand = evaluate(checker, statement->kind == STATE_INTENSION ? statement->predicate
                                                                         : statement->condition.operand);
    facts.operands = checker->next;
    for (uint32_t i = 0; i < statement->condition_count; i++)
        *checker->next++ = evaluate(checker, statement->conditions[i].operand);
    bool holds = checker->trouble == EVAL_OK && definition_holds(&facts);
    if (facts.overflowed)
        checker->trouble = EVAL_OVERFLOW;
    return holds && !facts.overflowed;
}

static Value goal_value(Checker *checker, const Goal *goal) {
    checker->next = checker->evaluated;
    Value *terms = evaluate_all(checker, goal->list), *weights = evaluate_all(checker, goal->weights);
    bool overflowed = false;
    for (uint32_t i = 0; i < goal->weights.count; i++)
        overflowed |= __builtin_mul_overflow(terms[i], weights[i], &terms[i]);
    Wide value = terms[0];
    if (goal->kind == GOAL_N_VALUES)
        value = tally_distinct(terms, goal->list.count, (Values){0}, checker->pairs);
    for (uint32_t i = 1; i < goal->list.count && value == (Value)value; i++) {
        if (goal->kind == GOAL_SUM)
            value += terms[i];
        else if (goal->kind == GOAL_PRODUCT)
            value *= terms[i];
        else if (goal->kind != GOAL_N_VALUES)
            value = goal->kind == GOAL_MINIMUM ? MIN(value, terms[i]) : MAX(value, terms[i]);
    }
    if (overflowed || value != (Value)value)
        checker->trouble = EVAL_OVERFLOW;
    return (Value)value;
}

/* The reason is written in place, since a check must work without a job to allocate under. */
__attribute__((format(printf, 2, 3))) static void say(Verdict *verdict, const char *format, ...) {
    size_t used = strlen(verdict->reason);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict->reason + used, sizeof verdict->reason - used, format, arguments);
    va_end(arguments);
}

static void say_assignment(Verdict *verdict, const Model *model, Var var, Value value) {
    const ModelVariable *variable = &model->variables.items[var];
    const Declaration *declaration = &model->declarations.items[variable->declaration];
    say(verdict, "%s", declaration->name);
    size_t stride = declaration->cell_count;
    for (uint32_t i = 0; i < declaration->dimension_count; i++) {
        stride /= declaration->dimensions[i];
        say(verdict, "[%zu]", variable->cell / stride % declaration->dimensions[i]);
    }
    if (declaration->symbolic && (uint64_t)value < model->symbols.count)
        say(verdict, "=%s", model->symbols.items[value]);
    else
        say(verdict, "=%lld", (long long)value);
}

static void say_variables(Verdict *verdict, const Checker *checker, const Expr *const *terms, uint32_t count,
                          uint32_t *shown) {
    for (uint32_t i = 0; i < count && *shown <= SHOWN_VARIABLES; i++) {
        if (terms[i]->op != OP_VARIABLE) {
            say_variables(verdict, checker, terms[i]->args, terms[i]->count, shown);
        } else if (++*shown > SHOWN_VARIABLES) {
            say(verdict, " ...");
        } else {
            say(verdict, *shown == 1 ? " with " : " ");
            say_assignment(verdict, checker->model, terms[i]->var, checker->values[terms[i]->var]);
        }
    }
}

static void say_failure(Verdict *verdict, const Checker *checker, const Expr *const *terms, uint32_t count) {
    say(verdict, checker->trouble == EVAL_OVERFLOW    ? " overflows 64 bits"
                 : checker->trouble == EVAL_UNDEFINED ? " divides by zero or has a negative exponent"
                                                      : " does not hold");
    say_variables(verdict, checker, terms, count, &(uint32_t){0});
}

static bool in_domain(const Domain *domain, Value value) {
    if (domain->interval_count == 1)
        return value >= domain_min(domain) && value <= domain_max(domain);
    return domain_index(domain, value) != NO_INDEX;
}

static bool check_domains(const Model *model, const Value *values, Verdict *verdict) {
    for (Var var = 0; var < model->variables.count; var++) {
        if (model->variables.items[var].used && !in_domain(model->variables.items[var].domain, values[var])) {
            say_assignment(verdict, model, var, values[var]);
            say(verdict, " is outside its domain");
            return false;
        }
    }
    return true;
}

static bool check_statements(Checker *checker, Verdict *verdict) {
    for (size_t i = 0; i < checker->model->statements.count; i++) {
        if (statement_holds(checker, i))
            continue;
        const Statement *statement = &checker->model->statements.items[i];
        verdict->line = statement->line;
        say(verdict, "the %s constraint", kind_names[statement->kind]);
        if (statement->kind == STATE_INTENSION)
            say_failure(verdict, checker, &statement->predicate, 1);
        else
            say_failure(verdict, checker, statement->list.items, statement->list.count);
        return false;
    }
    return true;
}

static bool check_goal(Checker *checker, Verdict *verdict) {
    const Goal *goal = &checker->model->goal;
    if (goal->kind != GOAL_NONE)
        verdict->objective = goal_value(checker, goal);
    if (checker->trouble == EVAL_OK)
        return true;
    verdict->line = goal->line;
    say(verdict, "the objective");
    say_failure(verdict, checker, goal->list.items, goal->list.count);
    return false;
}

Verdict checker_check(Checker *checker, const Value *values) {
    Verdict verdict = {0};
    checker->values = values;
    checker->trouble = EVAL_OK;
    verdict.valid = check_domains(checker->model, values, &verdict) && check_statements(checker, &verdict) &&
                    check_goal(checker, &verdict);
    return verdict;
}
