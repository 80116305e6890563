/* Helium (MVE) twins of the kernels. VQRDMULH is dvx_mul_q31. */
#include "../kernels.h"

#ifdef DVX_HELIUM
#include <arm_mve.h>

static inline int32x4_t reversed(int32x4_t values)
{
    const int32x4_t backward = {values[3], values[2], values[1], values[0]};
    return backward;
}

static inline int32x4_t widened(const uint16_t *values)
{
    return vreinterpretq_s32_u32(vldrhq_u32(values));
}

#include "lanes.h"

void dvx_window_helium(const int16_t *samples, const int32_t *window_q31, int32_t *points_q4)
{
    const uint32x4_t evens = {0, 2, 4, 6};
    const complex4 zero = {vdupq_n_s32(0), vdupq_n_s32(0)};
    size_t i = 0;
    for (; i < DVX_FRAME_SAMPLES / 2; i += 4, samples += 8) {
        const int32x4_t a = vldrhq_gather_shifted_offset_s32(samples, evens);
        const int32x4_t b = vldrhq_gather_shifted_offset_s32(samples + 1, evens);
        const int32x4_t c = vldrhq_gather_shifted_offset_s32(samples + 2, evens);
        const int32x4x2_t window = vld2q_s32(window_q31 + 2 * i);
        const complex4 z = {vqrdmulhq_s32(vmlaq_n_s32(vshlq_n_s32(b, 5), a, -31), window.val[0]),
                            vqrdmulhq_s32(vmlaq_n_s32(vshlq_n_s32(c, 5), b, -31), window.val[1])};
        store(points_q4 + i, z);
    }
    for (; i < DVX_POINTS; i += 4) {
        store(points_q4 + i, zero);
    }
}

void dvx_energies_helium(const dvx_tables *tables, const int32_t *bins_q5, int64_t *energies_q10)
{
    const int32_t *weight = tables->mel_weights_q31;
    for (size_t band = 0; band < DVX_BANDS; band++) {
        const int32_t *bin = bins_q5 + tables->mel_starts[band], *const end = weight + tables->mel_lengths[band];
        int64_t sum = 0;
        for (; weight < end; weight += 4, bin += 4) {
            const int32x4_t weights = vld1q_s32(weight);
            const complex4 z = load(bin);
            sum = vmlaldavaq_s32(sum, vqrdmulhq_s32(z.re, weights), z.re);
            sum = vmlaldavaq_s32(sum, vqrdmulhq_s32(z.im, weights), z.im);
        }
        energies_q10[band] = sum;
    }
}

void dvx_dot16_helium(const int16_t *matrix, const int16_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row += 2, matrix += 2 * inputs) {
        int32_t a = 0, b = 0;
        for (size_t i = 0; i < inputs; i += 8) {
            const int16x8_t x = vld1q_s16(vector + i);
            a = vmladavaq_s16(a, x, vld1q_s16(matrix + i));
            b = vmladavaq_s16(b, x, vld1q_s16(matrix + inputs + i));
        }
        sums[row] = a;
        sums[row + 1] = b;
    }
}

/* The vector stays in registers, 96 values at a time where it can, while the rows go by. */
void dvx_dot8_helium(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t *const end = sums + rows;
    for (int32_t *sum = sums; sum < end; sum += 4) {
        vst1q_s32(sum, vdupq_n_s32(0));
    }
    for (size_t i = 0; i < inputs;) {
        const int8_t *row = matrix + i;
        const int8x16_t a = vld1q_s8(vector + i), b = vld1q_s8(vector + i + 16);
        if (inputs - i < 96) {
            for (int32_t *sum = sums; sum < end; sum++, row += inputs) {
                *sum = vmladavaq_s8(vmladavaq_s8(*sum, a, vld1q_s8(row)), b, vld1q_s8(row + 16));
            }
            i += 32;
            continue;
        }
        const int8x16_t c = vld1q_s8(vector + i + 32), d = vld1q_s8(vector + i + 48);
        const int8x16_t e = vld1q_s8(vector + i + 64), f = vld1q_s8(vector + i + 80);
        for (int32_t *sum = sums; sum < end; sum++, row += inputs) {
            int32_t total = vmladavaq_s8(vmladavaq_s8(*sum, a, vld1q_s8(row)), b, vld1q_s8(row + 16));
            total = vmladavaq_s8(vmladavaq_s8(total, c, vld1q_s8(row + 32)), d, vld1q_s8(row + 48));
            *sum = vmladavaq_s8(vmladavaq_s8(total, e, vld1q_s8(row + 64)), f, vld1q_s8(row + 80));
        }
        i += 96;
    }
}

static inline int32_t add_row4(int32_t sum, uint8x16_t both, int8x16_t low, int8x16_t high)
{
    sum = vmladavaq_s8(sum, vreinterpretq_s8_u8(vandq_u8(both, vdupq_n_u8(15))), low);
    return vmladavaq_s8(sum, vreinterpretq_s8_u8(vshrq_n_u8(both, 4)), high);
}

/* Adds the products of `blocks` times 32 inputs to every row's sum. */
DVX_ALWAYS_INLINE void add_part4(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums,
                                 size_t blocks)
{
    for (const int32_t *const end = sums + rows; sums < end; sums += 4, matrix += 2 * inputs) {
        int32_t a = sums[0], b = sums[1], c = sums[2], d = sums[3];
        const uint8_t *pairs = matrix, *x = (const uint8_t *)vector;
#pragma GCC unroll 10
        for (size_t block = 0; block < blocks; block++) {
            const int8x16_t low = vreinterpretq_s8_u8(next_u8(&x)), high = vreinterpretq_s8_u8(next_u8(&x));
            a = add_row4(a, next_u8(&pairs), low, high);
            b = add_row4(b, next_u8(&pairs), low, high);
            c = add_row4(c, next_u8(&pairs), low, high);
            d = add_row4(d, next_u8(&pairs), low, high);
        }
        sums[0] = a;
        sums[1] = b;
        sums[2] = c;
        sums[3] = d;
    }
}

