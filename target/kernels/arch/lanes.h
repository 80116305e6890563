/* The kernels that read alike in NEON and in Helium. The including file defines `reversed` and `widened`. */
#ifndef DVX_LANES_H
#define DVX_LANES_H

#include "strides.h"

typedef struct {
    int32x4_t re, im;
} complex4;

static inline complex4 load(const int32_t *re)
{
    const complex4 z = {vld1q_s32(re), vld1q_s32(re + DVX_POINTS)};
    return z;
}

static inline void store(int32_t *re, complex4 z)
{
    vst1q_s32(re, z.re);
    vst1q_s32(re + DVX_POINTS, z.im);
}

static inline complex4 rotate(complex4 z, int32x4_t re_q31, int32x4_t im_q31)
{
    const complex4 out = {vqrdmulhq_s32(z.re, re_q31) - vqrdmulhq_s32(z.im, im_q31),
                          vqrdmulhq_s32(z.re, im_q31) + vqrdmulhq_s32(z.im, re_q31)};
    return out;
}

static inline complex4 twiddled(complex4 z, const int32_t **twiddles_q31)
{
    const int32x4_t re_q31 = load_on(twiddles_q31, 4);
    return rotate(z, re_q31, load_on(twiddles_q31, 4));
}

DVX_ALWAYS_INLINE void pass(const int32_t *in, const int32_t *twiddles_q31, int32_t span, int32_t *out)
{
    for (int32_t i = 4; i <= 64; i += 4) {
        complex4 a, b, c, d;
        a.re = load_on(&in, 64), b.re = load_on(&in, 64), c.re = load_on(&in, 64), d.re = load_on(&in, 64);
        a.im = load_on(&in, 64), b.im = load_on(&in, 64), c.im = load_on(&in, 64), d.im = load_on(&in, 4 - 7 * 64);
        const complex4 sum_ac = {a.re + c.re, a.im + c.im}, sum_bd = {b.re + d.re, b.im + d.im};
        const complex4 rest_ac = {a.re - c.re, a.im - c.im}, turned = {b.im - d.im, d.re - b.re};
        const complex4 leg0 = {sum_ac.re + sum_bd.re, sum_ac.im + sum_bd.im};
        complex4 leg1 = {rest_ac.re + turned.re, rest_ac.im + turned.im};
        complex4 leg2 = {sum_ac.re - sum_bd.re, sum_ac.im - sum_bd.im};
        complex4 leg3 = {rest_ac.re - turned.re, rest_ac.im - turned.im};
        if (span < 64) {
            leg1 = twiddled(leg1, &twiddles_q31);
            leg2 = twiddled(leg2, &twiddles_q31);
            leg3 = twiddled(leg3, &twiddles_q31);
        }
        if (span == 1) {
            const int32x4x4_t re = {{leg0.re, leg1.re, leg2.re, leg3.re}}, im = {{leg0.im, leg1.im, leg2.im, leg3.im}};
            vst4q_s32(out, re);
            vst4q_s32(out + DVX_POINTS, im);
            out += 16;
        } else {
            store_on(&out, span, leg0.re), store_on(&out, span, leg1.re), store_on(&out, span, leg2.re);
            store_on(&out, DVX_POINTS - 3 * span, leg3.re);
            store_on(&out, span, leg0.im), store_on(&out, span, leg1.im), store_on(&out, span, leg2.im);
            store_on(&out, 4 - DVX_POINTS - (span < 64 && i % span == 0 ? 0 : 3 * span), leg3.im);
        }
    }
}

void DVX_TWIN(fft_pass)(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out)
{
    if (span == 1) {
        pass(in, twiddles_q31, 1, out);
    } else if (span == 4) {
        pass(in, twiddles_q31, 4, out);
    } else if (span == 16) {
        pass(in, twiddles_q31, 16, out);
    } else {
        pass(in, twiddles_q31, 64, out);
    }
}

void DVX_TWIN(split)(const int32_t *points, const int32_t *twiddles_q31, int32_t *bins)
{
    const int32_t *lows = points + 1, *highs = points + DVX_POINTS - 4;
    int32_t *low_bins = bins + 1, *high_bins = bins + DVX_POINTS - 4;
    for (size_t i = 0; i < 128; i += 4) {
        complex4 low, high;
        low.re = load_on(&lows, DVX_POINTS), low.im = load_on(&lows, 4 - DVX_POINTS);
        high.re = reversed(load_on(&highs, DVX_POINTS)), high.im = reversed(load_on(&highs, -4 - DVX_POINTS));
        const complex4 even = {low.re + high.re, low.im - high.im}, rest = {low.re - high.re, low.im + high.im};
        const int32x4_t re_q31 = load_on(&twiddles_q31, 128);
        const complex4 odd = rotate(rest, re_q31, load_on(&twiddles_q31, 4 - 128));
        store_on(&low_bins, DVX_POINTS, even.re + odd.re);
        store_on(&low_bins, 4 - DVX_POINTS, even.im + odd.im);
        store_on(&high_bins, DVX_POINTS, reversed(even.re - odd.re));
        store_on(&high_bins, -4 - DVX_POINTS, reversed(odd.im - even.im));
    }
}

void DVX_TWIN(rescale)(int32_t *sums, const int32_t *biases, const int32_t *gains_q25, size_t count)
{
    for (const int32_t *in = sums, *const end = sums + count; sums < end;) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 32; i += 4) {
            const int32x4_t scaled = vshlq_n_s32(load_on(&in, 4) + load_on(&biases, 4), 6);
            store_on(&sums, 4, vqrdmulhq_s32(scaled, load_on(&gains_q25, 4)));
        }
    }
}

void DVX_TWIN(costs)(int32_t *squares, const uint16_t *constants_q3, int32_t shift, size_t count)
{
    const int32x4_t right = vdupq_n_s32(-shift), highest = vdupq_n_s32(DVX_HIGHEST_COST_Q3);
    const int32_t *in = squares;
#pragma GCC unroll 4
    for (; count >= 4; count -= 4, constants_q3 += 4) {
        store_on(&squares, 4, vminq_s32(vrshlq_s32(load_on(&in, 4), right) + widened(constants_q3), highest));
    }
    dvx_costs_c(squares, constants_q3, shift, count);
}

void DVX_TWIN(relate)(uint8_t *costs_q3, uint8_t base_q3, size_t columns)
{
    for (const uint8_t *const end = costs_q3 + columns; costs_q3 < end; costs_q3 += 16) {
        vst1q_u8(costs_q3, vqsubq_u8(vld1q_u8(costs_q3), vdupq_n_u8(base_q3)));
    }
}

#endif
