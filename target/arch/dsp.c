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

#define PART_INPUTS 192 /* of the vector, unpacked at a time */

/* Eight weights of a row against the unpacked inputs in r4, r5, r6 and r8. */
#define EIGHT_PRODUCTS(sum, row)                                                                                       \
    "ldrd r9, r10, [%[" row "]], #8\n\t"                                                                               \
    "sxtb16 r12, r9\n\tsmlad %[" sum "], r12, r4, %[" sum "]\n\t"                                                      \
    "sxtb16 r12, r9, ror #8\n\tsmlad %[" sum "], r12, r5, %[" sum "]\n\t"                                              \
    "sxtb16 r12, r10\n\tsmlad %[" sum "], r12, r6, %[" sum "]\n\t"                                                     \
    "sxtb16 r12, r10, ror #8\n\tsmlad %[" sum "], r12, r8, %[" sum "]\n\t"

/* In assembly, as every register is needed. The weights are aligned to 4 bytes, as all tables are. */
static void add_two_rows(int32_t *sums, const int8_t *first, const int8_t *second, const int32_t *x, const int32_t *end)
{
    int32_t a = sums[0], b = sums[1];
    __asm__("1:\n\t.rept 4\n\t"
            "ldmia %[x]!, {r4, r5, r6, r8}\n\t" EIGHT_PRODUCTS("a", "first") EIGHT_PRODUCTS("b", "second") ".endr\n\t"
            "cmp %[x], %[end]\n\tblo 1b"
            : [a] "+&r"(a), [b] "+&r"(b), [first] "+&r"(first), [second] "+&r"(second), [x] "+&r"(x)
            : [end] "r"(end)
            : "r4", "r5", "r6", "r8", "r9", "r10", "r12", "cc", "memory");
    sums[0] = a;
    sums[1] = b;
}

/* The part of a vector from `start` on as halves: of each word the even bytes, then the odd ones. Returns its end. */
static int32_t *unpack(const int8_t *vector, size_t start, size_t inputs, int32_t *halves)
{
    for (size_t i = start; i < inputs && i < start + PART_INPUTS; i += 4) {
        *halves++ = __sxtb16(word_at(vector + i));
        *halves++ = odd_bytes(word_at(vector + i));
    }
    return halves;
}

void dvx_dot8_dsp(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t unpacked[PART_INPUTS / 2];
    for (size_t row = 0; row < rows; row++)
        sums[row] = 0;
    for (size_t start = 0; start < inputs; start += PART_INPUTS) {
        const int8_t *weights = matrix + start;
        const int32_t *const end = unpack(vector, start, inputs, unpacked);
        for (int32_t *sum = sums; sum < sums + rows; sum += 2, weights += 2 * inputs)
            add_two_rows(sum, weights, weights + inputs, unpacked, end);
    }
}

/* A word of a row holds four inputs and those 16 further on. `x` are the halves of both. */
static inline int32_t add_nibbles(int32_t sum, const uint8_t *pairs, const int32_t *x)
{
    const uint32_t word = (uint32_t)word_at(pairs);
    uint32_t mask = 0x000F000F;
    __asm__("" : "+r"(mask)); /* from a register, each mask takes its shift along */
    sum = __smlad((int32_t)(mask & word), x[0], sum);
    sum = __smlad((int32_t)(mask & word >> 8), x[1], sum);
    sum = __smlad((int32_t)(mask & word >> 4), x[2], sum);
    sum = __smlad((int32_t)(mask & word >> 12), x[3], sum);
    __asm__ volatile("" : "+r"(sum) : : "memory");
    return sum;
}

static void add_four_rows(int32_t *sums, const uint8_t *pairs, const int32_t *halves, const int32_t *end)
{
    int32_t a = sums[0], b = sums[1], c = sums[2], d = sums[3];
    for (; halves < end; halves += 16, pairs += 64)
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            const int32_t x[] = {halves[2 * i], halves[2 * i + 1], halves[2 * i + 8], halves[2 * i + 9]};
            a = add_nibbles(a, pairs + 4 * i, x);
            b = add_nibbles(b, pairs + 4 * i + 16, x);
            c = add_nibbles(c, pairs + 4 * i + 32, x);
            d = add_nibbles(d, pairs + 4 * i + 48, x);
        }
    sums[0] = a;
    sums[1] = b;
    sums[2] = c;
    sums[3] = d;
}

void dvx_dot4_dsp(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t unpacked[PART_INPUTS / 2], offset = 0;
    for (size_t i = 0; i < inputs; i += 4)
        offset = __smlad(__sxtab16(odd_bytes(word_at(vector + i)), word_at(vector + i)), 0x00080008, offset);
    for (size_t row = 0; row < rows; row++)
        sums[row] = -offset;
    for (size_t start = 0; start < inputs; start += PART_INPUTS) {
        const int32_t *const end = unpack(vector, start, inputs, unpacked);
        for (size_t row = 0; row < rows; row += 4)
            add_four_rows(sums + row, matrix + row / 2 * inputs + 2 * start, unpacked, end);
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

/* Of the two dimensions in the even bytes. */
static inline int32_t add_byte_squares(int32_t sum, uint32_t apart, uint32_t scales_q6)
{
    const int32_t offsets = (int32_t)__uxtb16(apart), scales = (int32_t)__uxtb16(scales_q6);
    const int32_t low = (int32_t)__usat(__smlabb(offsets, scales, 32) >> 6, 8);
    const int32_t high = (int32_t)__usat(__smlatt(offsets, scales, 32) >> 6, 8);
    return sum + low * low + high * high;
}

void dvx_byte_squares_dsp(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6, size_t gaussians,
                          int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means += DVX_FEATURES, scales_q6 += DVX_FEATURES) {
        int32_t sum = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < DVX_FEATURES; i += 4) {
            const uint32_t x = (uint32_t)word_at(features + i), mean = (uint32_t)word_at(means + i);
            const uint32_t apart = __uqsub8(x, mean) | __uqsub8(mean, x), scales = (uint32_t)word_at(scales_q6 + i);
            sum = add_byte_squares(add_byte_squares(sum, apart, scales), apart >> 8, scales >> 8);
            __asm__ volatile("" : "+r"(sum) : : "memory");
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
