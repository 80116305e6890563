/* The inner loops. Those named *_c are portable and define the results; a file in arch/ puts twins in their
 * place. Define DVX_PORTABLE to use no twins. Every array but the window's samples is aligned to 4 bytes. */
#ifndef DVX_KERNELS_H
#define DVX_KERNELS_H

#include "common.h"

/* `samples` starts one before the frame. Gives the even samples as real parts and the odd ones as imaginary parts. */
typedef void dvx_window_kernel(const int16_t *samples, const int32_t *window_q31, int32_t *points_q4);

/* One radix-4 Stockham pass. `span` is 1, 4, 16 or 64; the last has no twiddles. */
typedef void dvx_fft_pass_kernel(const int32_t *in, const int32_t *twiddles_q31, size_t span, int32_t *out);

/* From the FFT of the paired samples to bins 1 to 255 of the real FFT, doubled. */
typedef void dvx_split_kernel(const int32_t *points, const int32_t *twiddles_q31, int32_t *bins);

typedef void dvx_energies_kernel(const dvx_tables *tables, const int32_t *bins_q5, int64_t *energies_q10);

/* Matrix times vector. `inputs` is a multiple of 32, and `rows` of 4. */
typedef void dvx_dot16_kernel(const int16_t *matrix, const int16_t *vector, size_t inputs, size_t rows, int32_t *sums);
typedef void dvx_dot8_kernel(const int8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums);

/* The same with weights of 4 bits, laid out as the table net_nibbles. */
typedef void dvx_dot4_kernel(const uint8_t *matrix, const int8_t *vector, size_t inputs, size_t rows, int32_t *sums);

/* Adds the biases and scales the sums, in place. `count` is a multiple of 32. */
typedef void dvx_rescale_kernel(int32_t *sums, const int32_t *biases, const int32_t *gains_q25, size_t count);

/* Adds `bypass` unless it is null, and clamps to `low` and 127. `count` is a multiple of 32. */
typedef void dvx_activate_kernel(const int32_t *values, const int8_t *bypass, int8_t low, size_t count, int8_t *out);

/* Each Gaussian's sum of squared distances. `shapes_q15` are scales if diagonal, and triangular factors if full. */
typedef void dvx_squares_kernel(const int16_t *features_q8, const int16_t *means_q8, const int16_t *shapes_q15,
                                size_t gaussians, int32_t *squares);

/* The same from bytes. A distance stops at 255. */
typedef void dvx_byte_squares_kernel(const uint8_t *features, const uint8_t *means, const uint8_t *scales_q6,
                                     size_t gaussians, int32_t *squares);

/* Turns the sums of squares into costs, in place. */
#define DVX_HIGHEST_COST_Q3 (((int32_t)1 << 19) - 1)
typedef void dvx_costs_kernel(int32_t *squares, const uint16_t *constants_q3, int32_t shift, size_t count);

/* Adds one Gaussian's weighted density to every column's total. `columns` is a multiple of 16. */
typedef void dvx_mix_kernel(const uint8_t *weights_q3, uint8_t behind_q3, const uint8_t *log_add_q3, size_t columns,
                            uint8_t *totals_q3);

/* The same for one column. */
static inline uint8_t dvx_add_term(const uint8_t *log_add_q3, uint8_t total_q3, int32_t term_q3)
{
    const int32_t term = dvx_min(term_q3, 255), lesser = dvx_min(term, total_q3), apart = term + total_q3 - 2 * lesser;
    return (uint8_t)(apart < 32 ? dvx_max(lesser - log_add_q3[apart], 0) : lesser);
}

/* Takes `base_q3` off every column's cost, down to 0. `columns` is a multiple of 16. */
typedef void dvx_relate_kernel(uint8_t *costs_q3, uint8_t base_q3, size_t columns);

dvx_window_kernel dvx_window_c;
dvx_fft_pass_kernel dvx_fft_pass_c;
dvx_split_kernel dvx_split_c;
dvx_energies_kernel dvx_energies_c;
dvx_dot16_kernel dvx_dot16_c;
dvx_dot8_kernel dvx_dot8_c;
dvx_dot4_kernel dvx_dot4_c;
dvx_rescale_kernel dvx_rescale_c;
dvx_activate_kernel dvx_activate_c;
dvx_squares_kernel dvx_diagonal_squares_c, dvx_full_squares_c;
dvx_byte_squares_kernel dvx_byte_squares_c;
dvx_costs_kernel dvx_costs_c;
dvx_mix_kernel dvx_mix_c;
dvx_relate_kernel dvx_relate_c;

