/* NEON twins of the kernels, for 32-bit and 64-bit Arm. VQRDMULH is dvx_mul_q31, and VRSHL is dvx_shift_round. */
#include "../kernels.h"

#ifdef DVX_NEON
#include <arm_neon.h>

static inline int32x4_t reversed(int32x4_t values)
{
    const int32x4_t pairs = vrev64q_s32(values);
    return vextq_s32(pairs, pairs, 2);
}

static inline int32x4_t widened(const uint16_t *values)
{
    return vreinterpretq_s32_u32(vmovl_u16(vld1_u16(values)));
}

#include "lanes.h"

/* The sums of the lanes of four vectors. */
static inline int32x4_t totals(int32x4_t a, int32x4_t b, int32x4_t c, int32x4_t d)
{
#ifdef __aarch64__
    return vpaddq_s32(vpaddq_s32(a, b), vpaddq_s32(c, d));
#elif !defined(__clang__) && defined(__OPTIMIZE__) /* GCC 12 would copy both halves into place */
    __asm__("vpadd.i32 %e0, %e0, %f0\n\tvpadd.i32 %f0, %e2, %f2\n\tvpadd.i32 %e1, %e1, %f1\n\t"
            "vpadd.i32 %f1, %e3, %f3\n\tvpadd.i32 %e0, %e0, %f0\n\tvpadd.i32 %f0, %e1, %f1"
            : "+&w"(a), "+&w"(c)
            : "w"(b), "w"(d));
    return a;
#else
    return vcombine_s32(vpadd_s32(vget_low_s32(a) + vget_high_s32(a), vget_low_s32(b) + vget_high_s32(b)),
                        vpadd_s32(vget_low_s32(c) + vget_high_s32(c), vget_low_s32(d) + vget_high_s32(d)));
#endif
}

static inline int32_t total(int32x4_t values)
{
#ifdef __aarch64__
    return vaddvq_s32(values);
#else
    const int32x2_t halves = vget_low_s32(values) + vget_high_s32(values);
    return vget_lane_s32(vpadd_s32(halves, halves), 0);
#endif
}

static inline int32x4_t add_products16(int32x4_t sum, int16x8_t a, int16x8_t b)
{
    return vmlal_s16(vmlal_s16(sum, vget_low_s16(a), vget_low_s16(b)), vget_high_s16(a), vget_high_s16(b));
}

/* From the intrinsics of these few steps, GCC 12 makes code with many copies; so it gets assembly. */
#if !defined(__clang__) && defined(__OPTIMIZE__)
struct __attribute__((may_alias)) pair_bytes {
    char bytes[32];
};

/* LOAD_PAIR takes the next two vectors of a row, which moves on past them. */
#define READS(place) "m"(*(const struct pair_bytes *)(const void *)(place))
#ifdef __aarch64__
#define PAIR(lanes)       \
    struct {              \
        lanes##_t val[2]; \
    }
#define LOAD_PAIR(pair, place) \
    __asm__ volatile("ldp %q0, %q1, [%2], #32" : "=w"(pair.val[0]), "=w"(pair.val[1]), "+r"(place) : READS(place))
#define PRODUCTS8 "smull %1.8h, %2.8b, %3.8b\n\tsmlal2 %1.8h, %2.16b, %3.16b\n\tsadalp %0.4s, %1.8h"
#define PRODUCTS4                                                                                 \
    "and %1.16b, %2.16b, %5.16b\n\tsmlal %0.8h, %1.8b, %3.8b\n\tsmlal2 %0.8h, %1.16b, %3.16b\n\t" \
    "ushr %1.16b, %2.16b, #4\n\tsmlal %0.8h, %1.8b, %4.8b\n\tsmlal2 %0.8h, %1.16b, %4.16b"
#define BYTE_SQUARES                                                                               \
    "uabd %1.16b, %3.16b, %4.16b\n\tumull %2.8h, %1.8b, %5.8b\n\tumull2 %1.8h, %1.16b, %5.16b\n\t" \
    "uqrshrn %2.8b, %2.8h, #6\n\tuqrshrn %1.8b, %1.8h, #6\n\tumull %2.8h, %2.8b, %2.8b\n\t"        \
    "umull %1.8h, %1.8b, %1.8b\n\tuadalp %0.4s, %2.8h\n\tuadalp %0.4s, %1.8h"
