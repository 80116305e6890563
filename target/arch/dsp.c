/* Twins of the kernels for the DSP instructions of Cortex-M4 and M7, which work on the halves or bytes of a word. */
#include "../kernels.h"

#ifdef DVX_DSP
#include <arm_acle.h>

static inline int32_t word_at(const void *place)
{
    int32_t word;
    dvx_copy(&word, place, sizeof word);
    return word;
}

static inline int32_t odd_bytes(int32_t word)
{
    int32_t halves;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(halves) : "r"(word));
    return halves;
}

/* `count` is a multiple of 8. */
static inline int32_t products16(const int16_t *a, const int16_t *b, size_t count)
{
    int32_t sum = 0;
    for (const int16_t *const end = a + count; a < end; a += 8, b += 8)
#pragma GCC unroll 4
        for (size_t i = 0; i < 8; i += 2)
            sum = __smlad(word_at(a + i), word_at(b + i), sum);
    return sum;
}

void dvx_dot16_dsp(const int16_t *matrix, const int16_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row++, matrix += inputs)
        sums[row] = products16(matrix, vector, inputs);
}

static inline int32_t add_products8(int32_t sum, int32_t evens, int32_t odds, const int8_t *weights)
{
    const int32_t word = word_at(weights);
    return __smlad(odds, odd_bytes(word), __smlad(evens, __sxtb16(word), sum));
}

void dvx_dot8_dsp(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row += 4, matrix += 4 * inputs) {
        const int8_t *first = matrix, *second = first + inputs, *third = second + inputs, *fourth = third + inputs;
        int32_t a = 0, b = 0, c = 0, d = 0;
        for (const int8_t *x = vector; x < vector + inputs; x += 32, first += 32, second += 32, third += 32, fourth += 32)
#pragma GCC unroll 8
            for (size_t i = 0; i < 32; i += 4) {
                const int32_t word = word_at(x + i), evens = __sxtb16(word), odds = odd_bytes(word);
                a = add_products8(a, evens, odds, first + i);
                b = add_products8(b, evens, odds, second + i);
                c = add_products8(c, evens, odds, third + i);
                d = add_products8(d, evens, odds, fourth + i);
                __asm__ volatile("" : "+r"(a), "+r"(b), "+r"(c), "+r"(d) : : "memory"); /* or registers spill */
            }
        sums[row] = a;
        sums[row + 1] = b;
        sums[row + 2] = c;
        sums[row + 3] = d;
    }
}

void dvx_diagonal_squares_dsp(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                              size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES, shapes_q15 += DVX_FEATURES) {
        int32_t sum = 0;
#pragma GCC unroll 16
        for (size_t i = 0; i < DVX_FEATURES; i += 2) {
            /* With the scales doubled, each rounded distance lands in the upper half of its product. */
            const int32_t offsets = __ssub16(word_at(features_q8 + i), word_at(means_q8 + i));
            const int32_t scales = 2 * word_at(shapes_q15 + i);
            const int32_t low = __smlabb(offsets, scales, 1 << 15), high = __smlatt(offsets, scales, 1 << 15);
            sum = __smlatt(high, high, __smlatt(low, low, sum));
            __asm__ volatile("" : "+r"(sum) : : "memory");
        }
        squares[gaussian] = sum;
    }
}

void dvx_full_squares_dsp(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                          size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES) {
        int16_t offsets[DVX_FEATURES];
        int32_t sum = 0;
        for (size_t i = 0; i < DVX_FEATURES; i++)
            offsets[i] = (int16_t)(features_q8[i] - means_q8[i]);
        for (size_t row = 0; row < DVX_FEATURES; shapes_q15 += (row++ | 7) + 1) {
            const int32_t distance = dvx_saturate(dvx_shift_round(products16(shapes_q15, offsets, (row | 7) + 1), 15));
            sum += distance * distance;
        }
        squares[gaussian] = sum;
    }
}

void dvx_mix_dsp(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
                 uint8_t *totals_q3)
{
    const uint32_t behind = behind_q3 * 0x01010101u;
    for (size_t i = 0; i < columns; i += 4) {
        const uint32_t term = __uqadd8((uint32_t)word_at(weights_q3 + i), behind);
        const uint32_t sum = (uint32_t)word_at(totals_q3 + i), above = __uqsub8(term, sum);
        const uint32_t apart = above | __uqsub8(sum, term);
        uint32_t gains = 0;
#pragma GCC unroll 4
        for (uint32_t shift = 0; shift < 32; shift += 8)
            if (!(apart & 0xE0u << shift))
                gains |= (uint32_t)log_add_q3[apart >> shift & 31] << shift;
        const uint32_t totals = __uqsub8(term - above, gains);
        dvx_copy(totals_q3 + i, &totals, sizeof totals);
    }
}

#endif
