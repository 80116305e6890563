#include "loop.h"

#include "acoustics.h"

#define UNSEEN_Q3 1000 /* a phone with none of the best Gaussians */
#define ABSENT_Q3 72   /* no phone costs more */

void dvx_phone_costs(const dvx_tables *tables, const int32_t *best, uint8_t *costs_q3)
{
    const int32_t phones = tables->loop_phones;
    int16_t own_q3[DVX_MOST_LOOP_PHONES];
    int32_t all_q3 = UNSEEN_Q3;
    for (int32_t phone = 0; phone < phones; phone++)
        own_q3[phone] = UNSEEN_Q3;
    for (int32_t rank = 0; rank < tables->best_count; rank++) {
        const size_t gaussian = dvx_gaussian_of(best[rank]), phone = tables->gaussian_phones[gaussian];
        const int32_t cost_q3 = dvx_behind_q3(best, rank) + dvx_garbage_weight_q3(tables, gaussian);
        own_q3[phone] = (int16_t)dvx_log_add(tables, own_q3[phone], cost_q3);
        all_q3 = dvx_log_add(tables, all_q3, cost_q3);
    }
    for (int32_t phone = 0; phone < phones; phone++)
        costs_q3[phone] = (uint8_t)dvx_clamp(own_q3[phone] - all_q3, 0, ABSENT_Q3);
}

void dvx_loop_restart(dvx_loop *loop)
{
    const dvx_loop fresh = {{0}, 0, 0};
    *loop = fresh;
}

void dvx_loop_step(dvx_loop *loop, const dvx_tables *tables, const uint8_t *costs_q3)
{
    const int32_t phones = tables->loop_phones, switch_q3 = tables->loop_switch_q3;
    int32_t least_q3 = INT32_MAX;
    for (int32_t phone = 0; phone < phones; phone++)
        if (loop->scores_q3[phone] + costs_q3[phone] < least_q3) {
            least_q3 = loop->scores_q3[phone] + costs_q3[phone];
            loop->phone = (uint8_t)phone;
        }
    for (int32_t phone = 0; phone < phones; phone++)
        loop->scores_q3[phone] = (uint8_t)dvx_min(loop->scores_q3[phone] + costs_q3[phone] - least_q3, switch_q3);
    loop->cost_q3 = (uint8_t)dvx_min(least_q3, 255);
}
