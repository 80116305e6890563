/* The codebook that all states share: each Gaussian's cost for a feature vector, and the best few. */
#ifndef DVX_CODEBOOK_H
#define DVX_CODEBOOK_H

#include "common.h"

typedef struct {
    int32_t *costs_q3;
    int32_t best[DVX_MOST_BEST]; /* cost * DVX_MOST_GAUSSIANS + number, rising */
} dvx_codebook;

static inline size_t dvx_gaussian_of(int32_t key)
{
    return (size_t)(key & (DVX_MOST_GAUSSIANS - 1));
}

static inline int32_t dvx_cost_of(int32_t key)
{
    return (int32_t)((uint32_t)key / DVX_MOST_GAUSSIANS);
}

static inline uint8_t dvx_behind_q3(const int32_t *best, int32_t rank)
{
    return (uint8_t)dvx_min(dvx_cost_of(best[rank]) - dvx_cost_of(best[0]), 255);
}

void dvx_codebook_place(dvx_codebook *codebook, const dvx_tables *tables, dvx_arena *arena);
void dvx_codebook_run(dvx_codebook *codebook, const dvx_tables *tables, const int16_t *features_q8);

#endif
