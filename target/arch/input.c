/* NEON and Helium twins of the kernels of the converter and the canceller. */
#include "../input_kernels.h"

#ifdef DVX_NEON
#include <arm_neon.h>

static inline int32x4_t products(const int16_t *values, int16_t gain)
{
    return vmull_n_s16(vld1_s16(values), gain);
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
#endif

#if defined(DVX_NEON) || defined(DVX_HELIUM)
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

uint32_t DVX_TWIN(bits)(const int32_t *bins)
{
    int32x4_t bits = vdupq_n_s32(0);
#pragma GCC unroll 8
    for (size_t i = 0; i < 2 * DVX_POINTS; i += 4)
        bits |= vabsq_s32(vld1q_s32(bins + i));
    return (uint32_t)(bits[0] | bits[1] | bits[2] | bits[3]);
}

void DVX_TWIN(scale)(const int32_t *in, int32_t shift, int32_t limit, int32_t sign, int32_t *out)
{
    const int32x4_t shifts = vdupq_n_s32(shift), signs = vdupq_n_s32(sign);
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_POINTS; i += 4)
        vst1q_s32(out + i, signs * limited(vqrshlq_s32(vld1q_s32(in + i), shifts), limit));
}

void DVX_TWIN(weigh)(int32_t *values, const int32_t *factors_q31)
{
#pragma GCC unroll 8
    for (size_t i = 0; i < DVX_POINTS; i += 4)
        vst1q_s32(values + i, vqrdmulhq_s32(vld1q_s32(values + i), vld1q_s32(factors_q31 + i)));
}

void DVX_TWIN(bin_levels)(const int32_t *bins, int16_t *levels_q8)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < DVX_POINTS; i += 4) {
        const int32x4_t re = vabsq_s32(vld1q_s32(bins + i)), im = vabsq_s32(vld1q_s32(bins + i + DVX_POINTS));
        const int32x4_t less = vminq_s32(re, im), size = (vmaxq_s32(re, im) + (less >> 2) + (less >> 3)) | 1;
        const int32x4_t zeros = vclzq_s32(size);
        store_narrowed(levels_q8 + i, (vshlq_s32(size, zeros - 23) + ((30 - zeros) << 8)) << 1);
    }
}

void DVX_TWIN(predict)(const int32_t *weights_q20, const int16_t *played, int16_t gain, int32_t share_q31,
                       int32_t *echo, int32_t *powers)
{
    const int32x4_t share = vdupq_n_s32(share_q31);
    for (size_t i = 0, j = DVX_POINTS; i < DVX_POINTS; i += 4, j += 4) {
        const int32x4_t re = products(played + i, gain), im = products(played + j, gain);
        const int32x4_t power = vqrdmulhq_s32(squares(played + i, played + j), share);
        const int32x4_t real = vld1q_s32(weights_q20 + i), imaginary = vld1q_s32(weights_q20 + j);
        vst1q_s32(echo + i, vld1q_s32(echo + i) + vqrdmulhq_s32(real, re) - vqrdmulhq_s32(imaginary, im));
        vst1q_s32(echo + j, vld1q_s32(echo + j) + vqrdmulhq_s32(real, im) + vqrdmulhq_s32(imaginary, re));
        vst1q_s32(powers + i, vld1q_s32(powers + i) + power);
    }
}

void DVX_TWIN(correct)(int32_t *weights_q20, const int16_t *played, int16_t gain, const int32_t *steps,
                       int32_t turn_q31)
{
    int32x4_t angles = {0, turn_q31, 2 * turn_q31, 3 * turn_q31};
    for (size_t i = 0, j = DVX_POINTS; i < DVX_POINTS; i += 4, j += 4, angles += 4 * turn_q31) {
        const int32x4_t re = products(played + i, gain), im = products(played + j, gain);
        const int32x4_t step_re = vld1q_s32(steps + i), step_im = vld1q_s32(steps + j);
        int32x4_t real = vld1q_s32(weights_q20 + i) + vqrdmulhq_s32(re, step_re) + vqrdmulhq_s32(im, step_im);
        int32x4_t imaginary = vld1q_s32(weights_q20 + j) + vqrdmulhq_s32(re, step_im) - vqrdmulhq_s32(im, step_re);
        real -= vqrdmulhq_s32(imaginary, angles);
        imaginary += vqrdmulhq_s32(real, angles);
        vst1q_s32(weights_q20 + i, limited(real, DVX_WEIGHT_LIMIT));
        vst1q_s32(weights_q20 + j, limited(imaginary, DVX_WEIGHT_LIMIT));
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
