/* AVX2 twins of the kernels, for the host. They are called only on a processor that has AVX2. */
#include "../kernels.h"

#ifdef DVX_AVX2
#include <immintrin.h>

#define AVX2 __attribute__((target("avx2")))

typedef int32_t vector __attribute__((vector_size(32)));
typedef struct {
    vector re, im;
} complex8;

AVX2 static inline __m256i load(const void *values)
{
    return _mm256_loadu_si256(values);
}

AVX2 static inline __m128i load_half(const void *values)
{
    return _mm_loadu_si128(values);
}

AVX2 static inline complex8 load_complex(const int32_t *re)
{
    const complex8 z = {(vector)load(re), (vector)load(re + DVX_POINTS)};
    return z;
}

AVX2 static inline void store(void *place, vector values)
{
    _mm256_storeu_si256(place, (__m256i)values);
}

AVX2 static inline __m256i odd_lanes(__m256i values)
{
    return _mm256_srli_epi64(values, 32);
}

AVX2 static inline vector mul_q31(vector values, __m256i factors)
{
    const __m256i half = _mm256_set1_epi64x(1 << 30);
    const __m256i even = _mm256_mul_epi32((__m256i)values, factors) + half;
    const __m256i odd = _mm256_mul_epi32(odd_lanes((__m256i)values), odd_lanes(factors)) + half;
    return (vector)_mm256_blend_epi32(_mm256_srli_epi64(even, 31), _mm256_slli_epi64(odd, 1), 0xAA);
}

AVX2 static inline complex8 rotate(complex8 z, __m256i re, __m256i im)
{
    const complex8 out = {mul_q31(z.re, re) - mul_q31(z.im, im), mul_q31(z.re, im) + mul_q31(z.im, re)};
    return out;
}

