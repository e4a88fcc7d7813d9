#include "portfolio/race/team.h"

#include <math.h>

typedef struct {
    Arena *arena;
    Cube cube;
    Parcel *parcel;
} Wrapping;

static void wrap(void *context) {
    Wrapping *wrapping = context;
    Cube cube = wrapping->cube;
    cube.literals = COPY(wrapping->arena, Literal, cube.literals, cube.count);
    wrapping->parcel = COPY(wrapping->arena, Parcel, (&(Parcel){NULL, wrapping->arena, cube}), 1);
}

Parcel *parcel_create(Job *job, Cube cube) {
    Wrapping wrapping = {arena_create(job), cube, NULL};
    if (!wrapping.arena || job_run(job, wrap, &wrapping) != STATUS_OK) {
        arena_destroy(wrapping.arena);
        job_fail(job, STATUS_NO_MEMORY, 0, "out of memory");
    }
    return wrapping.parcel;
}

void parcel_destroy(Parcel *parcel) {
    if (parcel)
        arena_destroy(parcel->arena);
}

static void release_team(void *resource) {
    Team *team = resource;
    for (Parcel *parcel = team->parcels, *next; parcel; parcel = next) {
        next = parcel->next;
        parcel_destroy(parcel);
    }
    pthread_mutex_destroy(&team->lock);
}

void team_init(Arena *arena, Team *team) {
    pthread_mutex_init(&team->lock, NULL);
    arena_defer(arena, release_team, team);
}

void team_give(Team *team, Parcel *parcel) {
    pthread_mutex_lock(&team->lock);
    Parcel **link = &team->parcels;
    while (*link && (*link)->cube.share > parcel->cube.share)
        link = &(*link)->next;
    parcel->next = *link;
    *link = parcel;
    atomic_fetch_add(&team->waiting, 1);
    pthread_mutex_unlock(&team->lock);
}

Parcel *team_take(Team *team) {
    if (!atomic_load(&team->waiting))
        return NULL;
    pthread_mutex_lock(&team->lock);
    Parcel *parcel = team->parcels;
    if (parcel) {
        team->parcels = parcel->next;
        team->busy++;
        atomic_fetch_sub(&team->waiting, 1);
    }
    pthread_mutex_unlock(&team->lock);
    return parcel;
}

Parcel *team_take_spare(Team *team) {
    pthread_mutex_lock(&team->lock);
    Parcel *parcel = team->parcels;
    bool spare = parcel && (team->busy || parcel->next);
    if (spare) {
        team->parcels = parcel->next;
        atomic_fetch_sub(&team->waiting, 1);
    }
    pthread_mutex_unlock(&team->lock);
    return spare ? parcel : NULL;
}

bool team_finish(Team *team) {
    pthread_mutex_lock(&team->lock);
    bool last = --team->busy == 0 && !team->parcels;
    pthread_mutex_unlock(&team->lock);
    return last;
}

bool team_is_idle(Team *team) {
    pthread_mutex_lock(&team->lock);
    bool idle = team->busy == 0 && !team->parcels;
    pthread_mutex_unlock(&team->lock);
    return idle;
}

double team_remaining_ticks(const Team *team) {
    double closed = atomic_load(&team->closed) - team->closed_before;
    if (closed <= 0 || atomic_load(&team->dropped))
        return INFINITY;
    return (double)atomic_load(&team->ticks) * fmax(0, 1 - team->closed_before - closed) / closed;
}
