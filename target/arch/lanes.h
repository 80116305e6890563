/* The kernels that read alike in NEON and in Helium. The including file defines `reversed` and `widened`. */
#ifndef DVX_LANES_H
#define DVX_LANES_H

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

static inline complex4 rotate(complex4 z, const int32_t *re_q31, const int32_t *im_q31)
{
    const int32x4_t re = vld1q_s32(re_q31), im = vld1q_s32(im_q31);
    const complex4 out = {vqrdmulhq_s32(z.re, re) - vqrdmulhq_s32(z.im, im),
                          vqrdmulhq_s32(z.re, im) + vqrdmulhq_s32(z.im, re)};
    return out;
}

void DVX_TWIN(fft_pass)(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out)
{
    for (size_t i = 0; i < 64; i += 4) {
        const complex4 a = load(in + i), b = load(in + i + 64), c = load(in + i + 128), d = load(in + i + 192);
        const complex4 sum_ac = {a.re + c.re, a.im + c.im}, sum_bd = {b.re + d.re, b.im + d.im};
        const complex4 rest_ac = {a.re - c.re, a.im - c.im}, turned = {b.im - d.im, d.re - b.re};
        const complex4 leg0 = {sum_ac.re + sum_bd.re, sum_ac.im + sum_bd.im};
        complex4 leg1 = {rest_ac.re + turned.re, rest_ac.im + turned.im};
        complex4 leg2 = {sum_ac.re - sum_bd.re, sum_ac.im - sum_bd.im};
        complex4 leg3 = {rest_ac.re - turned.re, rest_ac.im - turned.im};
        int32_t *place = out + 4 * i - 3 * (i & (span - 1));
        if (twiddles_q31) {
            const int32_t *twiddles = twiddles_q31 + 6 * i;
            leg1 = rotate(leg1, twiddles, twiddles + 4);
            leg2 = rotate(leg2, twiddles + 8, twiddles + 12);
            leg3 = rotate(leg3, twiddles + 16, twiddles + 20);
        }
        if (span == 1) {
            const int32x4x4_t re = {{leg0.re, leg1.re, leg2.re, leg3.re}}, im = {{leg0.im, leg1.im, leg2.im, leg3.im}};
            vst4q_s32(place, re);
            vst4q_s32(place + DVX_POINTS, im);
        } else {
            store(place, leg0);
            store(place + span, leg1);
            store(place + 2 * span, leg2);
            store(place + 3 * span, leg3);
        }
    }
}

void DVX_TWIN(split)(const int32_t *points, const int32_t *twiddles_q31, int32_t *bins)
{
    for (size_t i = 0; i < 128; i += 4) {
        const complex4 low = load(points + 1 + i), backward = load(points + DVX_POINTS - 4 - i);
        const complex4 high = {reversed(backward.re), reversed(backward.im)};
        const complex4 even = {low.re + high.re, low.im - high.im}, rest = {low.re - high.re, low.im + high.im};
        const complex4 odd = rotate(rest, twiddles_q31 + i, twiddles_q31 + 128 + i);
        const complex4 low_bins = {even.re + odd.re, even.im + odd.im};
        const complex4 high_bins = {reversed(even.re - odd.re), reversed(odd.im - even.im)};
        store(bins + 1 + i, low_bins);
        store(bins + DVX_POINTS - 4 - i, high_bins);
    }
}

void DVX_TWIN(rescale)(int32_t *sums, const int32_t *biases, const int32_t *gains_q25, size_t count)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i += 4) {
        const int32x4_t scaled = vshlq_n_s32(vld1q_s32(sums + i) + vld1q_s32(biases + i), 6);
        vst1q_s32(sums + i, vqrdmulhq_s32(scaled, vld1q_s32(gains_q25 + i)));
    }
}

void DVX_TWIN(costs)(int32_t *squares, const uint16_t *constants_q3, int32_t shift, size_t count)
{
    const int32x4_t right = vdupq_n_s32(-shift), highest = vdupq_n_s32(DVX_HIGHEST_COST_Q3);
#pragma GCC unroll 4
    for (; count >= 4; count -= 4, squares += 4, constants_q3 += 4)
        vst1q_s32(squares, vminq_s32(vrshlq_s32(vld1q_s32(squares), right) + widened(constants_q3), highest));
    dvx_costs_c(squares, constants_q3, shift, count);
}

void DVX_TWIN(relate)(uint8_t *costs_q3, uint8_t base_q3, size_t columns)
{
    for (const uint8_t *const end = costs_q3 + columns; costs_q3 < end; costs_q3 += 16)
        vst1q_u8(costs_q3, vqsubq_u8(vld1q_u8(costs_q3), vdupq_n_u8(base_q3)));
}

#endif