AVX2 static inline vector reversed(vector values)
{
    return (vector)_mm256_permutevar8x32_epi32((__m256i)values, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
}

/* The sums of the lanes of four vectors. */
AVX2 static inline __m128i totals(const vector *four)
{
    const __m256i sums = _mm256_hadd_epi32(_mm256_hadd_epi32((__m256i)four[0], (__m256i)four[1]),
                                           _mm256_hadd_epi32((__m256i)four[2], (__m256i)four[3]));
    return _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
}

AVX2 static inline int32_t total(__m128i values)
{
    values = _mm_add_epi32(values, _mm_shuffle_epi32(values, 0x4E));
    return _mm_cvtsi128_si32(_mm_add_epi32(values, _mm_shuffle_epi32(values, 0xB1)));
}

AVX2 static inline vector products16(__m256i a, __m256i b)
{
    return (vector)_mm256_madd_epi16(a, b);
}

AVX2 void dvx_window_avx2(const int16_t *samples, const int32_t *window_q31, int32_t *points_q4)
{
    const __m256i emphasis = _mm256_set1_epi32(32 * 65536 + (65536 - 31)),
                  apart = _mm256_set_epi32(7, 5, 3, 1, 6, 4, 2, 0);
    const vector zero = {0};
    size_t i = 0;
    for (; i < DVX_FRAME_SAMPLES / 2; i += 8) {
        const __m256i a = _mm256_permutevar8x32_epi32(load(window_q31 + 2 * i), apart);
        const __m256i b = _mm256_permutevar8x32_epi32(load(window_q31 + 2 * i + 8), apart);
        const vector even = products16(load(samples + 2 * i), emphasis),
                     odd = products16(load(samples + 2 * i + 1), emphasis);
        store(points_q4 + i, mul_q31(even, _mm256_permute2x128_si256(a, b, 0x20)));
        store(points_q4 + DVX_POINTS + i, mul_q31(odd, _mm256_permute2x128_si256(a, b, 0x31)));
    }
    for (; i < DVX_POINTS; i += 8) {
        store(points_q4 + i, zero);
        store(points_q4 + DVX_POINTS + i, zero);
    }
}

/* Puts the four legs of eight butterflies, from number `i` on, where the next pass reads them. */
AVX2 static inline void store_legs(int32_t *out, size_t i, size_t span, vector leg0, vector leg1, vector leg2,
                                   vector leg3)
{
    __m256i legs[4] = {(__m256i)leg0, (__m256i)leg1, (__m256i)leg2, (__m256i)leg3};
    if (span == 1) {
        const __m256i a = _mm256_unpacklo_epi32(legs[0], legs[1]), b = _mm256_unpacklo_epi32(legs[2], legs[3]);
        const __m256i c = _mm256_unpackhi_epi32(legs[0], legs[1]), d = _mm256_unpackhi_epi32(legs[2], legs[3]);
        legs[0] = _mm256_unpacklo_epi64(a, b);
        legs[1] = _mm256_unpackhi_epi64(a, b);
        legs[2] = _mm256_unpacklo_epi64(c, d);
        legs[3] = _mm256_unpackhi_epi64(c, d);
    }
    for (size_t leg = 0; leg < 4; leg++) {
        if (span > 4) {
            store(out + 4 * i - 3 * (i & (span - 1)) + leg * span, (vector)legs[leg]);
        } else {
            _mm256_storeu2_m128i((void *)(out + 4 * i + 16 + 4 * leg), (void *)(out + 4 * i + 4 * leg), legs[leg]);
        }
    }
}

AVX2 static inline complex8 twiddle(complex8 z, const int32_t *first)
{
    return rotate(z, _mm256_set_m128i(load_half(first + 24), load_half(first)),
                  _mm256_set_m128i(load_half(first + 28), load_half(first + 4)));
}

AVX2 void dvx_fft_pass_avx2(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out)
{
    for (size_t i = 0; i < 64; i += 8) {
        const complex8 a = load_complex(in + i), b = load_complex(in + i + 64);
        const complex8 c = load_complex(in + i + 128), d = load_complex(in + i + 192);
        const complex8 sum_ac = {a.re + c.re, a.im + c.im}, sum_bd = {b.re + d.re, b.im + d.im};
        const complex8 rest_ac = {a.re - c.re, a.im - c.im}, turned = {b.im - d.im, d.re - b.re};
        complex8 leg1 = {rest_ac.re + turned.re, rest_ac.im + turned.im};
        complex8 leg2 = {sum_ac.re - sum_bd.re, sum_ac.im - sum_bd.im};
        complex8 leg3 = {rest_ac.re - turned.re, rest_ac.im - turned.im};
        if (twiddles_q31) {
            leg1 = twiddle(leg1, twiddles_q31 + 6 * i);
            leg2 = twiddle(leg2, twiddles_q31 + 6 * i + 8);
            leg3 = twiddle(leg3, twiddles_q31 + 6 * i + 16);
        }
        store_legs(out, i, span, sum_ac.re + sum_bd.re, leg1.re, leg2.re, leg3.re);
        store_legs(out + DVX_POINTS, i, span, sum_ac.im + sum_bd.im, leg1.im, leg2.im, leg3.im);
    }
}

AVX2 void dvx_split_avx2(const int32_t *points, const int32_t *twiddles_q31, int32_t *bins)
{
    for (size_t i = 0; i < 128; i += 8) {
        const complex8 low = load_complex(points + 1 + i), backward = load_complex(points + DVX_POINTS - 8 - i);
        const complex8 high = {reversed(backward.re), reversed(backward.im)};
        const complex8 even = {low.re + high.re, low.im - high.im}, rest = {low.re - high.re, low.im + high.im};
        const complex8 odd = rotate(rest, load(twiddles_q31 + i), load(twiddles_q31 + 128 + i));
        store(bins + 1 + i, even.re + odd.re);
        store(bins + DVX_POINTS + 1 + i, even.im + odd.im);
        store(bins + DVX_POINTS - 8 - i, reversed(even.re - odd.re));
        store(bins + 2 * DVX_POINTS - 8 - i, reversed(odd.im - even.im));
    }
}

AVX2 void dvx_energies_avx2(const dvx_tables *tables, const int32_t *bins_q5, int64_t *energies_q10)
{
    const int32_t *weight = tables->mel_weights_q31;
    for (size_t band = 0; band < DVX_BANDS; band++) {
        const int32_t *bin = bins_q5 + tables->mel_starts[band], *const end = weight + tables->mel_lengths[band];
        __m256i sum = _mm256_setzero_si256();
        for (; weight < end; weight += 4, bin += 4) {
            const __m256i parts = _mm256_set_m128i(load_half(bin + DVX_POINTS), load_half(bin));
            const __m256i weighted = (__m256i)mul_q31((vector)parts, _mm256_broadcastsi128_si256(load_half(weight)));
            sum += _mm256_mul_epi32(weighted, parts) + _mm256_mul_epi32(odd_lanes(weighted), odd_lanes(parts));
        }
        energies_q10[band] = sum[0] + sum[1] + sum[2] + sum[3];
    }
}

AVX2 void dvx_dot16_avx2(const int16_t *matrix, const int16_t *values, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row += 4, matrix += 4 * inputs) {
        vector four[4] = {{0}, {0}, {0}, {0}};
        for (size_t i = 0; i < inputs; i += 16) {
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                four[k] += products16(load(values + i), load(matrix + k * inputs + i));
            }
        }
        _mm_storeu_si128((void *)(sums + row), totals(four));
    }
}

