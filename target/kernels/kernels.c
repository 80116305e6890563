/* The portable kernels. */
#include "kernels.h"

typedef struct {
    int32_t re, im;
} complex32;

static inline complex32 rotate(complex32 z, int32_t re_q31, int32_t im_q31)
{
    const complex32 out = {dvx_mul_small_q31(z.re, re_q31) - dvx_mul_small_q31(z.im, im_q31),
                           dvx_mul_small_q31(z.re, im_q31) + dvx_mul_small_q31(z.im, re_q31)};
    return out;
}

void dvx_window_c(const int16_t *samples, const int32_t *window_q31, int32_t *points_q4)
{
    for (size_t i = 0; i < DVX_FRAME_SAMPLES; i++) {
        points_q4[i / 2u + i % 2u * DVX_POINTS] =
            dvx_mul_small_q31(32 * samples[i + 1u] - 31 * samples[i], window_q31[i]);
    }
    for (size_t i = DVX_FRAME_SAMPLES / 2; i < DVX_POINTS; i++) {
        points_q4[i] = points_q4[i + DVX_POINTS] = 0;
    }
}

void dvx_fft_pass_c(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out)
{
    for (size_t i = 0; i < 64u; i++) {
        const int32_t *re = in + i, *im = re + DVX_POINTS;
        const complex32 sum_ac = {re[0] + re[128], im[0] + im[128]}, sum_bd = {re[64] + re[192], im[64] + im[192]};
        const complex32 rest_ac = {re[0] - re[128], im[0] - im[128]}, turned = {im[64] - im[192], re[192] - re[64]};
        complex32 legs[4] = {
            {sum_ac.re + sum_bd.re, sum_ac.im + sum_bd.im},
            {rest_ac.re + turned.re, rest_ac.im + turned.im},
            {sum_ac.re - sum_bd.re, sum_ac.im - sum_bd.im},
            {rest_ac.re - turned.re, rest_ac.im - turned.im},
        };
        int32_t *place = out + 4u * i - 3u * (i & (span - 1u));
#pragma GCC unroll 4
        for (size_t leg = 0; leg < 4u; leg++) {
            if (leg && twiddles_q31) {
                const int32_t *twiddle = twiddles_q31 + i / 4u * 24u + (leg - 1u) * 8u + i % 4u;
                legs[leg] = rotate(legs[leg], twiddle[0], twiddle[4]);
            }
            place[leg * span] = legs[leg].re;
            place[leg * span + DVX_POINTS] = legs[leg].im;
        }
    }
}

void dvx_split_c(const int32_t *points, const int32_t *twiddles_q31, int32_t *bins)
{
    const int32_t *re = points, *im = points + DVX_POINTS;
    for (size_t low = 1, high = DVX_POINTS - 1; low <= high; low++, high--) {
        const complex32 even = {re[low] + re[high], im[low] - im[high]};
        const complex32 rest = {re[low] - re[high], im[low] + im[high]};
        const complex32 odd = rotate(rest, twiddles_q31[low - 1u], twiddles_q31[low + 127u]);
        bins[low] = even.re + odd.re;
        bins[low + DVX_POINTS] = even.im + odd.im;
        bins[high] = even.re - odd.re;
        bins[high + DVX_POINTS] = odd.im - even.im;
    }
}

void dvx_energies_c(const dvx_tables *tables, const int32_t *bins_q5, int64_t *energies_q10)
{
    const int32_t *weight = tables->mel_weights_q31;
    for (size_t band = 0; band < DVX_BANDS; band++) {
        const int32_t *re = bins_q5 + tables->mel_starts[band], *im = re + DVX_POINTS;
        int64_t sum = 0;
        for (size_t i = 0; i < tables->mel_lengths[band]; i++, weight++) {
            sum +=
                (int64_t)dvx_mul_small_q31(re[i], *weight) * re[i] + (int64_t)dvx_mul_small_q31(im[i], *weight) * im[i];
        }
        energies_q10[band] = sum;
    }
}

