/* The best Gaussians to each state's cost, relative to the garbage model. */
#include "acoustics.h"
#include "kernels.h"

#define GARBAGE_COLUMN 0

static const uint8_t *weights_of(const dvx_tables *tables, int32_t key)
{
    return tables->weights_q3 + (size_t)(key & (DVX_MOST_GAUSSIANS - 1)) * (size_t)tables->columns;
}

void dvx_mixtures(const dvx_tables *tables, const int32_t *best, uint8_t *costs_q3)
{
    const size_t columns = (size_t)tables->columns;
    dvx_copy(costs_q3, weights_of(tables, best[0]), columns);
    for (int32_t rank = 1; rank < tables->best_count; rank++) {
        const int32_t behind = dvx_min(best[rank] / DVX_MOST_GAUSSIANS - best[0] / DVX_MOST_GAUSSIANS, 255);
        DVX_KERNEL(mix)(weights_of(tables, best[rank]), (uint8_t)behind, tables->log_add_q3, columns, costs_q3);
    }
    DVX_KERNEL(relate)(costs_q3, costs_q3[GARBAGE_COLUMN], columns);
}