/* The instruction wants one side unsigned, so the inputs' signs move to the weights. No value is -128. */
AVX2 void dvx_dot8_avx2(const int8_t *matrix, const int8_t *values, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row += 4, matrix += 4 * inputs) {
        vector four[4] = {{0}, {0}, {0}, {0}};
        for (size_t i = 0; i < inputs; i += 32) {
            const __m256i x = load(values + i), size = _mm256_abs_epi8(x);
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
                const __m256i pairs = _mm256_maddubs_epi16(size, _mm256_sign_epi8(load(matrix + k * inputs + i), x));
                four[k] += products16(pairs, _mm256_set1_epi16(1));
            }
        }
        _mm_storeu_si128((void *)(sums + row), totals(four));
    }
}

/* A register holds two rows. */
AVX2 static inline vector products4(__m256i pairs, __m256i low_inputs, __m256i high_inputs)
{
    const __m256i mask = _mm256_set1_epi8(15);
    const __m256i low = _mm256_maddubs_epi16(pairs & mask, low_inputs);
    const __m256i high = _mm256_maddubs_epi16(_mm256_srli_epi16(pairs, 4) & mask, high_inputs);
    return products16(_mm256_add_epi16(low, high), _mm256_set1_epi16(1));
}

AVX2 void dvx_dot4_avx2(const uint8_t *matrix, const int8_t *values, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t offset = 0;
    for (size_t i = 0; i < inputs; i++) {
        offset += 8 * values[i];
    }
    for (size_t row = 0; row < rows; row += 4) {
        vector first = {0}, second = {0};
        for (size_t i = 0; i < inputs; i += 32, matrix += 64) {
            const __m256i low = _mm256_broadcastsi128_si256(load_half(values + i));
            const __m256i high = _mm256_broadcastsi128_si256(load_half(values + i + 16));
            first += products4(load(matrix), low, high);
            second += products4(load(matrix + 32), low, high);
        }
        const __m256i halves = _mm256_hadd_epi32((__m256i)first, (__m256i)second);
        const __m256i whole = _mm256_hadd_epi32(halves, halves);
        const __m128i four = _mm_unpacklo_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
        _mm_storeu_si128((void *)(sums + row), _mm_sub_epi32(four, _mm_set1_epi32(offset)));
    }
}

AVX2 void dvx_rescale_avx2(int32_t *sums, const int32_t *biases, const int32_t *gains_q25, size_t count)
{
    for (size_t i = 0; i < count; i += 8) {
        store(sums + i, mul_q31(((vector)load(sums + i) + (vector)load(biases + i)) * 64, load(gains_q25 + i)));
    }
}

AVX2 void dvx_activate_avx2(const int32_t *values, const int8_t *bypass, int8_t low, size_t count, int8_t *out)
{
    for (size_t i = 0; i < count; i += 16) {
        __m256i narrow = _mm256_permute4x64_epi64(_mm256_packs_epi32(load(values + i), load(values + i + 8)), 0xD8);
        if (bypass) {
            narrow = _mm256_adds_epi16(narrow, _mm256_cvtepi8_epi16(load_half(bypass + i)));
        }
        const __m128i bytes = _mm_packs_epi16(_mm256_castsi256_si128(narrow), _mm256_extracti128_si256(narrow, 1));
        _mm_storeu_si128((void *)(out + i), _mm_max_epi8(bytes, _mm_set1_epi8(low)));
    }
}

