#include "mean.h"

void dvx_mean_init(dvx_mean *mean, const dvx_tables *tables)
{
    dvx_copy(mean->mean_q16, tables->mean_prior_q16, sizeof mean->mean_q16);
    mean->count = tables->prior_frames;
    mean->background_q16 = -1;
    mean->peak_q16 = 0;
}

static bool stands_out(dvx_mean *mean, const dvx_tables *tables, int32_t level_q16)
{
    if (level_q16 < tables->silence_level_q16) {
        return false;
    }
    if (mean->background_q16 < 0) {
        mean->background_q16 = level_q16;
    }
    const int32_t excess = level_q16 - mean->background_q16;
    mean->background_q16 += dvx_shift_round(excess, excess > 0 ? tables->rise_shift : tables->fall_shift);
    return excess > tables->voice_margin_q16;
}

static bool is_near_peak(dvx_mean *mean, const dvx_tables *tables, int32_t level_q16)
{
    const int32_t excess = level_q16 - mean->peak_q16;
    mean->peak_q16 += excess > 0 ? dvx_shift_round(excess, DVX_PEAK_RISE_SHIFT) : -DVX_PEAK_DECAY_Q16;
    return !tables->foreground_span_q16 || level_q16 > mean->peak_q16 - tables->foreground_span_q16;
}

bool dvx_mean_subtract(dvx_mean *mean, const dvx_tables *tables, dvx_frame *frame)
{
    int32_t level_q16 = 0;
    for (size_t band = 0; band < DVX_BANDS; band++) {
        level_q16 += frame->q8[band];
    }
    level_q16 *= 256 / DVX_BANDS;
    const bool voiced = stands_out(mean, tables, level_q16);
    if (is_near_peak(mean, tables, level_q16) && voiced) {
        mean->count += mean->count < tables->memory_frames;
        const int32_t rate_q31 = INT32_MAX / mean->count;
        for (size_t band = 0; band < DVX_BANDS; band++) {
            mean->mean_q16[band] += dvx_mul_q31(frame->q8[band] * 256 - mean->mean_q16[band], rate_q31);
        }
    }
    for (size_t band = 0; band < DVX_BANDS; band++) {
        frame->q8[band] = dvx_saturate(frame->q8[band] - dvx_shift_round(mean->mean_q16[band], 8));
    }
    return voiced;
}
