#include "phone_loop.h"

void dvx_loop_restart(dvx_loop *loop)
{
    const dvx_loop fresh = {.cost_q3 = 0};
    *loop = fresh;
}

void dvx_loop_step(dvx_loop *loop, const dvx_tables *tables, const uint8_t *costs_q3)
{
    const int32_t phones = tables->loop_phones, switch_q3 = tables->loop_switch_q3;
    int32_t least_q3 = INT32_MAX;
    for (int32_t phone = 0; phone < phones; phone++) {
        if (loop->scores_q3[phone] + costs_q3[phone] < least_q3) {
            least_q3 = loop->scores_q3[phone] + costs_q3[phone];
            loop->phone = (uint8_t)phone;
        }
    }
    for (int32_t phone = 0; phone < phones; phone++) {
        loop->scores_q3[phone] = (uint8_t)dvx_min(loop->scores_q3[phone] + costs_q3[phone] - least_q3, switch_q3);
    }
    loop->cost_q3 = (uint8_t)dvx_min(least_q3, 255);
}
