/* The portable kernels of the converter and the canceller. */
#include "input_kernels.h"

int32_t dvx_fir_c(const int16_t *taps_q14, const int16_t *samples, size_t count)
{
    int32_t sum = 0;
    for (; count; count -= 16u, taps_q14 += 16, samples += 16) {
#pragma GCC unroll 16
        for (size_t i = 0; i < 16u; i++) {
            sum += taps_q14[i] * samples[i];
        }
    }
    return sum;
}

void dvx_emphasise_c(const int16_t *samples, int32_t *points)
{
    for (size_t i = 0; i < DVX_ECHO_BLOCK / 2; i++) {
        points[i] = 16 * samples[2u * i + 1u] - 15 * samples[2u * i];
        points[i + DVX_POINTS] = 16 * samples[2u * i + 2u] - 15 * samples[2u * i + 1u];
    }
}

uint32_t dvx_bits_c(const int32_t *bins)
{
    int32_t bits = 0;
    for (size_t i = 0; i < 2 * DVX_POINTS; i++) {
        bits |= dvx_abs(bins[i]);
    }
    return (uint32_t)bits;
}

void dvx_scale_c(const int32_t *in, int32_t shift, int32_t limit, int32_t sign, int32_t *out)
{
    const int32_t most = shift < 0 ? 0 : (limit >> shift) + 1;
    for (size_t i = 0; shift < 0 && i < DVX_POINTS; i++) {
        out[i] = sign * dvx_clamp(dvx_shift_round(in[i], -shift), -limit, limit);
    }
    for (size_t i = 0; shift >= 0 && i < DVX_POINTS; i++) {
        out[i] = sign * dvx_clamp(dvx_clamp(in[i], -most, most) * ((int32_t)1 << shift), -limit, limit);
    }
}

void dvx_narrow_c(const int32_t *bins, int32_t bits, int16_t *out)
{
    for (size_t i = 0; i < 2 * DVX_POINTS; i++) {
        out[i] = (int16_t)(bits ? dvx_shift_round(bins[i], bits) : bins[i]);
    }
}

void dvx_weigh_c(int32_t *values, const int32_t *factors_q31)
{
    for (size_t i = 0; i < DVX_POINTS; i++) {
        values[i] = dvx_mul_q31(values[i], factors_q31[i]);
    }
}

void dvx_bin_levels_c(const int32_t *bins, int16_t *levels_q8)
{
    for (size_t i = 0; i < DVX_POINTS; i++) {
        const int32_t re = dvx_abs(bins[i]), im = dvx_abs(bins[i + DVX_POINTS]), less = dvx_min(re, im);
        levels_q8[i] = (int16_t)(2 * dvx_log_q8((uint32_t)(dvx_max(re, im) + (less >> 2) + (less >> 3))));
    }
}

void dvx_predict_c(const int32_t *weights_q20, const int16_t *played, int16_t gain, int32_t share_q31, int32_t *echo,
                   int32_t *powers)
{
    for (size_t i = 0, j = DVX_POINTS; i < DVX_POINTS; i++, j++) {
        const int32_t re = played[i] * gain, im = played[j] * gain;
        echo[i] += dvx_mul_small_q31(weights_q20[i], re) - dvx_mul_small_q31(weights_q20[j], im);
        echo[j] += dvx_mul_small_q31(weights_q20[i], im) + dvx_mul_small_q31(weights_q20[j], re);
        powers[i] += dvx_mul_small_q31(played[i] * played[i] + played[j] * played[j], share_q31);
    }
}

void dvx_correct_c(int32_t *weights_q20, const int16_t *played, int16_t gain, const int32_t *steps, int32_t turn_q31)
{
    for (size_t i = 0, j = DVX_POINTS; i < DVX_POINTS; i++, j++) {
        const int32_t re = played[i] * gain, im = played[j] * gain, angle_q31 = (int32_t)i * turn_q31;
        int32_t real = weights_q20[i] + dvx_mul_small_q31(re, steps[i]) + dvx_mul_small_q31(im, steps[j]);
        int32_t imaginary = weights_q20[j] + dvx_mul_small_q31(re, steps[j]) - dvx_mul_small_q31(im, steps[i]);
        real -= dvx_mul_small_q31(imaginary, angle_q31); /* two shears, which keep the size */
        imaginary += dvx_mul_small_q31(real, angle_q31);
        weights_q20[i] = dvx_clamp(real, -DVX_WEIGHT_LIMIT, DVX_WEIGHT_LIMIT);
        weights_q20[j] = dvx_clamp(imaginary, -DVX_WEIGHT_LIMIT, DVX_WEIGHT_LIMIT);
    }
}

int32_t dvx_cohere_c(int16_t *sums, const int16_t *played, const int16_t *signs)
{
    int32_t power = 0;
    for (size_t i = 0, j = DVX_PROBED_BINS; i < DVX_PROBED_BINS; i++, j++) {
        const int32_t re = dvx_clamp(played[i], -1, 1), im = dvx_clamp(played[i + DVX_POINTS], -1, 1);
        sums[i] = (int16_t)(sums[i] - dvx_shift_round(sums[i], 4) + re * signs[i] + im * signs[j]);
        sums[j] = (int16_t)(sums[j] - dvx_shift_round(sums[j], 4) + re * signs[j] - im * signs[i]);
        power += sums[i] * sums[i] + sums[j] * sums[j];
    }
    return power;
}
