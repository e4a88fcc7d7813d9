#include "portfolio/mpi/gossip.h"

#include <string.h>

#include "core/base/random.h"

enum {
    FAN_OUT = 4,
    LONGEST_NOGOOD = 2,
    BATCH = 256,
    HEARD_SLOTS = 1 << 14,
    FLIGHT_LIMIT = 64,
    BUFFERED_INDICES = 1 << 15,
};

static void release_gossip(void *resource) {
    Gossip *gossip = resource;
    pthread_cond_destroy(&gossip->emptied);
    pthread_mutex_destroy(&gossip->lock);
}

void gossip_init(Gossip *gossip, Post *post, Race *race) {
    size_t width = race->network->refuted ? 0 : race->network->variable_count;
    size_t room = 1 + BUFFERED_INDICES / (width + 64);
    *gossip = (Gossip){post,
                       race,
                       .heard = NEW(race->arena, uint64_t, HEARD_SLOTS),
                       .solutions = NEW(race->arena, Index, room * width),
                       .solution_room = room,
                       .width = width};
    pthread_mutex_init(&gossip->lock, NULL);
    pthread_cond_init(&gossip->emptied, NULL);
    arena_defer(race->arena, release_gossip, gossip);
}

/* To every neighbour in the tree but `from`. */
static void flood(Gossip *gossip, uint32_t from, Tag tag, const void *head, size_t head_size,
                  const void *body, size_t body_size) {
    const Link *link = gossip->race->link;
    if (link->rank && (link->rank - 1) / FAN_OUT != from)
        post_send(gossip->post, (link->rank - 1) / FAN_OUT, tag, head, head_size, body, body_size);
    for (uint32_t i = 1; i <= FAN_OUT; i++) {
        uint64_t child = (uint64_t)link->rank * FAN_OUT + i;
        if (child < link->ranks && child != from)
            post_send(gossip->post, (uint32_t)child, tag, head, head_size, body, body_size);
    }
}

void gossip_found(Gossip *gossip, const Index *indices) {
    bool optimising = gossip->race->aim == AIM_OPTIMUM;
    if (!optimising && !gossip->race->link->rank)
        return;
    pthread_mutex_lock(&gossip->lock);
    if (optimising)
        gossip->solution_count = 0;
    while (gossip->solution_count == gossip->solution_room)
        pthread_cond_wait(&gossip->emptied, &gossip->lock);
    memcpy(gossip->solutions + gossip->solution_count++ * gossip->width, indices,
           gossip->width * sizeof(Index));
    pthread_mutex_unlock(&gossip->lock);
}

static bool is_news(Gossip *gossip, const Posting *posting) {
    uint64_t hash = 1;
    for (uint32_t i = 0; i < posting->count; i++)
        hash += mix64(hash_bytes(&posting->literals[i], sizeof(Literal)));
    bool news = gossip->heard[hash % HEARD_SLOTS] != hash;
    gossip->heard[hash % HEARD_SLOTS] = hash;
    return news;
}

static void relay_nogoods(Gossip *gossip, const Message *message) {
    const Race *race = gossip->race;
    const Posting *postings = message->bytes;
    Posting news[BATCH];
    size_t count = 0;
    for (size_t i = 0; i < message->size / sizeof(Posting); i++)
        if (is_news(gossip, &postings[i])) {
            news[count++] = postings[i];
            board_post(postings[i].count == 1 ? race->facts : race->nogoods, race->lane_count,
                       postings[i].literals, postings[i].count);
        }
    if (count && post_in_flight(gossip->post) < FLIGHT_LIMIT)
        flood(gossip, message->from, TAG_NOGOODS, NULL, 0, news, count * sizeof(Posting));
}

typedef struct {
    Gossip *gossip;
    const Message *message;
} Delivery;

static void offer_solutions(void *context) {
    const Delivery *delivery = context;
    Gossip *gossip = delivery->gossip;
    const size_t *count = delivery->message->bytes;
    const Index *indices = (const Index *)(count + 1);
    for (size_t i = 0; i < *count && !(atomic_load(gossip->race->request->stop) & STOP_FAULT); i++)
        race_offer(gossip->race, gossip->post->arena->job, NULL, indices + i * gossip->width);
}

void gossip_receive(Gossip *gossip, const Message *message, bool racing) {
    Job *job = gossip->post->arena->job;
    if (message->tag == TAG_SOLUTIONS &&
        job_run(job, offer_solutions, &(Delivery){gossip, message}) != STATUS_OK)
        race_fail(gossip->race, &job->error);
    if (message->tag == TAG_NOGOODS && racing)
        relay_nogoods(gossip, message);
}

static size_t gather_nogoods(Gossip *gossip, const Board *board, uint64_t *cursor, Posting *batch,
                             size_t count) {
    while (count < BATCH && board_read(board, cursor, &batch[count]))
        count += batch[count].author < gossip->race->lane_count && batch[count].count <= LONGEST_NOGOOD &&
                 is_news(gossip, &batch[count]);
    return count;
}

static void send_nogoods(Gossip *gossip) {
    const Race *race = gossip->race;
    Posting batch[BATCH];
    size_t count = gather_nogoods(gossip, race->facts, &gossip->fact_cursor, batch, 0);
    count = gather_nogoods(gossip, race->nogoods, &gossip->nogood_cursor, batch, count);
    if (count)
        flood(gossip, race->link->rank, TAG_NOGOODS, NULL, 0, batch, count * sizeof(Posting));
}

bool gossip_send(Gossip *gossip, bool racing) {
    bool clear = post_in_flight(gossip->post) < FLIGHT_LIMIT;
    if (clear && racing && gossip->race->sharing)
        send_nogoods(gossip);
    pthread_mutex_lock(&gossip->lock);
    size_t count = gossip->solution_count, size = count * gossip->width * sizeof(Index);
    if (clear && count) {
        if (gossip->race->aim == AIM_OPTIMUM)
            flood(gossip, gossip->race->link->rank, TAG_SOLUTIONS, &count, sizeof count, gossip->solutions,
                  size);
        else
            post_send(gossip->post, 0, TAG_SOLUTIONS, &count, sizeof count, gossip->solutions, size);
        gossip->solution_count = 0;
        pthread_cond_broadcast(&gossip->emptied);
    }
    pthread_mutex_unlock(&gossip->lock);
    return count && !clear;
}
