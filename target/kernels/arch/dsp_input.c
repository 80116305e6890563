/* Twins of the kernels of the converter and the canceller, for the DSP instructions of Cortex-M4 and M7. */
#include "../input_kernels.h"

#ifdef DVX_DSP
#include "dsp.h"

int32_t dvx_fir_dsp(const int16_t *taps_q14, const int16_t *samples, size_t count)
{
    int32_t sum = 0;
    for (; count; count -= 16, taps_q14 += 16, samples += 16) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 16; i += 2) {
            sum = __smlad(pair_at(taps_q14 + i), pair_at(samples + i), sum);
        }
    }
    return sum;
}

void dvx_emphasise_dsp(const int16_t *samples, int32_t *points)
{
    const int32_t emphasis = 16 * 65536 + (65536 - 15);
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_ECHO_BLOCK / 2; i++) {
        points[i] = __smuad(pair_at(samples + 2 * i), emphasis);
        points[i + DVX_POINTS] = __smuad(pair_at(samples + 2 * i + 1), emphasis);
    }
}

uint32_t dvx_bits_dsp(const int32_t *bins)
{
    int32_t bits = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < 2 * DVX_POINTS; i++) {
        bits |= dvx_abs(bins[i]);
    }
    return (uint32_t)bits;
}

/* Few values reach the limit, so one comparison tests for both ends. */
static inline int32_t limited(int32_t value, int32_t limit)
{
    if (__builtin_expect((uint32_t)value + (uint32_t)limit > 2u * (uint32_t)limit, 0)) {
        return value < 0 ? -limit : limit;
    }
    return value;
}

void dvx_scale_dsp(const int32_t *in, int32_t shift, int32_t limit, int32_t sign, int32_t *out)
{
    if (shift < 0) {
#pragma GCC unroll 8
        for (size_t i = 0; i < DVX_POINTS; i++) {
            out[i] = sign * limited(dvx_shift_round(in[i], -shift), limit);
        }
        return;
    }
    const int32_t most = limit >> shift, factor = sign * ((int32_t)1 << shift);
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_POINTS; i++) {
        const int32_t value = in[i];
        if (__builtin_expect((uint32_t)value + (uint32_t)most > 2u * (uint32_t)most, 0)) {
            out[i] = sign * (value < 0 ? -limit : limit);
        } else {
            out[i] = value * factor;
        }
    }
}

void dvx_narrow_dsp(const int32_t *bins, int32_t bits, int16_t *out)
{
    const int32_t half = bits ? (int32_t)1 << (bits - 1) : 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < 2 * DVX_POINTS; i++) {
        out[i] = (int16_t)((bins[i] + half) >> bits);
    }
}

void dvx_weigh_dsp(int32_t *values, const int32_t *factors_q31)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_POINTS; i++) {
        values[i] = dvx_mul_q31(values[i], factors_q31[i]);
    }
}

/* The products are doubled as in dvx_mul_small_q31, but once for both of their uses. */
void dvx_predict_dsp(const int32_t *weights_q20, const int16_t *played, int16_t gain, int32_t share_q31, int32_t *echo,
                     int32_t *powers)
{
    const int32_t doubled_gain = 2 * gain;
    for (const int16_t *const end = played + DVX_POINTS; played < end;
         played += 8, weights_q20 += 8, echo += 8, powers += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            const int32_t played_re = played[i], played_im = played[i + DVX_POINTS];
            powers[i] = add_upper_product(powers[i], 2 * (played_re * played_re + played_im * played_im), share_q31);
            const int32_t re = played_re * doubled_gain, im = played_im * doubled_gain;
            IN_THIS_ORDER();
            const int32_t real = weights_q20[i], imaginary = weights_q20[i + DVX_POINTS];
            echo[i] = add_upper_product(echo[i], re, real) - upper_product(im, imaginary);
            echo[i + DVX_POINTS] = add_upper_product(add_upper_product(echo[i + DVX_POINTS], im, real), re, imaginary);
            IN_THIS_ORDER();
        }
    }
}

void dvx_correct_dsp(int32_t *weights_q20, const int16_t *played, int16_t gain, const int32_t *steps, int32_t turn_q31)
{
    const int32_t doubled_gain = 2 * gain;
    int32_t angle_q31 = 0;
    for (const int16_t *const end = played + DVX_POINTS; played < end; played += 8, weights_q20 += 8, steps += 8) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++, angle_q31 += turn_q31) {
            const int32_t re = played[i] * doubled_gain, im = played[i + DVX_POINTS] * doubled_gain;
            const int32_t step_re = steps[i], step_im = steps[i + DVX_POINTS];
            int32_t real = add_upper_product(add_upper_product(weights_q20[i], re, step_re), im, step_im);
            int32_t imaginary =
                add_upper_product(weights_q20[i + DVX_POINTS], re, step_im) - upper_product(im, step_re);
            real -= upper_product(2 * imaginary, angle_q31);
            imaginary = add_upper_product(imaginary, 2 * real, angle_q31);
            weights_q20[i] = limited(real, DVX_WEIGHT_LIMIT);
            weights_q20[i + DVX_POINTS] = limited(imaginary, DVX_WEIGHT_LIMIT);
            IN_THIS_ORDER();
        }
    }
}

/* Each half becomes -1, 0 or 1. */
static inline int32_t signs_of(int32_t pair)
{
    int32_t above, below = __qsub16(0, pair);
    __asm__("usat16 %0, #1, %2\n\tusat16 %1, #1, %1" : "=&r"(above), "+r"(below) : "r"(pair) : "cc");
    return __ssub16(above, below);
}

/* Two sums decay, and gain the products of the halves of `a` and `x`, and of `b` and `y`. */
static inline int32_t add_to_pair(int16_t *sums, int32_t a, int32_t x, int32_t b, int32_t y)
{
    const int32_t low = __smlabb(a, x, __smlabb(b, y, sums[0] - dvx_shift_round(sums[0], 4)));
    const int32_t high = __smlatt(a, x, __smlatt(b, y, sums[1] - dvx_shift_round(sums[1], 4)));
    int32_t pair;
    __asm__("pkhbt %0, %1, %2, lsl #16" : "=r"(pair) : "r"(low), "r"(high));
    sums[0] = (int16_t)low;
    sums[1] = (int16_t)high;
    return pair;
}

int32_t dvx_cohere_dsp(int16_t *sums, const int16_t *played, const int16_t *signs)
{
    int32_t power = 0;
    for (const int16_t *const end = sums + DVX_PROBED_BINS; sums < end; sums += 2, played += 2, signs += 2) {
        const int32_t re = signs_of(pair_at(played)), im = signs_of(pair_at(played + DVX_POINTS));
        const int32_t x = pair_at(signs), y = pair_at(signs + DVX_PROBED_BINS);
        const int32_t real = add_to_pair(sums, re, x, im, y);
        const int32_t imaginary = add_to_pair(sums + DVX_PROBED_BINS, re, y, __ssub16(0, im), x);
        power = __smlad(real, real, __smlad(imaginary, imaginary, power));
    }
    return power;
}

#endif
