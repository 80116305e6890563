/* Recombination and pruning within one step: the best few candidates at each node survive, up to a limit on their
 * total. */
#ifndef DVX_CANDIDATES_H
#define DVX_CANDIDATES_H

#include "common.h"

#define DVX_NONE 0xFFFF /* in place of a 16-bit index */
#define DVX_NO_COMPETITOR 255

/* What a token collects about its word or pause, for the confidence features. A margin is the score lead over a
 * competing hypothesis, one with another meaning, at the node where the two merged. */
typedef struct {
    uint8_t mismatch; /* the peak of the token's running mismatch */
    uint8_t margin_q3;
    uint8_t early_margin_q3; /* the margin in the word's first steps, which belongs to the word before */
    /* A phone's cost is its lowest cost in the phone loop, over the steps that are aligned with it. */
    uint8_t phone_q3;                     /* of the current phone */
    uint8_t phone_sum_q2, worst_phone_q3; /* the sum and the maximum over the word's earlier phones */
    uint16_t padding;                     /* aligns it, so that it is copied without a call */
} dvx_word_stats;

static inline void dvx_close_phone(dvx_word_stats *stats)
{
    stats->phone_sum_q2 = (uint8_t)dvx_min(stats->phone_sum_q2 + stats->phone_q3 / 2, 255);
    stats->worst_phone_q3 = (uint8_t)dvx_max(stats->worst_phone_q3, stats->phone_q3);
}

typedef struct {
    uint32_t node;
    int32_t score;
    uint32_t sentence;   /* a hash of the labels so far */
    uint32_t label;      /* of the word under way, once it is known */
    int32_t acoustic_q3; /* the acoustic part of the score */
    uint16_t history;    /* the record before this word or pause */
    uint16_t ended;      /* the record of this word or pause, if it ended in this step */
    uint16_t meaning;    /* a hash of the semantically relevant words so far */
    uint8_t age;         /* steps in this word or pause, up to 255 */
    uint8_t mismatch;    /* a running sum of the cost above the phone loop's, which never falls below 0 */
    dvx_word_stats stats;
} dvx_token;

typedef struct {
    uint32_t node;
    int32_t score;
    uint32_t sentence;
    uint16_t transition; /* 2 * the source token, plus 1 if it took an arc */
    uint16_t next;       /* in its bucket */
    uint16_t meaning;
    uint16_t competitor; /* the best score with another meaning at this node, less `base`; DVX_NONE for none */
} dvx_candidate;

typedef struct {
    dvx_candidate *items;
    uint16_t *buckets;
    size_t count, most, room; /* when `count` reaches `room`, the items are pruned to `most` */
    uint32_t bucket_mask;
    int32_t per_node;
    bool by_meaning; /* those of one node differ in their meaning, and not only in their sentence */
    int32_t cutoff; /* no higher score can survive */
    int32_t base;   /* no score is lower than this */
} dvx_candidates;

static inline bool dvx_ranks_before(const dvx_candidate *a, const dvx_candidate *b)
{
    if (a->score != b->score) {
        return a->score < b->score;
    }
    return a->node != b->node ? a->node < b->node : a->sentence < b->sentence;
}

void dvx_candidates_place(dvx_candidates *candidates, size_t most, int32_t per_node, bool by_meaning, dvx_arena *arena);
/* Leaves the survivors in `items`, in no order. Set `count` to 0 before the next offer. */
void dvx_candidates_close(dvx_candidates *candidates);
/* Moves the `wanted` best of `count` items to the front, the worst of them last. */
void dvx_select(dvx_candidate *items, size_t count, size_t wanted);

/* The slow paths of dvx_candidates_offer. The first returns the competitor of an offer that needs a new place, or else
 * -1. */
int32_t dvx_candidates_recombine(dvx_candidates *candidates, const dvx_candidate *offer, const dvx_token *sources);
void dvx_candidates_prune(dvx_candidates *candidates);

static inline uint16_t dvx_as_competitor(const dvx_candidates *candidates, int32_t score)
{
    return (uint16_t)dvx_min(score - candidates->base, DVX_NONE);
}

/* The outcome does not depend on the order of the offers. `sources` are the tokens that the transitions leave. The
 * inline code covers the usual cases: a node that is free, or held by one candidate with another score. */
DVX_ALWAYS_INLINE void dvx_candidates_offer(dvx_candidates *candidates, dvx_candidate offer, const dvx_token *sources)
{
    uint16_t *const bucket = &candidates->buckets[offer.node & candidates->bucket_mask];
    size_t index = *bucket;
    while (index != DVX_NONE && candidates->items[index].node != offer.node) {
        index = candidates->items[index].next;
    }
    if (index != DVX_NONE) {
        dvx_candidate *const holder = &candidates->items[index];
        if (candidates->per_node == 1 && offer.score != holder->score) {
            const bool agree = offer.meaning == holder->meaning;
            if (offer.score < holder->score) {
                offer.competitor = agree ? holder->competitor : dvx_as_competitor(candidates, holder->score);
                offer.next = holder->next;
                *holder = offer;
            } else if (!agree) {
                holder->competitor = (uint16_t)dvx_min(holder->competitor, dvx_as_competitor(candidates, offer.score));
            }
            return;
        }
        const dvx_candidate copy = offer;
        const int32_t competitor = dvx_candidates_recombine(candidates, &copy, sources);
        if (competitor < 0) {
            return;
        }
        offer.competitor = (uint16_t)competitor;
    }
    offer.next = *bucket;
    *bucket = (uint16_t)candidates->count;
    candidates->items[candidates->count++] = offer;
    if (candidates->count == candidates->room) {
        dvx_candidates_prune(candidates);
    }
}

#endif
