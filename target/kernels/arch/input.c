/* NEON and Helium twins of the kernels of the converter and the canceller. */
#include "../input_kernels.h"

#ifdef DVX_NEON
#include <arm_neon.h>

static inline int32x4_t products(const int16_t *values, int16_t gain)
{
    return vmull_s16(vld1_s16(values), vdup_n_s16(gain));
}

static inline int32x4_t squares(const int16_t *re, const int16_t *im)
{
    const int16x4_t a = vld1_s16(re), b = vld1_s16(im);
    return vmlal_s16(vmull_s16(a, a), b, b);
}

static inline int32x4_t add_products(int32x4_t sum, int16x8_t a, int16x8_t b)
{
    return vmlal_s16(vmlal_s16(sum, vget_low_s16(a), vget_low_s16(b)), vget_high_s16(a), vget_high_s16(b));
}

static inline void store_narrowed(int16_t *out, int32x4_t values)
{
    vst1_s16(out, vmovn_s32(values));
}

/* The even values, and DVX_POINTS further on the odd ones. */
static inline void store_apart(int32_t *out, int32x4x2_t values)
{
    const int32x4x2_t apart = vuzpq_s32(values.val[0], values.val[1]);
    vst1q_s32(out, apart.val[0]);
    vst1q_s32(out + DVX_POINTS, apart.val[1]);
}
#endif

#ifdef DVX_HELIUM
#include <arm_mve.h>

static inline int32x4_t products(const int16_t *values, int16_t gain)
{
    return vmulq_n_s32(vldrhq_s32(values), gain);
}

static inline int32x4_t squares(const int16_t *re, const int16_t *im)
{
    const int32x4_t a = vldrhq_s32(re), b = vldrhq_s32(im);
    return a * a + b * b;
}

static inline int32x4_t add_products(int32x4_t sum, int16x8_t a, int16x8_t b)
{
    return sum + vmullbq_int_s16(a, b) + vmulltq_int_s16(a, b);
}

static inline void store_narrowed(int16_t *out, int32x4_t values)
{
    vstrhq_s32(out, values);
}

static inline void store_apart(int32_t *out, int32x4x2_t values)
{
    const uint32x4_t places = {0, DVX_POINTS, 1, DVX_POINTS + 1};
    vstrwq_scatter_shifted_offset_s32(out, places, values.val[0]);
    vstrwq_scatter_shifted_offset_s32(out + 2, places, values.val[1]);
}
#endif

#if defined(DVX_NEON) || defined(DVX_HELIUM)
#include "strides.h"

#define NEXT_BINS (4 - DVX_POINTS) /* from the imaginary parts of four */

static inline int32_t lane_sum(int32x4_t values)
{
    return values[0] + values[1] + values[2] + values[3];
}

static inline int32x4_t limited(int32x4_t values, int32_t limit)
{
    return vminq_s32(vmaxq_s32(values, vdupq_n_s32(-limit)), vdupq_n_s32(limit));
}

int32_t DVX_TWIN(fir)(const int16_t *taps_q14, const int16_t *samples, size_t count)
{
    int32x4_t sum = vdupq_n_s32(0);
    for (; count; count -= 16, taps_q14 += 16, samples += 16) {
        sum = add_products(sum, vld1q_s16(taps_q14), vld1q_s16(samples));
        sum = add_products(sum, vld1q_s16(taps_q14 + 8), vld1q_s16(samples + 8));
    }
    return lane_sum(sum);
}

void DVX_TWIN(emphasise)(const int16_t *samples, int32_t *points)
{
    for (size_t i = 0; i < DVX_ECHO_BLOCK / 2; i += 4, samples += 8) {
        const int32x4x2_t eight = {
            {products(samples + 1, 16) - products(samples, 15), products(samples + 5, 16) - products(samples + 4, 15)}};
        store_apart(points + i, eight);
    }
}

uint32_t DVX_TWIN(bits)(const int32_t *bins)
{
    int32x4_t bits = vdupq_n_s32(0);
#pragma GCC unroll 8
    for (size_t i = 0; i < 2 * DVX_POINTS; i += 4) {
        bits |= vabsq_s32(load_on(&bins, 4));
    }
    return (uint32_t)(bits[0] | bits[1] | bits[2] | bits[3]);
}

void DVX_TWIN(scale)(const int32_t *in, int32_t shift, int32_t limit, int32_t sign, int32_t *out)
{
    const int32x4_t shifts = vdupq_n_s32(shift), signs = vdupq_n_s32(sign);
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_POINTS; i += 4) {
        store_on(&out, 4, signs * limited(vqrshlq_s32(load_on(&in, 4), shifts), limit));
    }
}

void DVX_TWIN(narrow)(const int32_t *bins, int32_t bits, int16_t *out)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < 2 * DVX_POINTS; i += 4) {
        store_narrowed(out + i, vrshlq_s32(load_on(&bins, 4), vdupq_n_s32(-bits)));
    }
}

