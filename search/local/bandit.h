/* Draws among a few arms, giving each time in proportion to its recent successes per tick. */
#pragma once

#include "core/base/random.h"
#include "search/local/thresholds.h"

enum { MOST_ARMS = 8 };

typedef struct {
    uint32_t arms, draws;
    double successes[MOST_ARMS], ticks[MOST_ARMS], pulls[MOST_ARMS], odds[MOST_ARMS], total_odds;
} Bandit;

static inline void bandit_revise(Bandit *bandit) {
    double rates[MOST_ARMS], total = 0;
    for (uint32_t arm = 0; arm < bandit->arms; arm++)
        total += rates[arm] = (bandit->successes[arm] + 1e-6) / (bandit->ticks[arm] + 1);
    bandit->total_odds = 0;
    for (uint32_t arm = 0; arm < bandit->arms; arm++) {
        double time = EVEN_SHARE / bandit->arms + (1 - EVEN_SHARE) * rates[arm] / total;
        bandit->total_odds += bandit->odds[arm] = time * (bandit->pulls[arm] + 1) / (bandit->ticks[arm] + 1);
        bandit->successes[arm] *= 0.75;
        bandit->ticks[arm] *= 0.75;
        bandit->pulls[arm] *= 0.75;
    }
}

static inline uint32_t bandit_draw(Bandit *bandit, Random *random) {
    if (bandit->draws++ % DRAWS_PER_REVISION == 0)
        bandit_revise(bandit);
    double point = random_unit(random) * bandit->total_odds;
    uint32_t arm = 0;
    while (arm + 1 < bandit->arms && (point -= bandit->odds[arm]) >= 0)
        arm++;
    return arm;
}

static inline void bandit_charge(Bandit *bandit, uint32_t arm, uint64_t ticks) {
    bandit->pulls[arm]++;
    bandit->ticks[arm] += (double)ticks;
}