#else
#define PAIR(lanes) lanes##x2_t
#define LOAD_PAIR(pair, place) __asm__("vld1.8 %h0, [%1]!" : "=w"(pair), "+r"(place) : READS(place))
#define PRODUCTS8 "vmull.s8 %q1, %e2, %e3\n\tvmlal.s8 %q1, %f2, %f3\n\tvpadal.s16 %q0, %q1"
#define PRODUCTS4                                                                \
    "vand %q1, %q2, %q5\n\tvmlal.s8 %q0, %e1, %e3\n\tvmlal.s8 %q0, %f1, %f3\n\t" \
    "vshr.u8 %q1, %q2, #4\n\tvmlal.s8 %q0, %e1, %e4\n\tvmlal.s8 %q0, %f1, %f4"
#define BYTE_SQUARES                                                                     \
    "vabd.u8 %q1, %q3, %q4\n\tvmull.u8 %q2, %e1, %e5\n\tvmull.u8 %q1, %f1, %f5\n\t"      \
    "vqrshrn.u16 %e2, %q2, #6\n\tvqrshrn.u16 %e1, %q1, #6\n\tvmull.u8 %q2, %e2, %e2\n\t" \
    "vmull.u8 %q1, %e1, %e1\n\tvpadal.u16 %q0, %q2\n\tvpadal.u16 %q0, %q1"
#endif

typedef PAIR(int8x16) byte_pair;

/* No value is -128, so two products fit 16 bits. */
static inline int32x4_t add_products8(int32x4_t sum, int8x16_t a, int8x16_t b)
{
    int16x8_t products;
    __asm__ volatile(PRODUCTS8 : "+w"(sum), "=&w"(products) : "w"(a), "w"(b));
    return sum;
}

static inline int16x8_t add_products4(int16x8_t sum, int8x16_t pairs, byte_pair x)
{
    int8x16_t weights;
    __asm__ volatile(PRODUCTS4
                     : "+w"(sum), "=&w"(weights)
                     : "w"(pairs), "w"(x.val[0]), "w"(x.val[1]), "w"(vdupq_n_s8(15)));
    return sum;
}

static inline int32x4_t add_byte_squares(int32x4_t sum, int8x16_t features, int8x16_t means, int8x16_t scales_q6)
{
    uint16x8_t low, high;
    __asm__ volatile(BYTE_SQUARES : "+w"(sum), "=&w"(high), "=&w"(low) : "w"(features), "w"(means), "w"(scales_q6));
    return sum;
}

#else
#define PAIR(lanes) lanes##x2_t
#define LOAD_PAIR(pair, place) (dvx_copy(&(pair), place, sizeof(pair)), (place) += sizeof(pair) / sizeof *(place))

typedef PAIR(int8x16) byte_pair;

static inline int16x8_t add_products(int16x8_t sum, int8x16_t a, int8x16_t b)
{
    return vmlal_s8(vmlal_s8(sum, vget_low_s8(a), vget_low_s8(b)), vget_high_s8(a), vget_high_s8(b));
}

static inline int32x4_t add_products8(int32x4_t sum, int8x16_t a, int8x16_t b)
{
    return vpadalq_s16(sum, add_products(vdupq_n_s16(0), a, b));
}

static inline int16x8_t add_products4(int16x8_t sum, int8x16_t pairs, byte_pair x)
{
    const int8x16_t high = vreinterpretq_s8_u8(vshrq_n_u8(vreinterpretq_u8_s8(pairs), 4));
    return add_products(add_products(sum, vandq_s8(pairs, vdupq_n_s8(15)), x.val[0]), high, x.val[1]);
}