/* DVX_KERNEL(name) is the function to call. */
#if defined(DVX_PORTABLE)
#define DVX_KERNEL(name) dvx_##name##_c
#elif defined(__ARM_NEON)
#define DVX_NEON
#define DVX_TWIN(name) dvx_##name##_neon
#define DVX_KERNEL(name) DVX_TWIN(name)
#elif defined(__ARM_FEATURE_MVE)
#define DVX_HELIUM
#define DVX_TWIN(name) dvx_##name##_helium
#define DVX_KERNEL(name) DVX_TWIN(name)
#elif defined(DVX_DSP)
#define DVX_TWIN(name) dvx_##name##_dsp
#define DVX_KERNEL(name) DVX_TWIN(name)
/* Their products are 32 bits wide, which leaves nothing to pair. */
#define dvx_split_dsp dvx_split_c
#define dvx_costs_dsp dvx_costs_c
#elif defined(__x86_64__) && defined(__GNUC__)
#define DVX_AVX2
#define DVX_TWIN(name) dvx_##name##_avx2
#define DVX_KERNEL(name) (__builtin_cpu_supports("avx2") ? DVX_TWIN(name) : dvx_##name##_c)
#define dvx_costs_avx2 dvx_costs_c /* the compiler vectorises these two */
#define dvx_relate_avx2 dvx_relate_c
#else
#define DVX_KERNEL(name) dvx_##name##_c
#endif

#ifdef DVX_TWIN
dvx_window_kernel DVX_TWIN(window);
dvx_fft_pass_kernel DVX_TWIN(fft_pass);
dvx_split_kernel DVX_TWIN(split);
dvx_energies_kernel DVX_TWIN(energies);
dvx_dot16_kernel DVX_TWIN(dot16);
dvx_dot8_kernel DVX_TWIN(dot8);
dvx_dot4_kernel DVX_TWIN(dot4);
dvx_rescale_kernel DVX_TWIN(rescale);
dvx_activate_kernel DVX_TWIN(activate);
dvx_squares_kernel DVX_TWIN(diagonal_squares), DVX_TWIN(full_squares);
dvx_byte_squares_kernel DVX_TWIN(byte_squares);
dvx_costs_kernel DVX_TWIN(costs);
dvx_mix_kernel DVX_TWIN(mix);
dvx_relate_kernel DVX_TWIN(relate);
#endif

/* Some processors can add four products of bytes to a lane at once. DVX_BYTE_KERNEL(name) is the function to call for
 * dot8, dot4 and byte_squares. Where one program may run on several processors, it asks at run time. */
#if defined(DVX_NEON) && defined(__aarch64__) && defined(__ARM_FEATURE_DOTPROD)
#define DVX_DOTPROD
#define DVX_BYTE_KERNEL(name) dvx_##name##_dotprod
#elif defined(DVX_NEON) && defined(__aarch64__) && defined(__linux__) && __STDC_HOSTED__
#include <sys/auxv.h>
#define DVX_DOTPROD
#define DVX_HWCAP_ASIMDDP (1ul << 20)
#define DVX_BYTE_KERNEL(name) (getauxval(AT_HWCAP) & DVX_HWCAP_ASIMDDP ? dvx_##name##_dotprod : DVX_KERNEL(name))
#elif defined(DVX_AVX2) && !defined(DVX_NO_AVX512)
#define DVX_VNNI
#define DVX_HAS_VNNI (__builtin_cpu_supports("avx512vnni") && __builtin_cpu_supports("avx512bw"))
#define DVX_BYTE_KERNEL(name) (DVX_HAS_VNNI ? dvx_##name##_vnni : DVX_KERNEL(name))
#else
#define DVX_BYTE_KERNEL(name) DVX_KERNEL(name)
#endif

#ifdef DVX_DOTPROD
dvx_dot8_kernel dvx_dot8_dotprod;
dvx_dot4_kernel dvx_dot4_dotprod;
dvx_byte_squares_kernel dvx_byte_squares_dotprod;
#endif

#ifdef DVX_VNNI
dvx_dot8_kernel dvx_dot8_vnni;
dvx_dot4_kernel dvx_dot4_vnni;
dvx_byte_squares_kernel dvx_byte_squares_vnni;
#endif

#endif