AVX2 void dvx_diagonal_squares_avx2(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                                    size_t gaussians, int32_t *squares)
{
    const __m256i x0 = load(features_q8), x1 = load(features_q8 + 16);
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES, shapes_q15 += DVX_FEATURES) {
        const __m256i a = _mm256_mulhrs_epi16(_mm256_sub_epi16(x0, load(means_q8)), load(shapes_q15));
        const __m256i b = _mm256_mulhrs_epi16(_mm256_sub_epi16(x1, load(means_q8 + 16)), load(shapes_q15 + 16));
        const __m256i sum = (__m256i)(products16(a, a) + products16(b, b));
        squares[gaussian] = total(_mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1)));
    }
}

AVX2 void dvx_full_squares_avx2(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                                size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES) {
        __m128i offsets[4], sum = _mm_setzero_si128();
        for (size_t i = 0; i < 4; i++) {
            offsets[i] = _mm_sub_epi16(load_half(features_q8 + 8 * i), load_half(means_q8 + 8 * i));
        }
#pragma GCC unroll 8
        for (size_t row = 0; row < DVX_FEATURES; row += 4) {
            __m128i four[4] = {{0}, {0}, {0}, {0}};
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; k++) {
#pragma GCC unroll 4
                for (size_t i = 0; i <= row / 8; i++, shapes_q15 += 8) {
                    four[k] = _mm_add_epi32(four[k], _mm_madd_epi16(offsets[i], load_half(shapes_q15)));
                }
            }
            const __m128i wide = _mm_hadd_epi32(_mm_hadd_epi32(four[0], four[1]), _mm_hadd_epi32(four[2], four[3]));
            const __m128i rounded = _mm_srai_epi32(_mm_add_epi32(wide, _mm_set1_epi32(1 << 14)), 15);
            const __m128i distances = _mm_min_epi32(_mm_abs_epi32(rounded), _mm_set1_epi32(DVX_VALUE_LIMIT));
            sum = _mm_add_epi32(sum, _mm_madd_epi16(distances, distances));
        }
        squares[gaussian] = total(sum);
    }
}

AVX2 static inline vector squared_distances(__m256i apart, __m256i scales_q6)
{
    const __m256i rounded = _mm256_add_epi16(_mm256_mullo_epi16(apart, scales_q6), _mm256_set1_epi16(32));
    const __m256i distances = _mm256_min_epu16(_mm256_srli_epi16(rounded, 6), _mm256_set1_epi16(255));
    return products16(distances, distances);
}

AVX2 void dvx_byte_squares_avx2(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6,
                                size_t gaussians, int32_t *squares)
{
    const __m256i x = load(features), zero = _mm256_setzero_si256();
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means += DVX_FEATURES, scales_q6 += DVX_FEATURES) {
        const __m256i apart = _mm256_subs_epu8(x, load(means)) | _mm256_subs_epu8(load(means), x);
        const __m256i scales = load(scales_q6);
        const vector low = squared_distances(_mm256_unpacklo_epi8(apart, zero), _mm256_unpacklo_epi8(scales, zero));
        const vector high = squared_distances(_mm256_unpackhi_epi8(apart, zero), _mm256_unpackhi_epi8(scales, zero));
        const __m256i sum = (__m256i)(low + high);
        squares[gaussian] = total(_mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256(sum, 1)));
    }
}

/* A shuffle gives zero where the index has its top bit set; adding 112 sets it from 16 on. */
AVX2 void dvx_mix_avx2(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
                       uint8_t *totals_q3)
{
    const __m128i near = load_half(log_add_q3), far = load_half(log_add_q3 + 16), guard = _mm_set1_epi8(112);
    for (size_t i = 0; i < columns; i += 16) {
        const __m128i term = _mm_adds_epu8(load_half(weights_q3 + i), _mm_set1_epi8((char)behind_q3));
        const __m128i sum = load_half(totals_q3 + i), lesser = _mm_min_epu8(term, sum);
        const __m128i apart = _mm_sub_epi8(_mm_max_epu8(term, sum), lesser);
        const __m128i gain = _mm_shuffle_epi8(near, _mm_adds_epu8(apart, guard)) |
                             _mm_shuffle_epi8(far, _mm_adds_epu8(_mm_sub_epi8(apart, _mm_set1_epi8(16)), guard));
        _mm_storeu_si128((void *)(totals_q3 + i), _mm_subs_epu8(lesser, gain));
    }
}

#endif
