/* The inner loops of the converter and the canceller, with twins for Arm as in kernels.h.
 * A spectrum has DVX_POINTS real parts, and then as many imaginary ones. */
#ifndef DVX_INPUT_KERNELS_H
#define DVX_INPUT_KERNELS_H

#include "kernels.h"

#define DVX_WEIGHT_LIMIT ((int32_t)1 << 27) /* of the echo's filter, in Q20 */
#define DVX_PROBED_BINS 64

/* `count` is a multiple of 16. */
typedef int32_t dvx_fir_kernel(const int16_t *taps_q14, const int16_t *samples, size_t count);

/* The pre-emphasised samples of a block. `samples` starts one before it, and `points` where its even ones go. */
typedef void dvx_emphasise_kernel(const int16_t *samples, int32_t *points);

/* The bitwise or of a spectrum's absolute values. */
typedef uint32_t dvx_bits_kernel(const int32_t *bins);

/* DVX_POINTS values, times 2 to the `shift`, from -30 to 30; then clamped to `limit` either way, and times `sign`. */
typedef void dvx_scale_kernel(const int32_t *in, int32_t shift, int32_t limit, int32_t sign, int32_t *out);

/* A spectrum, shifted down by `bits` so that it fits. */
typedef void dvx_narrow_kernel(const int32_t *bins, int32_t bits, int16_t *out);

/* DVX_POINTS values, each times its factor. */
typedef void dvx_weigh_kernel(int32_t *values, const int32_t *factors_q31);

/* The base-2 logarithm of each bin's power, in Q8. */
typedef void dvx_bin_levels_kernel(const int32_t *bins, int16_t *levels_q8);

/* Adds one partition's echo to `echo`, and its playback's power to `powers`. */
typedef void dvx_predict_kernel(const int32_t *weights_q20, const int16_t *played, int16_t gain, int32_t share_q31,
                                int32_t *echo, int32_t *powers);

/* Adds the conjugate playback times `steps` to one partition, and turns bin k of it by k times `turn_q31` radians. */
typedef void dvx_correct_kernel(int32_t *weights_q20, const int16_t *played, int16_t gain, const int32_t *steps,
                                int32_t turn_q31);

/* Moves the sums of DVX_PROBED_BINS bins towards the phase of `signs` against `played`. Returns their power. */
typedef int32_t dvx_cohere_kernel(int16_t *sums, const int16_t *played, const int16_t *signs);

dvx_fir_kernel dvx_fir_c;
dvx_emphasise_kernel dvx_emphasise_c;
dvx_bits_kernel dvx_bits_c;
dvx_scale_kernel dvx_scale_c;
dvx_narrow_kernel dvx_narrow_c;
dvx_weigh_kernel dvx_weigh_c;
dvx_bin_levels_kernel dvx_bin_levels_c;
dvx_predict_kernel dvx_predict_c;
dvx_correct_kernel dvx_correct_c;
dvx_cohere_kernel dvx_cohere_c;

#ifdef DVX_DSP
#define dvx_bin_levels_dsp dvx_bin_levels_c
#endif

#if defined(DVX_NEON) || defined(DVX_HELIUM) || defined(DVX_DSP)
#define DVX_INPUT_KERNEL(name) DVX_TWIN(name)
dvx_fir_kernel DVX_TWIN(fir);
dvx_emphasise_kernel DVX_TWIN(emphasise);
dvx_bits_kernel DVX_TWIN(bits);
dvx_scale_kernel DVX_TWIN(scale);
dvx_narrow_kernel DVX_TWIN(narrow);
dvx_weigh_kernel DVX_TWIN(weigh);
dvx_bin_levels_kernel DVX_TWIN(bin_levels);
dvx_predict_kernel DVX_TWIN(predict);
dvx_correct_kernel DVX_TWIN(correct);
dvx_cohere_kernel DVX_TWIN(cohere);
#else
#define DVX_INPUT_KERNEL(name) dvx_##name##_c
#endif

/* Logarithms to base 2 in Q8, straight between the powers of two. That of 0 is 0. */
static inline int32_t dvx_log_q8(uint32_t value)
{
    const int32_t top = dvx_top_bit(value | 1u);
    return 256 * top + (int32_t)((value | 1u) << (31 - top) >> 23) - 256;
}

#endif