static inline int32x4_t add_byte_squares(int32x4_t sum, int8x16_t features, int8x16_t means, int8x16_t scales_q6)
{
    const uint8x16_t apart = vabdq_u8(vreinterpretq_u8_s8(features), vreinterpretq_u8_s8(means));
    const uint8x16_t scales = vreinterpretq_u8_s8(scales_q6);
    const uint8x8_t low = vqrshrn_n_u16(vmull_u8(vget_low_u8(apart), vget_low_u8(scales)), 6);
    const uint8x8_t high = vqrshrn_n_u16(vmull_u8(vget_high_u8(apart), vget_high_u8(scales)), 6);
    const uint32x4_t half = vpadalq_u16(vreinterpretq_u32_s32(sum), vmull_u8(low, low));
    return vreinterpretq_s32_u32(vpadalq_u16(half, vmull_u8(high, high)));
}

#endif

static inline int32x4_t add_row8(int32x4_t sum, byte_pair x, const int8_t **row)
{
    byte_pair weights;
    LOAD_PAIR(weights, *row);
    return add_products8(add_products8(sum, x.val[0], weights.val[0]), x.val[1], weights.val[1]);
}

void dvx_window_neon(const int16_t *samples, const int32_t *window_q31, int32_t *points_q4)
{
    const int16x4_t emphasis = vdup_n_s16(31);
    for (size_t i = 0; i < DVX_FRAME_SAMPLES; i += 8, samples += 8, window_q31 += 8) {
        const int16x4x2_t before = vld2_s16(samples), now = vld2_s16(samples + 1);
        const int32x4x2_t window = vld2q_s32(window_q31);
        const int32x4_t re = vmlsl_s16(vshll_n_s16(now.val[0], 5), before.val[0], emphasis);
        const int32x4_t im = vmlsl_s16(vshll_n_s16(now.val[1], 5), before.val[1], emphasis);
        store_on(&points_q4, DVX_POINTS, vqrdmulhq_s32(re, window.val[0]));
        store_on(&points_q4, 4 - DVX_POINTS, vqrdmulhq_s32(im, window.val[1]));
    }
    for (size_t i = DVX_FRAME_SAMPLES / 2; i < DVX_POINTS; i += 4) {
        store_on(&points_q4, DVX_POINTS, vdupq_n_s32(0));
        store_on(&points_q4, 4 - DVX_POINTS, vdupq_n_s32(0));
    }
}

static inline int64x2_t add_energy(int64x2_t sum, int32x4_t values, int32x4_t weights_q31)
{
    const int32x4_t weighted = vqrdmulhq_s32(values, weights_q31);
    sum = vmlal_s32(sum, vget_low_s32(weighted), vget_low_s32(values));
    return vmlal_s32(sum, vget_high_s32(weighted), vget_high_s32(values));
}

static inline int64x2_t band_energy(const int32_t *bin, const int32_t **weight, size_t length)
{
    int64x2_t sum = vdupq_n_s64(0);
    do {
        const int32x4_t weights = load_on(weight, 4), re = load_on(&bin, DVX_POINTS);
        sum = add_energy(add_energy(sum, re, weights), load_on(&bin, 4 - DVX_POINTS), weights);
    } while (length -= 4);
    return sum;
}

void dvx_energies_neon(const dvx_tables *tables, const int32_t *bins_q5, int64_t *energies_q10)
{
    const int32_t *weight = tables->mel_weights_q31;
    const uint8_t *start = tables->mel_starts, *length = tables->mel_lengths;
    for (const int64_t *const end = energies_q10 + DVX_BANDS; energies_q10 < end; energies_q10 += 2) {
        const int64x2_t a = band_energy(bins_q5 + *start++, &weight, *length++);
        const int64x2_t b = band_energy(bins_q5 + *start++, &weight, *length++);
        vst1q_s64(energies_q10, vaddq_s64(vcombine_s64(vget_low_s64(a), vget_low_s64(b)),
                                          vcombine_s64(vget_high_s64(a), vget_high_s64(b))));
    }
}

void dvx_dot16_neon(const int16_t *matrix, const int16_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row += 4, matrix += 4 * inputs) {
        int32x4_t a = vdupq_n_s32(0), b = a, c = a, d = a;
        for (size_t i = 0; i < inputs; i += 8) {
            const int16x8_t x = vld1q_s16(vector + i);
            a = add_products16(a, x, vld1q_s16(matrix + i));
            b = add_products16(b, x, vld1q_s16(matrix + inputs + i));
            c = add_products16(c, x, vld1q_s16(matrix + 2 * inputs + i));
            d = add_products16(d, x, vld1q_s16(matrix + 3 * inputs + i));
        }
        vst1q_s32(sums + row, totals(a, b, c, d));
    }
}

