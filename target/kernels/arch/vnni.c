/* AVX-512 twins of the kernels on bytes, for the host. They are called only on a processor that has VNNI. */
#include "../kernels.h"

#ifdef DVX_VNNI
#include <immintrin.h>

#define VNNI __attribute__((target("avx512f,avx512bw,avx512vnni")))

/* Each quarter of the result has the sums of that quarter of a, b, c and d. */
VNNI static inline __m512i quarter_totals(__m512i a, __m512i b, __m512i c, __m512i d)
{
    const __m512i ab = _mm512_add_epi32(_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b));
    const __m512i cd = _mm512_add_epi32(_mm512_unpacklo_epi32(c, d), _mm512_unpackhi_epi32(c, d));
    return _mm512_add_epi32(_mm512_unpacklo_epi64(ab, cd), _mm512_unpackhi_epi64(ab, cd));
}

/* Such totals in the order of their vectors. */
VNNI static inline __m512i transposed(__m512i values)
{
    return _mm512_permutexvar_epi32(_mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), values);
}

VNNI static inline __m512i in_each_quarter(const void *bytes)
{
    return _mm512_broadcast_i32x4(_mm_loadu_si128(bytes));
}

VNNI static inline __m512i two_halves(const int8_t *low, const int8_t *high)
{
    const __m512i first = _mm512_castsi256_si512(_mm256_loadu_si256((const void *)low));
    return _mm512_inserti64x4(first, _mm256_loadu_si256((const void *)high), 1);
}

VNNI static inline int32_t sum_of(const int8_t *values, size_t count)
{
    __m512i sum = _mm512_setzero_si512();
    for (size_t i = 0; i < count; i += 32) {
        sum = _mm512_dpbusd_epi32(sum, _mm512_set1_epi8(1), _mm512_maskz_loadu_epi8(0xFFFFFFFFu, values + i));
    }
    return _mm512_reduce_add_epi32(sum);
}

/* The instruction wants one side unsigned, so each weight gets 128 more. A register holds two rows. */
VNNI void dvx_dot8_vnni(const int8_t *matrix, const int8_t *values, size_t inputs, size_t rows, int32_t *sums)
{
    const __m512i signs = _mm512_set1_epi8(-128),
                  order = _mm512_setr_epi32(0, 8, 1, 9, 4, 12, 5, 13, 0, 0, 0, 0, 0, 0, 0, 0);
    const __m128i offset = _mm_set1_epi32(128 * sum_of(values, inputs));
    for (size_t row = 0; row < rows; row += 4, matrix += 4 * inputs) {
        __m512i a = _mm512_setzero_si512(), b = a;
        for (size_t i = 0; i < inputs; i += 32) {
            const __m512i x = _mm512_broadcast_i64x4(_mm256_loadu_si256((const void *)(values + i)));
            a = _mm512_dpbusd_epi32(a, two_halves(matrix + i, matrix + inputs + i) ^ signs, x);
            b = _mm512_dpbusd_epi32(b, two_halves(matrix + 2 * inputs + i, matrix + 3 * inputs + i) ^ signs, x);
        }
        const __m512i halves = _mm512_permutexvar_epi32(order, quarter_totals(a, b, a, b));
        const __m128i four = _mm_add_epi32(_mm512_castsi512_si128(halves), _mm512_extracti32x4_epi32(halves, 1));
        _mm_storeu_si128((void *)(sums + row), _mm_sub_epi32(four, offset));
    }
}

/* A register holds four rows, and a turn takes sixteen. The high weights stay in place, and so count 16 times. */
VNNI void dvx_dot4_vnni(const uint8_t *matrix, const int8_t *values, size_t inputs, size_t rows, int32_t *sums)
{
    const __m512i mask = _mm512_set1_epi8(15), offset = _mm512_set1_epi32(8 * sum_of(values, inputs));
    for (; rows >= 16; rows -= 16, matrix += 8 * inputs, sums += 16) {
        __m512i low[4] = {{0}, {0}, {0}, {0}}, high[4] = {{0}, {0}, {0}, {0}};
        for (size_t i = 0; i < inputs; i += 32) {
            const __m512i low_inputs = in_each_quarter(values + i), high_inputs = in_each_quarter(values + i + 16);
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                const __m512i pairs = _mm512_loadu_si512(matrix + 2 * (k * inputs + i));
                low[k] = _mm512_dpbusd_epi32(low[k], pairs & mask, low_inputs);
                high[k] = _mm512_dpbusd_epi32(high[k], pairs & ~mask, high_inputs);
            }
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) {
            low[k] = _mm512_add_epi32(low[k], _mm512_srai_epi32(high[k], 4));
        }
        _mm512_storeu_si512(sums, _mm512_sub_epi32(transposed(quarter_totals(low[0], low[1], low[2], low[3])), offset));
    }
    if (rows) {
        dvx_dot4_avx2(matrix, values, inputs, rows, sums);
    }
}

VNNI static inline __m512i add_squares(__m512i sum, __m512i apart, __m512i scales_q6)
{
    const __m512i rounded = _mm512_add_epi16(_mm512_mullo_epi16(apart, scales_q6), _mm512_set1_epi16(32));
    const __m512i distances = _mm512_min_epu16(_mm512_srli_epi16(rounded, 6), _mm512_set1_epi16(255));
    return _mm512_dpwssd_epi32(sum, distances, distances);
}

/* A register holds two Gaussians, and a turn takes eight. */
VNNI void dvx_byte_squares_vnni(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6,
                                size_t gaussians, int32_t *squares)
{
    const __m512i x = _mm512_broadcast_i64x4(_mm256_loadu_si256((const void *)features));
    const __m512i even = _mm512_set1_epi16(255);
    const __m512i order = _mm512_setr_epi32(0, 8, 1, 9, 2, 10, 3, 11, 4, 12, 5, 13, 6, 14, 7, 15);
    for (; gaussians >= 8; gaussians -= 8, squares += 8) {
        __m512i four[4];
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++, means += 64, scales_q6 += 64) {
            const __m512i mean = _mm512_loadu_si512(means), scales = _mm512_loadu_si512(scales_q6);
            const __m512i apart = _mm512_subs_epu8(x, mean) | _mm512_subs_epu8(mean, x);
            four[k] = add_squares(_mm512_setzero_si512(), apart & even, scales & even);
            four[k] = add_squares(four[k], _mm512_srli_epi16(apart, 8), _mm512_srli_epi16(scales, 8));
        }
        const __m512i halves = _mm512_permutexvar_epi32(order, quarter_totals(four[0], four[1], four[2], four[3]));
        _mm256_storeu_si256((void *)squares,
                            _mm256_add_epi32(_mm512_castsi512_si256(halves), _mm512_extracti64x4_epi64(halves, 1)));
    }
    dvx_byte_squares_avx2(features, means, scales_q6, gaussians, squares);
}

#endif
