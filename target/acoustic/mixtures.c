#include "mixtures.h"

#include "kernels.h"

#define GARBAGE_COLUMN 0
#define MOST_APART 255
#define HEADROOM_Q3 28 /* is added to every weight's cost, so that the sum of 32 terms keeps a cost above zero */

void dvx_mixtures_place(dvx_mixtures *mixtures, const dvx_tables *tables, dvx_arena *arena)
{
    mixtures->costs_q3 = dvx_take(arena, (size_t)(tables->columns + tables->loop_phones), 1);
    uint8_t *const falls_q3 = dvx_take(arena, tables->floors_q3_count ? 2 * MOST_APART + 1 : 0, sizeof(uint8_t));
    if (!falls_q3 || !tables->floors_q3_count) {
        return;
    }
    mixtures->falls_q3 = falls_q3 + MOST_APART;
    for (int32_t lead = -MOST_APART; lead <= MOST_APART; lead++) {
        mixtures->falls_q3[lead] = (uint8_t)dvx_min(-dvx_log_add(tables, 0, -lead), 255);
    }
}

static void add_dense(const dvx_tables *tables, const int32_t *best, int32_t count, uint8_t *costs_q3)
{
    const size_t columns = (size_t)tables->columns;
    dvx_copy(costs_q3, tables->weights_q3 + dvx_gaussian_of(best[0]) * columns, columns);
    for (int32_t rank = 1; rank < count; rank++) {
        DVX_KERNEL(mix)(tables->weights_q3 + dvx_gaussian_of(best[rank]) * columns, dvx_behind_q3(best, rank),
                        tables->log_add_q3, columns, costs_q3);
    }
}

/* Each column starts from its floor times the sum of the densities. */
static void add_sparse(const dvx_tables *tables, const int32_t *best, int32_t count, const uint8_t *falls_q3,
                       uint8_t *costs_q3)
{
    const uint8_t *const log_add_q3 = tables->log_add_q3;
    const size_t columns = (size_t)tables->columns;
    uint8_t whole_q3 = 255;
    for (int32_t rank = 0; rank < count; rank++) {
        whole_q3 = dvx_add_term(log_add_q3, whole_q3, dvx_behind_q3(best, rank) + HEADROOM_Q3);
    }
    for (uint32_t *four = (uint32_t *)(void *)costs_q3, *const end = four + columns / 4u; four < end; four += 4) {
        four[0] = four[1] = four[2] = four[3] = UINT32_MAX;
    }
    DVX_KERNEL(mix)(tables->floors_q3, whole_q3, log_add_q3, columns, costs_q3);

    for (int32_t rank = 0; rank < count; rank++) {
        const uint32_t *const first = tables->first_weights + dvx_gaussian_of(best[rank]);
        const uint8_t *weight_q3 = tables->sparse_weights_q3 + first[0];
        const uint16_t *column = tables->weight_columns + first[0], *const end = tables->weight_columns + first[1];
        const int32_t behind_q3 = dvx_behind_q3(best, rank);
#pragma GCC unroll 4
        for (; column < end; column++, weight_q3++) {
            uint8_t *const cost_q3 = costs_q3 + *column;
            const int32_t total_q3 = *cost_q3, term_q3 = dvx_to_byte(*weight_q3 + behind_q3);
            *cost_q3 = (uint8_t)dvx_to_byte(total_q3 - falls_q3[total_q3 - term_q3]);
        }
    }
}

static uint8_t garbage_weight_q3(const dvx_tables *tables, size_t gaussian)
{
    return tables->floors_q3_count ? tables->sparse_weights_q3[tables->first_weights[gaussian]]
                                   : tables->weights_q3[gaussian * (size_t)tables->columns + GARBAGE_COLUMN];
}

/* Each Gaussian belongs to one phone of the phone loop, whose cost is its share of the garbage model. */
static void score_phones(const dvx_tables *tables, const int32_t *best, uint8_t *costs_q3)
{
    const int32_t phones = tables->loop_phones;
    int16_t phone_q3[DVX_MOST_LOOP_PHONES];
    int32_t all_q3 = DVX_UNSEEN_PHONE_Q3;
    for (int32_t phone = 0; phone < phones; phone++) {
        phone_q3[phone] = DVX_UNSEEN_PHONE_Q3;
    }
    for (int32_t rank = 0; rank < tables->best_count; rank++) {
        const size_t gaussian = dvx_gaussian_of(best[rank]), phone = tables->gaussian_phones[gaussian];
        const int32_t cost_q3 = dvx_behind_q3(best, rank) + garbage_weight_q3(tables, gaussian);
        phone_q3[phone] = (int16_t)dvx_log_add(tables, phone_q3[phone], cost_q3);
        all_q3 = dvx_log_add(tables, all_q3, cost_q3);
    }
    for (int32_t phone = 0; phone < phones; phone++) {
        costs_q3[phone] = (uint8_t)dvx_clamp(phone_q3[phone] - all_q3, 0, DVX_MOST_PHONE_COST_Q3);
    }
}

void dvx_mixtures_score_states(const dvx_mixtures *mixtures, const dvx_tables *tables, const int32_t *best,
                               int32_t count)
{
    uint8_t *const costs_q3 = mixtures->costs_q3;
    if (tables->floors_q3_count != 0u) {
        add_sparse(tables, best, count, mixtures->falls_q3, costs_q3);
    } else {
        add_dense(tables, best, count, costs_q3);
    }
    DVX_KERNEL(relate)(costs_q3, costs_q3[GARBAGE_COLUMN], (size_t)tables->columns);
}

void dvx_mixtures_run(const dvx_mixtures *mixtures, const dvx_tables *tables, const int32_t *best)
{
    dvx_mixtures_score_states(mixtures, tables, best, tables->best_count);
    if (tables->loop_phones != 0) {
        score_phones(tables, best, mixtures->costs_q3 + tables->columns);
    }
}