void dvx_dot4_helium(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t start = 0;
    for (size_t i = 0; i < inputs; i += 16) {
        start -= 8 * vaddvq_s8(vld1q_s8(vector + i));
    }
    for (size_t row = 0; row < rows; row += 4) {
        vst1q_s32(sums + row, vdupq_n_s32(start));
    }
    for (size_t done = 0, blocks; done < inputs; done += 32 * blocks) {
        const size_t left = (inputs - done) / 32;
        if (left >= 10) {
            add_part4(matrix + 2 * done, vector + done, inputs, rows, sums, blocks = 10);
        } else if (left >= 8) {
            add_part4(matrix + 2 * done, vector + done, inputs, rows, sums, blocks = 8);
        } else if (left >= 4) {
            add_part4(matrix + 2 * done, vector + done, inputs, rows, sums, blocks = 4);
        } else {
            add_part4(matrix + 2 * done, vector + done, inputs, rows, sums, blocks = 1);
        }
    }
}

void dvx_activate_helium(const int32_t *values, const int8_t *bypass, int8_t low, size_t count, int8_t *out)
{
    const int32x4_t lowest = vdupq_n_s32(low), highest = vdupq_n_s32(127);
    for (size_t i = 0; i < count; i += 4) {
        const int32x4_t sums = bypass ? vld1q_s32(values + i) + vldrbq_s32(bypass + i) : vld1q_s32(values + i);
        vstrbq_s32(out + i, vminq_s32(vmaxq_s32(sums, lowest), highest));
    }
}

static inline int32_t add_squares(int32_t sum, int16x8_t features, const int16_t *means, const int16_t *scales)
{
    const int16x8_t distances = vqrdmulhq_s16(vsubq_s16(features, vld1q_s16(means)), vld1q_s16(scales));
    return vmladavaq_s16(sum, distances, distances);
}

void dvx_diagonal_squares_helium(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                                 size_t gaussians, int32_t *squares)
{
    const int16x8_t x0 = vld1q_s16(features_q8), x1 = vld1q_s16(features_q8 + 8);
    const int16x8_t x2 = vld1q_s16(features_q8 + 16), x3 = vld1q_s16(features_q8 + 24);
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES, shapes_q15 += DVX_FEATURES) {
        int32_t sum = add_squares(0, x0, means_q8, shapes_q15);
        sum = add_squares(sum, x1, means_q8 + 8, shapes_q15 + 8);
        sum = add_squares(sum, x2, means_q8 + 16, shapes_q15 + 16);
        squares[gaussian] = add_squares(sum, x3, means_q8 + 24, shapes_q15 + 24);
    }
}

void dvx_full_squares_helium(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                             size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES) {
        int16x8_t offsets[4];
        int32_t sum = 0;
        for (size_t i = 0; i < 4; i++) {
            offsets[i] = vsubq_s16(vld1q_s16(features_q8 + 8 * i), vld1q_s16(means_q8 + 8 * i));
        }
        for (size_t row = 0; row < DVX_FEATURES; row++) {
            int32_t distance = 0;
            for (size_t i = 0; i <= row / 8; i++, shapes_q15 += 8) {
                distance = vmladavaq_s16(distance, offsets[i], vld1q_s16(shapes_q15));
            }
            distance = dvx_saturate(dvx_shift_round(distance, 15));
            sum += distance * distance;
        }
        squares[gaussian] = sum;
    }
}

static inline uint32_t add_byte_squares(uint32_t sum, uint8x16_t features, const uint8_t *means, const uint8_t *scales)
{
    const uint8x16_t apart = vabdq_u8(features, vld1q_u8(means)), scales_q6 = vld1q_u8(scales);
    const uint16x8_t even = vmullbq_int_u8(apart, scales_q6), odd = vmulltq_int_u8(apart, scales_q6);
    const uint8x16_t distances = vqrshrntq_n_u16(vqrshrnbq_n_u16(apart, even, 6), odd, 6);
    return vmladavaq_u8(sum, distances, distances);
}

void dvx_byte_squares_helium(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6, size_t gaussians,
                             int32_t *squares)
{
    const uint8x16_t x0 = vld1q_u8(features), x1 = vld1q_u8(features + 16);
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means += DVX_FEATURES, scales_q6 += DVX_FEATURES) {
        const uint32_t half = add_byte_squares(0, x0, means, scales_q6);
        squares[gaussian] = (int32_t)add_byte_squares(half, x1, means + 16, scales_q6 + 16);
    }
}

void dvx_mix_helium(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
                    uint8_t *totals_q3)
{
    const uint8x16_t table_size = vdupq_n_u8(32);
    for (size_t i = 0; i < columns; i += 16) {
        const uint8x16_t term = vqaddq_n_u8(vld1q_u8(weights_q3 + i), behind_q3), sum = vld1q_u8(totals_q3 + i);
        const uint8x16_t apart = vabdq_u8(term, sum);
        const uint8x16_t gain = vldrbq_gather_offset_z_u8(log_add_q3, apart, vcmphiq_u8(table_size, apart));
        vst1q_u8(totals_q3 + i, vqsubq_u8(vminq_u8(term, sum), gain));
    }
}

#endif
