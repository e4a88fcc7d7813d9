#include "runs/report/recommend.h"

#include <math.h>
#include <string.h>

#include "core/base/bits.h"

enum { MOST_FOLDS = 10 };
static const double worthwhile = 0.98;

Team team_of_first(Arena *arena, size_t count, size_t except) {
    Team team = {NEW(arena, size_t, count), 0};
    for (size_t solver = 0; solver < count; solver++)
        if (solver != except)
            team.members[team.count++] = solver;
    return team;
}

size_t team_fastest(const Times *times, Team team, size_t instance) {
    size_t best = team.members[0];
    for (size_t i = 1; i < team.count; i++)
        if (times_at(times, instance, team.members[i]) < times_at(times, instance, best))
            best = team.members[i];
    return best;
}

double team_mean(const Times *times, Team team) {
    double sum = 0;
    for (size_t instance = 0; instance < times->instance_count; instance++)
        sum += times_at(times, instance, team_fastest(times, team, instance));
    return sum / (double)times->instance_count;
}

/* Gives one seat to the best candidate for it, if that brings the mean below *mean. */
static bool improve_seat(const Times *times, Team team, size_t seat, size_t candidates, double *mean) {
    size_t holder = team.members[seat];
    double before = *mean;
    for (size_t solver = 0; solver < candidates; solver++) {
        team.members[seat] = solver;
        double tried = team_mean(times, team);
        if (tried < *mean) {
            *mean = tried;
            holder = solver;
        }
    }
    team.members[seat] = holder;
    return *mean < before;
}

/* An all-rounder taken first may lose its use once specialists join it. */
static void swap_members(const Times *times, Team team, size_t candidates, double *mean) {
    for (size_t seat = 0, unchanged = 0; unchanged < team.count; seat = (seat + 1) % team.count)
        unchanged = improve_seat(times, team, seat, candidates, mean) ? 1 : unchanged + 1;
}

Team recommend(Arena *arena, const Times *times, size_t candidates, size_t cores) {
    Team best = {0};
    for (double best_mean = INFINITY; best.count < MIN(cores, candidates);) {
        Team larger = {NEW(arena, size_t, best.count + 1), best.count + 1};
        for (size_t seat = 0; seat < best.count; seat++)
            larger.members[seat] = best.members[seat];
        double mean = INFINITY;
        improve_seat(times, larger, best.count, candidates, &mean);
        swap_members(times, larger, candidates, &mean);
        if (mean >= worthwhile * best_mean)
            break;
        best = larger;
        best_mean = mean;
    }
    return best;
}

static Times without_fold(Arena *arena, const Times *times, size_t fold, size_t folds) {
    double *seconds = NEW(arena, double, times->instance_count * times->solver_count);
    Times rest = {seconds, 0, times->solver_count};
    for (size_t instance = 0; instance < times->instance_count; instance++)
        if (instance % folds != fold)
            memcpy(seconds + rest.instance_count++ * rest.solver_count,
                   times->seconds + instance * rest.solver_count, rest.solver_count * sizeof *seconds);
    return rest;
}

static bool same_members(Team a, Team b) {
    size_t shared = 0;
    for (size_t i = 0; i < a.count; i++)
        for (size_t j = 0; j < b.count; j++)
            shared += a.members[i] == b.members[j];
    return shared == a.count && shared == b.count;
}

Validation cross_validate(Arena *arena, const Times *times, size_t candidates, size_t cores) {
    Validation validation = {.folds = MIN(times->instance_count, (size_t)MOST_FOLDS)};
    Team overall = recommend(arena, times, candidates, cores);
    for (size_t fold = 0; overall.count && fold < validation.folds; fold++) {
        Arena *scratch = arena_child(arena);
        Times rest = without_fold(scratch, times, fold, validation.folds);
        Team team = recommend(scratch, &rest, candidates, cores);
        validation.agreeing += same_members(team, overall);
        for (size_t instance = fold; team.count && instance < times->instance_count;
             instance += validation.folds)
            validation.held_out_mean += times_at(times, instance, team_fastest(times, team, instance));
        arena_destroy(scratch);
    }
    validation.held_out_mean /= (double)times->instance_count;
    return validation;
}
