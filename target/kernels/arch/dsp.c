/* Twins of the kernels for the DSP instructions of Cortex-M4 and M7, which work on the halves or bytes of a word. */
#include "../kernels.h"

#ifdef DVX_DSP
#include "dsp.h"

static inline int32_t odd_bytes(int32_t word)
{
    int32_t halves;
    __asm__("sxtb16 %0, %1, ror #8" : "=r"(halves) : "r"(word));
    return halves;
}

/* One paired product gives a sample's pre-emphasis, doubled. */
void dvx_window_dsp(const int16_t *samples, const int32_t *window_q31, int32_t *points_q4)
{
    const int32_t emphasis = 64 * 65536 + (65536 - 62);
    int32_t *point = points_q4;
#pragma GCC unroll 4
    for (; point < points_q4 + DVX_FRAME_SAMPLES / 2; point++, samples += 2, window_q31 += 2) {
        point[0] = upper_product(__smuad(pair_at(samples), emphasis), window_q31[0]);
        point[DVX_POINTS] = upper_product(__smuad(pair_at(samples + 1), emphasis), window_q31[1]);
    }
#pragma GCC unroll 4
    for (; point < points_q4 + DVX_POINTS; point++) {
        point[0] = point[DVX_POINTS] = 0;
    }
}

static inline void store_leg(int32_t *place, int32_t re, int32_t im, const int32_t *twiddle_q31, bool turned)
{
    IN_THIS_ORDER();
    place[0] = turned ? upper_product(re, twiddle_q31[0]) - upper_product(im, twiddle_q31[4]) : re;
    place[DVX_POINTS] = turned ? add_upper_product(upper_product(re, twiddle_q31[4]), im, twiddle_q31[0]) : im;
}

/* Legs that are to be turned are doubled. The last pass turns none, and reads no twiddle. */
DVX_ALWAYS_INLINE void pass(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out)
{
    const bool turned = span < 64;
    const int32_t gain = turned ? 2 : 1;
    for (size_t i = 4; i <= 64; i += 4, twiddles_q31 += 20 * turned) {
        for (const int32_t *const end = in + 4; in != end; in++, twiddles_q31 += turned, out += span == 1 ? 4 : 1) {
            const int32_t *const im = in + DVX_POINTS;
            const int32_t ac_re = in[0] + in[128], bd_re = in[64] + in[192];
            const int32_t rest_re = in[0] - in[128], turned_im = in[192] - in[64];
            out[0] = ac_re + bd_re;
            const int32_t leg2_re = gain * (ac_re - bd_re);
            IN_THIS_ORDER();
            const int32_t ac_im = im[0] + im[128], rest_im = im[0] - im[128];
            IN_THIS_ORDER();
            const int32_t bd_im = im[64] + im[192], turned_re = im[64] - im[192];
            out[DVX_POINTS] = ac_im + bd_im;
            store_leg(out + 2 * span, leg2_re, gain * (ac_im - bd_im), twiddles_q31 + 8, turned);
            store_leg(out + span, gain * (rest_re + turned_re), gain * (rest_im + turned_im), twiddles_q31, turned);
            store_leg(out + 3 * span, gain * (rest_re - turned_re), gain * (rest_im - turned_im), twiddles_q31 + 16,
                      turned);
        }
        out += span > 1 && i % span == 0 ? 3 * span : 0;
    }
}

void dvx_fft_pass_dsp(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out)
{
    if (span == 1) {
        pass(in, twiddles_q31, 1, out);
    } else if (span == 4) {
        pass(in, twiddles_q31, 4, out);
    } else if (span == 16) {
        pass(in, twiddles_q31, 16, out);
    } else {
        pass(in, in, 64, out);
    }
}

static inline void add_energy(uint32_t *low, uint32_t *high, int32_t value, int32_t weight_q31)
{
    __asm__ volatile("smlal %0, %1, %2, %3"
                     : "+r"(*low), "+r"(*high)
                     : "r"(upper_product(2 * value, weight_q31)), "r"(value));
}

void dvx_energies_dsp(const dvx_tables *tables, const int32_t *bins_q5, int64_t *energies_q10)
{
    const int32_t *weight = tables->mel_weights_q31;
    for (size_t band = 0; band < DVX_BANDS; band++) {
        const int32_t *bin = bins_q5 + tables->mel_starts[band], *const end = weight + tables->mel_lengths[band];
        uint32_t low = 0, high = 0;
        for (; weight < end; weight += 4, bin += 4) {
#pragma GCC unroll 4
            for (size_t i = 0; i < 4; i++) {
                const int32_t weight_q31 = weight[i];
                add_energy(&low, &high, bin[i], weight_q31);
                add_energy(&low, &high, bin[i + DVX_POINTS], weight_q31);
            }
        }
        energies_q10[band] = (int64_t)((uint64_t)high << 32 | low);
    }
}