void DVX_TWIN(weigh)(int32_t *values, const int32_t *factors_q31)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_POINTS; i += 4) {
        store_on(&values, 4, vqrdmulhq_s32(vld1q_s32(values), load_on(&factors_q31, 4)));
    }
}

void DVX_TWIN(bin_levels)(const int32_t *bins, int16_t *levels_q8)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < DVX_POINTS; i += 4) {
        const int32x4_t re = vabsq_s32(load_on(&bins, DVX_POINTS)), im = vabsq_s32(load_on(&bins, NEXT_BINS));
        const int32x4_t less = vminq_s32(re, im), size = (vmaxq_s32(re, im) + (less >> 2) + (less >> 3)) | 1;
        const int32x4_t zeros = vclzq_s32(size);
        store_narrowed(levels_q8 + i, (vshlq_s32(size, zeros - 23) + ((30 - zeros) << 8)) << 1);
    }
}

void DVX_TWIN(predict)(const int32_t *weights_q20, const int16_t *played, int16_t gain, int32_t share_q31,
                       int32_t *echo, int32_t *powers)
{
    const int32x4_t share = vdupq_n_s32(share_q31);
    const int32_t *so_far = echo;
    for (const int16_t *end = played + DVX_POINTS, *more = end; played < end; played += 4, more += 4, powers += 4) {
        const int32x4_t re = products(played, gain), im = products(more, gain);
        vst1q_s32(powers, vqrdmulhq_s32(squares(played, more), share) + vld1q_s32(powers));
        const int32x4_t real = load_on(&weights_q20, DVX_POINTS), imaginary = load_on(&weights_q20, NEXT_BINS);
        const int32x4_t echo_re = load_on(&so_far, DVX_POINTS), echo_im = load_on(&so_far, NEXT_BINS);
        store_on(&echo, DVX_POINTS, echo_re + vqrdmulhq_s32(real, re) - vqrdmulhq_s32(imaginary, im));
        store_on(&echo, NEXT_BINS, echo_im + vqrdmulhq_s32(real, im) + vqrdmulhq_s32(imaginary, re));
    }
}

void DVX_TWIN(correct)(int32_t *weights_q20, const int16_t *played, int16_t gain, const int32_t *steps,
                       int32_t turn_q31)
{
    const int32_t *before = weights_q20;
    int32x4_t angles = {0, turn_q31, 2 * turn_q31, 3 * turn_q31};
    for (const int16_t *end = played + DVX_POINTS, *more = end; played < end; played += 4, more += 4) {
        const int32x4_t re = products(played, gain), im = products(more, gain);
        const int32x4_t step_re = load_on(&steps, DVX_POINTS), step_im = load_on(&steps, NEXT_BINS);
        int32x4_t real = load_on(&before, DVX_POINTS) + vqrdmulhq_s32(re, step_re) + vqrdmulhq_s32(im, step_im);
        int32x4_t imaginary = load_on(&before, NEXT_BINS) + vqrdmulhq_s32(re, step_im) - vqrdmulhq_s32(im, step_re);
        real -= vqrdmulhq_s32(imaginary, angles);
        imaginary += vqrdmulhq_s32(real, angles);
        store_on(&weights_q20, DVX_POINTS, limited(real, DVX_WEIGHT_LIMIT));
        store_on(&weights_q20, NEXT_BINS, limited(imaginary, DVX_WEIGHT_LIMIT));
        angles += 4 * turn_q31;
    }
}

static inline int16x8_t signs_at(const int16_t *values)
{
    return vminq_s16(vmaxq_s16(vld1q_s16(values), vdupq_n_s16(-1)), vdupq_n_s16(1));
}

int32_t DVX_TWIN(cohere)(int16_t *sums, const int16_t *played, const int16_t *signs)
{
    int32x4_t power = vdupq_n_s32(0);
    for (size_t i = 0, j = DVX_PROBED_BINS; i < DVX_PROBED_BINS; i += 8, j += 8) {
        const int16x8_t re = signs_at(played + i), im = signs_at(played + i + DVX_POINTS);
        const int16x8_t sign_re = vld1q_s16(signs + i), sign_im = vld1q_s16(signs + j);
        int16x8_t real = vld1q_s16(sums + i), imaginary = vld1q_s16(sums + j);
        real += re * sign_re + im * sign_im - vrshrq_n_s16(real, 4);
        imaginary += re * sign_im - im * sign_re - vrshrq_n_s16(imaginary, 4);
        vst1q_s16(sums + i, real);
        vst1q_s16(sums + j, imaginary);
        power = add_products(add_products(power, real, real), imaginary, imaginary);
    }
    return lane_sum(power);
}
#endif
