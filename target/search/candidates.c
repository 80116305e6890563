#include "candidates.h"

#define MOST_SPARE 512u /* fewer spare places only make the pruning run more often */

void dvx_candidates_place(dvx_candidates *candidates, size_t most, int32_t per_node, bool by_meaning, dvx_arena *arena)
{
    uint32_t buckets = 1;
    while (buckets < 2u * most) {
        buckets *= 2;
    }
    candidates->room = most + (most < MOST_SPARE ? most : MOST_SPARE);
    candidates->items = dvx_borrow(arena, candidates->room, sizeof(dvx_candidate));
    candidates->buckets = dvx_take(arena, buckets, sizeof(uint16_t));
    candidates->count = 0;
    candidates->most = most;
    candidates->bucket_mask = buckets - 1u;
    candidates->per_node = per_node;
    candidates->by_meaning = by_meaning;
    for (size_t i = 0; candidates->buckets && i < buckets; i++) {
        candidates->buckets[i] = DVX_NONE;
    }
}

void dvx_select(dvx_candidate *items, size_t count, size_t wanted)
{
    dvx_candidate *const goal = items + wanted - 1;
    for (dvx_candidate *first = items, *last = items + count - 1; first < last;) {
        const dvx_candidate pivot = first[(last - first) / 2];
        dvx_candidate *low = first, *high = last;
        for (;; low++, high--) {
            while (dvx_ranks_before(low, &pivot)) {
                low++;
            }
            while (dvx_ranks_before(&pivot, high)) {
                high--;
            }
            if (low >= high) {
                break;
            }
            const dvx_candidate swapped = *low;
            *low = *high;
            *high = swapped;
        }
        if (goal <= high) {
            last = high;
        } else {
            first = high + 1;
        }
    }
}

void dvx_candidates_close(dvx_candidates *candidates)
{
    dvx_candidate *kept = candidates->items;
    const dvx_candidate *const end = kept + candidates->count;
    const int32_t cutoff = candidates->cutoff;
    for (const dvx_candidate *item = kept; item < end; item++) {
        candidates->buckets[item->node & candidates->bucket_mask] = DVX_NONE;
        if (item->score <= cutoff) {
            *kept++ = *item;
        }
    }
    candidates->count = (size_t)(kept - candidates->items);
    if (candidates->count > candidates->most) {
        dvx_select(candidates->items, candidates->count, candidates->most);
        candidates->count = candidates->most;
        candidates->cutoff = candidates->items[candidates->most - 1u].score;
    }
}

static void link(dvx_candidates *candidates, size_t index)
{
    uint16_t *bucket = &candidates->buckets[candidates->items[index].node & candidates->bucket_mask];
    candidates->items[index].next = *bucket;
    *bucket = (uint16_t)index;
}

/* Breaks a tie in score and sentence: the transition from the lower node wins, and a self-loop beats an arc. */
static bool beats(const dvx_candidate *a, const dvx_candidate *b, const dvx_token *sources)
{
    if (a->score != b->score || a->sentence != b->sentence) {
        return dvx_ranks_before(a, b);
    }
    return sources[a->transition / 2].node * 2u + a->transition % 2u <
           sources[b->transition / 2].node * 2u + b->transition % 2u;
}

int32_t dvx_candidates_recombine(dvx_candidates *candidates, const dvx_candidate *offer, const dvx_token *sources)
{
    dvx_candidate *twin = NULL, *worst = NULL;
    int32_t room = candidates->per_node, competitor = DVX_NONE;
    for (size_t index = candidates->buckets[offer->node & candidates->bucket_mask]; room && index != DVX_NONE;) {
        dvx_candidate *item = &candidates->items[index];
        index = item->next;
        if (item->node != offer->node) {
            continue;
        }
        room--;
        if (candidates->by_meaning ? item->meaning == offer->meaning : item->sentence == offer->sentence) {
            twin = item;
        }
        worst = !worst || dvx_ranks_before(worst, item) ? item : worst;
        if (item->meaning == offer->meaning) {
            competitor = dvx_min(competitor, item->competitor);
        } else {
            competitor = dvx_min(competitor, dvx_as_competitor(candidates, item->score));
            item->competitor = (uint16_t)dvx_min(item->competitor, dvx_as_competitor(candidates, offer->score));
        }
    }
    if (twin || !room) {
        dvx_candidate *replaced = twin ? twin : worst;
        if (beats(offer, replaced, sources)) {
            const uint16_t next = replaced->next;
            *replaced = *offer;
            replaced->next = next;
            replaced->competitor = (uint16_t)competitor;
        }
        return -1;
    }
    return competitor;
}

void dvx_candidates_prune(dvx_candidates *candidates)
{
    dvx_candidates_close(candidates);
    for (size_t index = 0; index < candidates->count; index++) {
        link(candidates, index);
    }
}