#ifdef __aarch64__
static inline int32x4_t row_of_192(const byte_pair *x, const int8_t **row)
{
    int32x4_t sum = vdupq_n_s32(0);
#pragma GCC unroll 6
    for (size_t i = 0; i < 6; i++) {
        sum = add_row8(sum, x[i], row);
    }
    return sum;
}

/* Most layers have 192 inputs, and there are registers for them all. */
__attribute__((flatten)) static void dvx_dot_192(const int8_t *matrix, const int8_t *vector, size_t rows, int32_t *sums)
{
    byte_pair x[6];
#pragma GCC unroll 6
    for (size_t i = 0; i < 6; i++) {
        LOAD_PAIR(x[i], vector);
    }
    for (const int32_t *const end = sums + rows; sums < end; sums += 4) {
        const int32x4_t a = row_of_192(x, &matrix), b = row_of_192(x, &matrix), c = row_of_192(x, &matrix);
        vst1q_s32(sums, totals(a, b, c, row_of_192(x, &matrix)));
    }
}
#endif

void dvx_dot8_neon(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
#ifdef __aarch64__
    if (inputs == 192) {
        dvx_dot_192(matrix, vector, rows, sums);
        return;
    }
#endif
    for (const int32_t *const end = sums + rows; sums < end; sums += 4) {
        const int8_t *first = matrix, *second = first + inputs, *third = second + inputs, *next = vector;
        int32x4_t a = vdupq_n_s32(0), b = a, c = a, d = a;
        matrix = third + inputs;
        do {
            byte_pair x;
            LOAD_PAIR(x, next);
            a = add_row8(a, x, &first);
            b = add_row8(b, x, &second);
            c = add_row8(c, x, &third);
            d = add_row8(d, x, &matrix);
        } while (next < vector + inputs);
        vst1q_s32(sums, totals(a, b, c, d));
    }
}

/* Of four rows and the next `blocks` times 32 inputs, up to eight. `start` takes the 8 off each weight; the sums may
 * wrap on their way, but end within 16 bits. */
static inline void sum_blocks4(int32x4_t *sums, const uint8_t **matrix, const int8_t **vector, size_t blocks,
                               int16x8_t start, bool adds)
{
    int16x8_t a = start, b = a, c = a, d = a;
#pragma GCC unroll 8
    for (size_t block = 0; block < blocks; block++) {
        byte_pair x, rows;
        LOAD_PAIR(x, *vector);
        LOAD_PAIR(rows, *matrix);
        a = add_products4(a, rows.val[0], x);
        b = add_products4(b, rows.val[1], x);
        LOAD_PAIR(rows, *matrix);
        c = add_products4(c, rows.val[0], x);
        d = add_products4(d, rows.val[1], x);
    }
    sums[0] = adds ? vpadalq_s16(sums[0], a) : vpaddlq_s16(a);
    sums[1] = adds ? vpadalq_s16(sums[1], b) : vpaddlq_s16(b);
    sums[2] = adds ? vpadalq_s16(sums[2], c) : vpaddlq_s16(c);
    sums[3] = adds ? vpadalq_s16(sums[3], d) : vpaddlq_s16(d);
}

static inline int16x8_t start_of(const int8_t *vector, size_t blocks)
{
    int16x8_t start = vdupq_n_s16(0);
#pragma GCC unroll 16
    for (size_t i = 0; i < 32 * blocks; i += 16) {
        const int8x16_t x = vld1q_s8(vector + i);
        start = vmlal_s8(vmlal_s8(start, vget_low_s8(x), vdup_n_s8(-8)), vget_high_s8(x), vdup_n_s8(-8));
    }
    return start;
}