/* `count` is a multiple of 8. */
static inline int32_t products16(const int16_t *a, const int16_t *b, size_t count)
{
    int32_t sum = 0;
    for (const int16_t *const end = a + count; a < end; a += 8, b += 8) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 8; i += 2) {
            sum = __smlad(word_at(a + i), word_at(b + i), sum);
        }
    }
    return sum;
}

void dvx_dot16_dsp(const int16_t *matrix, const int16_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row++, matrix += inputs) {
        sums[row] = products16(matrix, vector, inputs);
    }
}

#define PART_INPUTS 192 /* of the vector, unpacked at a time */

/* Four weights of a row against the halves of their inputs. */
static inline int32_t add_bytes(int32_t sum, const int8_t *weights, const int32_t *x)
{
    const int32_t word = word_at(weights);
    sum = __smlad(odd_bytes(word), x[1], __smlad(__sxtb16(word), x[0], sum));
    __asm__ volatile("" : "+r"(sum) : : "memory");
    return sum;
}

static void add_two_rows(int32_t *sums, const int8_t *first, const int8_t *second, const int32_t *halves,
                         const int32_t *end)
{
    int32_t a = sums[0], b = sums[1];
    for (; halves < end; halves += 16, first += 32, second += 32) {
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) {
            const int32_t x[] = {halves[2 * i], halves[2 * i + 1]};
            a = add_bytes(a, first + 4 * i, x);
            b = add_bytes(b, second + 4 * i, x);
        }
    }
    sums[0] = a;
    sums[1] = b;
}

/* The part of a vector from `start` on as halves: of each word the even bytes, then the odd ones. Returns its end. */
static int32_t *unpack(const int8_t *vector, size_t start, size_t inputs, int32_t *halves)
{
    const int8_t *const end = vector + (inputs < start + PART_INPUTS ? inputs : start + PART_INPUTS);
    for (vector += start; vector < end; vector += 16) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 16; i += 4) {
            const int32_t word = word_at(vector + i);
            *halves++ = __sxtb16(word);
            *halves++ = odd_bytes(word);
        }
    }
    return halves;
}

void dvx_dot8_dsp(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t unpacked[PART_INPUTS / 2];
    for (size_t row = 0; row < rows; row++) {
        sums[row] = 0;
    }
    for (size_t start = 0; start < inputs; start += PART_INPUTS) {
        const int8_t *weights = matrix + start;
        const int32_t *const end = unpack(vector, start, inputs, unpacked);
        for (int32_t *sum = sums; sum < sums + rows; sum += 2, weights += 2 * inputs) {
            add_two_rows(sum, weights, weights + inputs, unpacked, end);
        }
    }
}

/* A word of a row holds four inputs and those 16 further on. `x` are the halves of both. */
static inline int32_t add_nibbles(int32_t sum, const uint8_t *pairs, const int32_t *x)
{
    const uint32_t word = dvx_load_word(pairs);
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
    for (; halves < end; halves += 16, pairs += 64) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            const int32_t x[] = {halves[2 * i], halves[2 * i + 1], halves[2 * i + 8], halves[2 * i + 9]};
            a = add_nibbles(a, pairs + 4 * i, x);
            b = add_nibbles(b, pairs + 4 * i + 16, x);
            c = add_nibbles(c, pairs + 4 * i + 32, x);
            d = add_nibbles(d, pairs + 4 * i + 48, x);
        }
    }
    sums[0] = a;
    sums[1] = b;
    sums[2] = c;
    sums[3] = d;
}

void dvx_dot4_dsp(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    int32_t unpacked[PART_INPUTS / 2], offset = 0;
    for (const int8_t *x = vector; x < vector + inputs; x += 16) {
#pragma GCC unroll 4
        for (size_t i = 0; i < 16; i += 4) {
            offset = (int32_t)__usada8(dvx_load_word(x + i) ^ 0x80808080u, 0, (uint32_t)offset);
        }
    }
    offset = 8 * (128 * (int32_t)inputs - offset); /* takes the 8 off each weight */
    for (int32_t *sum = sums; sum < sums + rows; sum += 4) {
        sum[0] = sum[1] = sum[2] = sum[3] = offset;
    }
    for (size_t start = 0; start < inputs; start += PART_INPUTS) {
        const int32_t *const end = unpack(vector, start, inputs, unpacked);
        for (size_t row = 0; row < rows; row += 4) {
            add_four_rows(sums + row, matrix + row / 2 * inputs + 2 * start, unpacked, end);
        }
    }
}

