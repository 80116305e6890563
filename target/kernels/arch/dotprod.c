/* Twins of the kernels on bytes, for 64-bit Arm with SDOT and UDOT: the Cortex-A55 and later cores.
 *
 * The two instructions are written in assembly, so that a library for any ARMv8 core can hold them too. */
#include "../kernels.h"

#ifdef DVX_DOTPROD
#include <arm_neon.h>

#ifdef __ARM_FEATURE_DOTPROD
#define WITH_DOTPROD ""
#else
#define WITH_DOTPROD ".arch armv8.2-a+dotprod\n\t"
#endif

#define MOST_BLOCKS 10 /* of 32 inputs, for which there are registers */

static inline int32x4_t sdot(int32x4_t sum, uint8x16_t a, int8x16_t b)
{
    __asm__ volatile(WITH_DOTPROD "sdot %0.4s, %1.16b, %2.16b" : "+w"(sum) : "w"(a), "w"(b));
    return sum;
}

static inline int32x4_t udot(int32x4_t sum, uint8x16_t a, uint8x16_t b)
{
    __asm__ volatile(WITH_DOTPROD "udot %0.4s, %1.16b, %2.16b" : "+w"(sum) : "w"(a), "w"(b));
    return sum;
}

/* The sums of the lanes of four vectors. */
static inline int32x4_t totals(const int32x4_t *four)
{
    return vpaddq_s32(vpaddq_s32(four[0], four[1]), vpaddq_s32(four[2], four[3]));
}

/* Loads 64 bytes, and moves `*place` past them. */
static inline uint8x16x4_t next_four(const uint8_t **place)
{
    uint8x16x4_t values;
#if !defined(__clang__) && defined(__OPTIMIZE__) /* GCC 12 would work out each address by itself */
    __asm__ volatile("ld1 {%S0.16b - %V0.16b}, [%1], #64" : "=w"(values), "+r"(*place) : : "memory");
#else
    values = vld1q_u8_x4(*place);
    *place += 64;
#endif
    return values;
}

void dvx_dot8_dotprod(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row += 4, matrix += 4 * inputs) {
        int32x4_t four[4] = {{0}, {0}, {0}, {0}};
        for (size_t i = 0; i < inputs; i += 32) {
            const int8x16_t low = vld1q_s8(vector + i), high = vld1q_s8(vector + i + 16);
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                const uint8_t *const weights = (const uint8_t *)matrix + k * inputs + i;
                four[k] = sdot(sdot(four[k], vld1q_u8(weights), low), vld1q_u8(weights + 16), high);
            }
        }
        vst1q_s32(sums + row, totals(four));
    }
}

/* The products of `blocks` times 32 inputs, for every row. Each sum starts from what takes the 8 off each weight. */
DVX_ALWAYS_INLINE void dvx_dot_part(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows,
                                    int32_t *sums, size_t blocks, bool adds)
{
    const uint8x16_t mask = vdupq_n_u8(15);
    int8x16_t x[2 * MOST_BLOCKS];
    int32x4_t start = vdupq_n_s32(0);
#pragma GCC unroll 20
    for (size_t i = 0; i < 2 * blocks; i++) {
        x[i] = vld1q_s8(vector + 16 * i);
        start = sdot(start, vdupq_n_u8((uint8_t)-8), x[i]);
    }
    for (const int32_t *const end = sums + rows; sums < end; sums += 4, matrix += 2 * inputs - 64 * blocks) {
        int32x4_t four[4] = {start, start, start, start};
#pragma GCC unroll 10
        for (size_t block = 0; block < blocks; block++) {
            const uint8x16x4_t pairs = next_four(&matrix);
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                four[k] = sdot(four[k], vandq_u8(pairs.val[k], mask), x[2 * block]);
                four[k] = sdot(four[k], vshrq_n_u8(pairs.val[k], 4), x[2 * block + 1]);
            }
        }
        vst1q_s32(sums, adds ? totals(four) + vld1q_s32(sums) : totals(four));
    }
}

void dvx_dot4_dotprod(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    const size_t first = inputs >= 320 ? 10 : inputs >= 256 ? 8 : inputs >= 128 ? 4 : 1;
    if (first == 10) {
        dvx_dot_part(matrix, vector, inputs, rows, sums, 10, false);
    } else if (first == 8) {
        dvx_dot_part(matrix, vector, inputs, rows, sums, 8, false);
    } else if (first == 4) {
        dvx_dot_part(matrix, vector, inputs, rows, sums, 4, false);
    } else {
        dvx_dot_part(matrix, vector, inputs, rows, sums, 1, false);
    }
    for (size_t done = 32 * first; done < inputs; done += 32) {
        dvx_dot_part(matrix + 2 * done, vector + done, inputs, rows, sums, 1, true);
    }
}

static inline int32x4_t add_squares(int32x4_t sum, uint8x16_t features, uint8x16_t means, uint8x16_t scales_q6)
{
    const uint8x16_t apart = vabdq_u8(features, means);
    const uint8x8_t low = vqrshrn_n_u16(vmull_u8(vget_low_u8(apart), vget_low_u8(scales_q6)), 6);
    const uint8x16_t distances = vqrshrn_high_n_u16(low, vmull_high_u8(apart, scales_q6), 6);
    return udot(sum, distances, distances);
}

void dvx_byte_squares_dotprod(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6, size_t gaussians,
                              int32_t *squares)
{
    const uint8x16_t low = vld1q_u8(features), high = vld1q_u8(features + 16);
    for (; gaussians >= 4; gaussians -= 4, squares += 4) {
        int32x4_t four[4];
#pragma GCC unroll 2
        for (size_t k = 0; k < 4; k += 2) {
            const uint8x16x4_t mean = next_four(&means), scale = next_four(&scales_q6);
            four[k] = add_squares(vdupq_n_s32(0), low, mean.val[0], scale.val[0]);
            four[k] = add_squares(four[k], high, mean.val[1], scale.val[1]);
            four[k + 1] = add_squares(vdupq_n_s32(0), low, mean.val[2], scale.val[2]);
            four[k + 1] = add_squares(four[k + 1], high, mean.val[3], scale.val[3]);
        }
        vst1q_s32(squares, totals(four));
    }
    dvx_byte_squares_c(features, means, scales_q6, gaussians, squares);
}

#endif