/* The products of `blocks` times 32 inputs, up to 16 times, for every row. */
static inline void sum_part4(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums,
                             size_t blocks, bool adds)
{
    const size_t some = blocks < 8 ? blocks : 8;
    const int16x8_t start = start_of(vector, some), later_start = start_of(vector + 32 * some, blocks - some);
    for (const int32_t *const end = sums + rows; sums < end; sums += 4, matrix += 2 * inputs) {
        const uint8_t *pairs = matrix;
        int32x4_t four[4];
        const int8_t *next = vector;
        sum_blocks4(four, &pairs, &next, some, start, false);
        if (blocks > some) {
            sum_blocks4(four, &pairs, &next, blocks - some, later_start, true);
        }
        const int32x4_t fresh = totals(four[0], four[1], four[2], four[3]);
        vst1q_s32(sums, adds ? fresh + vld1q_s32(sums) : fresh);
    }
}

__attribute__((flatten)) void dvx_dot4_neon(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows,
                                            int32_t *sums)
{
    size_t first;
    if (inputs >= 320) {
        sum_part4(matrix, vector, inputs, rows, sums, first = 10, false);
    } else if (inputs >= 256) {
        sum_part4(matrix, vector, inputs, rows, sums, first = 8, false);
    } else if (inputs >= 128) {
        sum_part4(matrix, vector, inputs, rows, sums, first = 4, false);
    } else {
        sum_part4(matrix, vector, inputs, rows, sums, first = 1, false);
    }
    for (size_t done = 32 * first, blocks; done < inputs; done += 32 * blocks) {
        if (inputs - done >= 64) {
            sum_part4(matrix + 2 * done, vector + done, inputs, rows, sums, blocks = 2, true);
        } else {
            sum_part4(matrix + 2 * done, vector + done, inputs, rows, sums, blocks = 1, true);
        }
    }
}

static inline int16x8_t narrowed(const int32_t **values)
{
    PAIR(int32x4) wide;
    LOAD_PAIR(wide, *values);
    return vcombine_s16(vqmovn_s32(wide.val[0]), vqmovn_s32(wide.val[1]));
}

void dvx_activate_neon(const int32_t *values, const int8_t *bypass, int8_t low, size_t count, int8_t *out)
{
    const int8x16_t lowest = vdupq_n_s8(low);
    for (const int8_t *const end = out + count; out < end; out += 16) {
        int16x8_t first = narrowed(&values), second = narrowed(&values);
        if (bypass) {
            first = vqaddq_s16(first, vmovl_s8(vld1_s8(bypass)));
            second = vqaddq_s16(second, vmovl_s8(vld1_s8(bypass + 8)));
            bypass += 16;
        }
        vst1q_s8(out, vmaxq_s8(vcombine_s8(vqmovn_s16(first), vqmovn_s16(second)), lowest));
    }
}

/* Of the next 16 dimensions. */
static inline int32x4_t add_squares(int32x4_t sum, const int16x8_t *features, const int16_t **means,
                                    const int16_t **scales)
{
    PAIR(int16x8) mean, scale;
    LOAD_PAIR(mean, *means);
    LOAD_PAIR(scale, *scales);
    const int16x8_t low = vqrdmulhq_s16(vsubq_s16(features[0], mean.val[0]), scale.val[0]);
    const int16x8_t high = vqrdmulhq_s16(vsubq_s16(features[1], mean.val[1]), scale.val[1]);
    return add_products16(add_products16(sum, low, low), high, high);
}

void dvx_diagonal_squares_neon(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                               size_t gaussians, int32_t *squares)
{
    const int16x8_t x[] = {vld1q_s16(features_q8), vld1q_s16(features_q8 + 8), vld1q_s16(features_q8 + 16),
                           vld1q_s16(features_q8 + 24)};
#pragma GCC unroll 4
    for (const int32_t *const end = squares + gaussians; squares < end; squares++) {
        const int32x4_t half = add_squares(vdupq_n_s32(0), x, &means_q8, &shapes_q15);
        *squares = total(add_squares(half, x + 2, &means_q8, &shapes_q15));
    }
}

static inline int32x4_t row_products(const int16x8_t *offsets, const int16_t *row, size_t vectors)
{
    int32x4_t sum = vdupq_n_s32(0);
    for (size_t i = 0; i < vectors; i++) {
        sum = add_products16(sum, offsets[i], vld1q_s16(row + 8 * i));
    }
    return sum;
}