/* A gain below 32, as any trained one is, can be doubled. */
void dvx_rescale_dsp(int32_t *sums, const int32_t *biases, const int32_t *gains_q25, size_t count)
{
    for (const int32_t *const end = sums + count; sums < end; sums += 4, biases += 4, gains_q25 += 4) {
        const int32_t gains[] = {gains_q25[0], gains_q25[1], gains_q25[2], gains_q25[3]};
        if ((gains[0] | gains[1] | gains[2] | gains[3]) >> 30) {
            dvx_rescale_c(sums, biases, gains_q25, 4);
            continue;
        }
#pragma GCC unroll 4
        for (size_t i = 0; i < 4; i++) {
            sums[i] = upper_product(2 * gains[i], (sums[i] + biases[i]) * 64);
        }
    }
}

/* Four values are narrowed into one word, whose bytes are then raised to `low` at once. */
void dvx_activate_dsp(const int32_t *values, const int8_t *bypass, int8_t low, size_t count, int8_t *out)
{
    const uint32_t signs = 0x80808080u, lows = ((uint8_t)low * 0x01010101u) ^ signs;
    for (size_t i = 0; i < count; i += 4) {
        uint32_t word = 0;
#pragma GCC unroll 4
        for (size_t k = 0; k < 4; k++) {
            word |= (uint32_t)dvx_to_byte(values[i + k] + 128 + (bypass ? bypass[i + k] : 0)) << 8 * k;
        }
        dvx_store_word(out + i, (__uqsub8(word, lows) + lows) ^ signs);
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
        DVX_ALIGNED int16_t offsets[DVX_FEATURES];
        int32_t sum = 0;
        for (size_t i = 0; i < DVX_FEATURES; i++) {
            offsets[i] = (int16_t)(features_q8[i] - means_q8[i]);
        }
        for (size_t row = 0; row < DVX_FEATURES; shapes_q15 += (row++ | 7) + 1) {
            const int32_t distance = dvx_saturate(dvx_shift_round(products16(shapes_q15, offsets, (row | 7) + 1), 15));
            sum += distance * distance;
        }
        squares[gaussian] = sum;
    }
}

/* Of two dimensions. They are scaled so that each rounded distance lands in the upper half of its product. */
static inline int32_t add_byte_squares(int32_t sum, uint32_t apart_q7, uint32_t scales_q9)
{
    const int32_t low = __smlabb((int32_t)apart_q7, (int32_t)scales_q9, 1 << 15);
    int32_t both = __smlatt((int32_t)apart_q7, (int32_t)scales_q9, 1 << 15);
    __asm__("pkhtb %0, %0, %1, asr #16\n\tusat16 %0, #8, %0" : "+r"(both) : "r"(low) : "cc");
    return __smlad(both, both, sum);
}

void dvx_byte_squares_dsp(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6, size_t gaussians,
                          int32_t *squares)
{
    uint32_t bytes_q7 = 0x00FF00FFu << 7, bytes_q3 = 0x00FF00FFu << 3;
    __asm__("" : "+r"(bytes_q7), "+r"(bytes_q3)); /* from a register, each mask takes its shift along */
    for (const int32_t *const end = squares + gaussians; squares < end; squares++) {
        int32_t sum = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < DVX_FEATURES; i += 4) {
            const uint32_t x = dvx_load_word(features + i), mean = dvx_load_word(means + i);
            const uint32_t apart = __uqsub8(x, mean) | __uqsub8(mean, x), scales = dvx_load_word(scales_q6 + i);
            sum = add_byte_squares(sum, bytes_q7 & apart << 7, bytes_q3 & scales << 3);
            sum = add_byte_squares(sum, bytes_q7 & apart >> 1, bytes_q3 & scales >> 5);
            __asm__ volatile("" : "+r"(sum) : : "memory");
        }
        *squares = sum;
        means += DVX_FEATURES;
        scales_q6 += DVX_FEATURES;
    }
}

void dvx_relate_dsp(uint8_t *costs_q3, uint8_t base_q3, size_t columns)
{
    for (size_t i = 0; i < columns; i += 4) {
        dvx_store_word(costs_q3 + i, __uqsub8(dvx_load_word(costs_q3 + i), base_q3 * 0x01010101u));
    }
}

void dvx_mix_dsp(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
                 uint8_t *totals_q3)
{
    const uint32_t behind = behind_q3 * 0x01010101u;
    for (size_t i = 0; i < columns; i += 4) {
        const uint32_t term = __uqadd8(dvx_load_word(weights_q3 + i), behind);
        const uint32_t sum = dvx_load_word(totals_q3 + i), above = __uqsub8(term, sum);
        const uint32_t apart = above | __uqsub8(sum, term);
        uint32_t gains = 0;
#pragma GCC unroll 4
        for (uint32_t shift = 0; shift < 32; shift += 8) {
            if (!(apart & 0xE0u << shift)) {
                gains |= (uint32_t)log_add_q3[apart >> shift & 31] << shift;
            }
        }
        dvx_store_word(totals_q3 + i, __uqsub8(term - above, gains));
    }
}

#endif