void dvx_dot16_c(const int16_t *matrix, const int16_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row++, matrix += inputs) {
        int32_t sum = 0;
        for (size_t i = 0; i < inputs; i++) {
            sum += matrix[i] * vector[i];
        }
        sums[row] = sum;
    }
}

void dvx_dot8_c(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row++, matrix += inputs) {
        int32_t sum = 0;
        for (size_t i = 0; i < inputs; i++) {
            sum += matrix[i] * vector[i];
        }
        sums[row] = sum;
    }
}

void dvx_dot4_c(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums)
{
    for (size_t row = 0; row < rows; row++) {
        const uint8_t *pairs = matrix + row / 4u * 2u * inputs + row % 4u * 16u;
        int32_t sum = 0;
        for (const int8_t *x = vector; x < vector + inputs; x += 32, pairs += 64) {
            for (size_t i = 0; i < 16u; i++) {
                sum += (pairs[i] % 16 - 8) * x[i] + (pairs[i] / 16 - 8) * x[i + 16u];
            }
        }
        sums[row] = sum;
    }
}

void dvx_rescale_c(int32_t *sums, const int32_t *biases, const int32_t *gains_q25, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sums[i] = dvx_mul_q31((sums[i] + biases[i]) * 64, gains_q25[i]);
    }
}

void dvx_activate_c(const int32_t *values, const int8_t *bypass, int8_t low, size_t count, int8_t *out)
{
    for (size_t i = 0; i < count; i++) {
        out[i] = (int8_t)dvx_clamp(values[i] + (bypass ? bypass[i] : 0), low, 127);
    }
}

void dvx_diagonal_squares_c(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                            size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES, shapes_q15 += DVX_FEATURES) {
        int32_t sum = 0;
        for (size_t i = 0; i < DVX_FEATURES; i++) {
            const int32_t distance = dvx_shift_round((features_q8[i] - means_q8[i]) * shapes_q15[i], 15);
            sum += distance * distance;
        }
        squares[gaussian] = sum;
    }
}

void dvx_full_squares_c(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                        size_t gaussians, int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means_q8 += DVX_FEATURES) {
        int32_t sum = 0;
        for (size_t row = 0; row < DVX_FEATURES; row++) {
            int32_t distance = 0;
            for (size_t i = 0; i <= (row | 7u); i++) {
                distance += *shapes_q15++ * (features_q8[i] - means_q8[i]);
            }
            distance = dvx_saturate(dvx_shift_round(distance, 15));
            sum += distance * distance;
        }
        squares[gaussian] = sum;
    }
}

void dvx_byte_squares_c(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6, size_t gaussians,
                        int32_t *squares)
{
    for (size_t gaussian = 0; gaussian < gaussians; gaussian++, means += DVX_FEATURES, scales_q6 += DVX_FEATURES) {
        int32_t sum = 0;
        for (size_t i = 0; i < DVX_FEATURES; i++) {
            const int32_t apart = dvx_max(features[i], means[i]) - dvx_min(features[i], means[i]);
            const int32_t distance = dvx_min(dvx_shift_round(apart * scales_q6[i], 6), 255);
            sum += distance * distance;
        }
        squares[gaussian] = sum;
    }
}

void dvx_costs_c(int32_t *squares, const uint16_t *constants_q3, int32_t shift, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        squares[i] = dvx_min(dvx_shift_round(squares[i], shift) + constants_q3[i], DVX_HIGHEST_COST_Q3);
    }
}

void dvx_relate_c(uint8_t *costs_q3, uint8_t base_q3, size_t columns)
{
    for (size_t i = 0; i < columns; i++) {
        costs_q3[i] = (uint8_t)(costs_q3[i] > base_q3 ? costs_q3[i] - base_q3 : 0);
    }
}

void dvx_mix_c(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
               uint8_t *totals_q3)
{
    for (size_t i = 0; i < columns; i++) {
        totals_q3[i] = dvx_add_term(log_add_q3, totals_q3[i], weights_q3[i] + behind_q3);
    }
}
