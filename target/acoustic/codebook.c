#include "codebook.h"

#include "kernels.h"

void dvx_codebook_place(dvx_codebook *codebook, const dvx_tables *tables, dvx_arena *arena)
{
    codebook->costs_q3 = dvx_borrow(arena, tables->gaussian_costs_q3_count, sizeof(int32_t));
    for (int32_t rank = 0; rank < DVX_MOST_BEST; rank++) {
        codebook->best[rank] = rank;
    }
}

static void select_best(dvx_codebook *codebook, int32_t gaussians, int32_t wanted)
{
    const int32_t *const costs = codebook->costs_q3, *const last_four = costs + dvx_max(gaussians - 4, 0);
    int32_t *best = codebook->best, cutoff = 0, found = 0;

    /* The worst present cost among the last step's best Gaussians is an upper bound for this step's best. */
    for (int32_t rank = 0; rank < wanted; rank++) {
        cutoff = dvx_max(cutoff, costs[dvx_gaussian_of(best[rank])]);
    }
    for (const int32_t *cost = costs, *const end = costs + gaussians; cost < end; cost++) {
        while (cost < last_four && *cost > cutoff && *++cost > cutoff && *++cost > cutoff && *++cost > cutoff) {
            cost++; /* most are passed over, so four share a test of the end */
        }
        if (*cost > cutoff) {
            continue;
        }
        const int32_t key = *cost * DVX_MOST_GAUSSIANS + (int32_t)(cost - costs);
        int32_t place = found < wanted ? found++ : wanted - 1;
        for (; place > 0 && best[place - 1] > key; place--) {
            best[place] = best[place - 1];
        }
        best[place] = key;
        if (found == wanted) {
            cutoff = dvx_cost_of(best[wanted - 1]) - 1;
        }
    }
}

void dvx_codebook_run(dvx_codebook *codebook, const dvx_tables *tables, const int16_t *features_q8)
{
    const size_t gaussians = tables->gaussian_costs_q3_count;
    const int16_t *means = tables->gaussian_means_q8;
    int32_t *costs = codebook->costs_q3;

    if (tables->byte_means_count != 0u) {
        DVX_ALIGNED uint8_t features[DVX_FEATURES];
        for (size_t i = 0; i < DVX_FEATURES; i++) {
            features[i] = (uint8_t)dvx_clamp(dvx_shift_round(features_q8[i], tables->byte_shift) + 128, 0, 255);
        }
        DVX_BYTE_KERNEL(byte_squares)(features, tables->byte_means, tables->byte_scales_q6, gaussians, costs);
    } else if (tables->gaussian_factors_q15_count != 0u) {
        DVX_KERNEL(full_squares)(features_q8, means, tables->gaussian_factors_q15, gaussians, costs);
    } else {
        DVX_KERNEL(diagonal_squares)(features_q8, means, tables->gaussian_scales_q15, gaussians, costs);
    }
    DVX_KERNEL(costs)(costs, tables->gaussian_costs_q3, tables->gaussian_shift, gaussians);
    select_best(codebook, (int32_t)gaussians, tables->best_count);
}
