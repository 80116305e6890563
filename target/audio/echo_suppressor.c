/* The residual echo is estimated from the filter's uncertainty and from a learnt leakage, which covers distortion and
 * the tail beyond the filter. */
#include "echo.h"

#define SETTLING_BLOCKS 4
#define YOUNG_BLOCKS 64              /* an echo that is found so soon was there from the start */
#define LOW_BINS 8                   /* where pre-emphasis leaves the filter little to learn from */
#define BACKGROUND_BIAS_Q8 DVX_DB(3) /* the background's mean lies this far above the tracked level */
#define BACKGROUND_RISE_Q8 2         /* in a block; 1.5 dB a second */
#define SPREAD_Q8 DVX_DB(30)         /* distortion reaches every bin, at this far below the loudest */
#define DECAY_Q8 DVX_DB(4)           /* of the tail, in a block */
#define CAUTION_Q8 DVX_DB(5)         /* the residual echo is overestimated by this much */

void dvx_suppressor_listen(dvx_suppressor *restrict suppressor, const dvx_echo_scratch *restrict scratch)
{
    const int32_t settled = suppressor->blocks >= SETTLING_BLOCKS;
    suppressor->blocks += suppressor->blocks < YOUNG_BLOCKS;
    for (size_t i = 0; i < DVX_POINTS; i++) {
        const int32_t smooth_q8 = dvx_level_add(suppressor->smooth_q8[i], scratch->levels_q8[i]) - 256;
        const int32_t rise_q8 = smooth_q8 - suppressor->background_q8[i];
        suppressor->smooth_q8[i] = (int16_t)smooth_q8;
        suppressor->background_q8[i] =
            (int16_t)(smooth_q8 - settled * (rise_q8 - dvx_min(rise_q8 >> 4, BACKGROUND_RISE_Q8)));
    }
}

void dvx_suppressor_meet_echo(dvx_suppressor *suppressor)
{
    for (size_t i = 0; suppressor->blocks < YOUNG_BLOCKS && i < DVX_POINTS; i++) {
        suppressor->background_q8[i] = (int16_t)(suppressor->background_q8[i] - DVX_DB(20));
    }
}

void dvx_suppressor_run(dvx_suppressor *restrict suppressor, const dvx_echo_filter *restrict filter, bool all,
                        dvx_echo_scratch *restrict scratch)
{
    const int32_t caution_q8 = all ? DVX_DB(400) : CAUTION_Q8;
    int16_t loudest_q8 = 0;
    for (size_t i = 0; i < DVX_POINTS; i++) {
        loudest_q8 = filter->echo_q8[i] > loudest_q8 ? filter->echo_q8[i] : loudest_q8;
    }

    for (int32_t i = 0; i < DVX_POINTS; i++) {
        const int32_t level_q8 = scratch->levels_q8[i], smooth_q8 = suppressor->smooth_q8[i];
        const int32_t echo_q8 = dvx_max(filter->echo_q8[i], loudest_q8 - SPREAD_Q8);
        const int32_t envelope_q8 = dvx_level_add(suppressor->envelope_q8[i] - DECAY_Q8, echo_q8);
        const int32_t doubted_q8 = (filter->uncertainty_q16[i] >> 8) + filter->played_q8[i];
        const int32_t residue_q8 = dvx_level_add(envelope_q8 + suppressor->leaks_q8[i], doubted_q8);
        const int32_t background_q8 = suppressor->background_q8[i] + BACKGROUND_BIAS_Q8;
        const int32_t vote_q8 = smooth_q8 > dvx_level_add(residue_q8, background_q8) ? 2 : -3;
        const int32_t change_q8 = envelope_q8 < background_q8 + DVX_DB(20) ? 0 : vote_q8;
        const int32_t least_q8 = i < LOW_BINS ? -DVX_DB(9) : -DVX_DB(45);
        suppressor->envelope_q8[i] = (int16_t)envelope_q8;
        suppressor->leaks_q8[i] = (int16_t)dvx_clamp(suppressor->leaks_q8[i] + change_q8, least_q8, -DVX_DB(6));

        const int32_t wiener_q8 = level_q8 - dvx_level_add(level_q8, residue_q8 + caution_q8);
        const int32_t above_q8 = i < LOW_BINS ? -DVX_DB(10) : DVX_DB(2); /* the background that is tracked */
        const int32_t floor_q8 = (suppressor->background_q8[i] + above_q8 - smooth_q8) >> 1;
        scratch->points[i] = (32768 - dvx_power_q15(dvx_min(dvx_max(wiener_q8, floor_q8), 0))) * 65535;
    }
    DVX_INPUT_KERNEL(weigh)(scratch->bins, scratch->points);
    DVX_INPUT_KERNEL(weigh)(scratch->bins + DVX_POINTS, scratch->points);
}