/* Eight rows of a factor, each `vectors` long. */
static inline int32x4_t add_row_squares(int32x4_t sum, const int16x8_t *offsets, const int16_t *rows, size_t vectors)
{
    for (size_t half = 0; half < 2; half++, rows += 32 * vectors) {
        const int32x4_t wide = totals(
            row_products(offsets, rows, vectors), row_products(offsets, rows + 8 * vectors, vectors),
            row_products(offsets, rows + 16 * vectors, vectors), row_products(offsets, rows + 24 * vectors, vectors));
        const int16x4_t distances = vmin_s16(vqabs_s16(vqrshrn_n_s32(wide, 15)), vdup_n_s16(DVX_VALUE_LIMIT));
        sum = vmlal_s16(sum, distances, distances);
    }
    return sum;
}

void dvx_full_squares_neon(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                           size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES, shapes_q15 += DVX_TRIANGLE) {
        int16x8_t offsets[4];
        for (size_t i = 0; i < 4; i++) {
            offsets[i] = vsubq_s16(vld1q_s16(features_q8 + 8 * i), vld1q_s16(means_q8 + 8 * i));
        }
        int32x4_t sum = add_row_squares(vdupq_n_s32(0), offsets, shapes_q15, 1);
        sum = add_row_squares(sum, offsets, shapes_q15 + 64, 2);
        sum = add_row_squares(sum, offsets, shapes_q15 + 192, 3);
        squares[gaussian] = total(add_row_squares(sum, offsets, shapes_q15 + 384, 4));
    }
}

/* Of the next Gaussian. */
static inline int32x4_t next_squares(byte_pair x, const uint8_t **means, const uint8_t **scales_q6)
{
    byte_pair mean, scale;
    LOAD_PAIR(mean, *means);
    LOAD_PAIR(scale, *scales_q6);
    const int32x4_t half = add_byte_squares(vdupq_n_s32(0), x.val[0], mean.val[0], scale.val[0]);
    return add_byte_squares(half, x.val[1], mean.val[1], scale.val[1]);
}

__attribute__((flatten)) void dvx_byte_squares_neon(const uint8_t *features, const uint8_t *means,
                                                    const uint8_t *scales_q6, size_t gaussians, int32_t *squares)
{
    byte_pair x;
    LOAD_PAIR(x, features);
    for (; gaussians >= 4; gaussians -= 4) {
        const int32x4_t a = next_squares(x, &means, &scales_q6), b = next_squares(x, &means, &scales_q6);
        const int32x4_t c = next_squares(x, &means, &scales_q6);
        store_on(&squares, 4, totals(a, b, c, next_squares(x, &means, &scales_q6)));
    }
    while (gaussians--) {
        *squares++ = total(next_squares(x, &means, &scales_q6));
    }
}

/* A table lookup past the table's end gives zero. */
void dvx_mix_neon(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
                  uint8_t *totals_q3)
{
#ifdef __aarch64__
    const uint8x16x2_t table = vld1q_u8_x2(log_add_q3);
#else
    const uint8x8x4_t table = {
        {vld1_u8(log_add_q3), vld1_u8(log_add_q3 + 8), vld1_u8(log_add_q3 + 16), vld1_u8(log_add_q3 + 24)}};
#endif
#pragma GCC unroll 2
    for (size_t i = 0; i < columns; i += 16) {
        const uint8x16_t term = vqaddq_u8(vld1q_u8(weights_q3 + i), vdupq_n_u8(behind_q3));
        const uint8x16_t sum = vld1q_u8(totals_q3 + i), apart = vabdq_u8(term, sum);
#ifdef __aarch64__
        const uint8x16_t gain = vqtbl2q_u8(table, apart);
#else
        const uint8x16_t gain = vcombine_u8(vtbl4_u8(table, vget_low_u8(apart)), vtbl4_u8(table, vget_high_u8(apart)));
#endif
        vst1q_u8(totals_q3 + i, vqsubq_u8(vminq_u8(term, sum), gain));
    }
}

#endif
