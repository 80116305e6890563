/* Competitor words: after the endpoint, each word's steps are scored again against real words that the grammar lacks.
 *
 * A set of competitors is a prefix tree of triphones, stored breadth first. Set 0 has common words, and competes with
 * every word. A label may have a set of its own, with its opposites and words that sound like it. A node has three units:
 *
 *     the column of its first state, plus DVX_ENDS_OPPOSITE if the word that ends in it is an opposite
 *     the column of its second state, plus DVX_ENDS_WORD if a word ends in it
 *     its first child; its children end where those of the next node begin
 *
 * The root of a set stands for the steps before a word, and has no states. */
#ifndef DVX_COMPETITORS_H
#define DVX_COMPETITORS_H

#include "hypothesis.h"
#include "mixtures.h"
#include "step_log.h"

#define DVX_ENDS_OPPOSITE 0x8000u
#define DVX_ENDS_WORD 0x8000u
#define DVX_NODE_UNITS 3

typedef struct {
    /* A ring with the best Gaussians of the latest steps of speech, from which those can be scored again. Each is its
     * number, plus DVX_MOST_GAUSSIANS times its cost above the one before. */
    uint16_t *gaussians;
    uint32_t *step_numbers; /* of each place in the ring; 0 if it is empty */
    int32_t next_place;
    uint32_t steps;       /* the number of the newest step, kept or not */
    int32_t quiet_frames; /* since the last speech, up to one more than DVX_KEPT_QUIET_FRAMES */
    uint16_t *scores_q3;  /* of both states of each node, while a word is rescored */
    const dvx_mixtures *mixtures;
} dvx_competitors;

/* How a word fares against the best competitor of one kind. Both are 0 if there is none. */
typedef struct {
    int32_t q3;   /* that one's cost less the word's, at most DVX_MOST_COMPETITOR_MARGIN_Q3 either way */
    int32_t node; /* where it ends */
} dvx_margin;

typedef struct {
    dvx_margin common, near, opposite;
} dvx_competitor_margins;

/* The number of a label's own set; 0 if it has none. */
static inline size_t dvx_own_competitors(const dvx_tables *tables, uint32_t label)
{
    return label < tables->label_competitors_count ? tables->label_competitors[label] : 0;
}

void dvx_competitors_place(dvx_competitors *competitors, const dvx_tables *tables, const dvx_mixtures *mixtures,
                           dvx_arena *arena);
/* Call it after each step has been logged. `best` are the scorer's Gaussians. */
void dvx_competitors_add_step(dvx_competitors *competitors, const dvx_tables *tables, const dvx_step *step,
                              const int32_t *best);

/* Rescores the hypothesis's word at `place`, and overwrites the mixtures' costs. If too few of its steps have been
 * kept, it has no competitors. */
dvx_competitor_margins dvx_rescore(const dvx_competitors *competitors, const dvx_tables *tables,
                                   const dvx_step_log *log, const dvx_hypothesis *hypothesis, size_t place);

bool dvx_competitors_are_sound(const dvx_tables *tables);

#endif
