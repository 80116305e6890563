/* From the best Gaussians to each state's cost above the garbage model, a negative log-likelihood ratio. */
#ifndef DVX_MIXTURES_H
#define DVX_MIXTURES_H

#include "codebook.h"

typedef struct {
    uint8_t *costs_q3; /* for each column, and then for each phone of the phone loop */
    uint8_t *falls_q3; /* a table for log-addition: how far a total falls, by its difference from a term, -255 to 255 */
} dvx_mixtures;

void dvx_mixtures_place(dvx_mixtures *mixtures, const dvx_tables *tables, dvx_arena *arena);
/* Sets `costs_q3` from the best Gaussians of a step. */
void dvx_mixtures_run(const dvx_mixtures *mixtures, const dvx_tables *tables, const int32_t *best);
/* The same for the columns alone, from the first `count` of those Gaussians. */
void dvx_mixtures_score_states(const dvx_mixtures *mixtures, const dvx_tables *tables, const int32_t *best,
                               int32_t count);

#endif
