/* A real FFT of 512 samples, by way of a complex one of half the size. */
#ifndef DVX_FFT_H
#define DVX_FFT_H

#include "kernels.h"

/* In place. `spare` is as large. */
static inline void dvx_complex_fft(const dvx_tables *tables, int32_t *points, int32_t *spare)
{
    const size_t pass_twiddles = 16 * 24;
    DVX_KERNEL(fft_pass)(points, tables->fft_twiddles_q31, 1, spare);
    DVX_KERNEL(fft_pass)(spare, tables->fft_twiddles_q31 + pass_twiddles, 4, points);
    DVX_KERNEL(fft_pass)(points, tables->fft_twiddles_q31 + 2u * pass_twiddles, 16, spare);
    DVX_KERNEL(fft_pass)(spare, NULL, 64, points);
}

/* From the even samples and then the odd ones, which are overwritten, to twice the bins 0 to 255. */
static inline void dvx_real_fft(const dvx_tables *tables, int32_t *points, int32_t *bins)
{
    dvx_complex_fft(tables, points, bins);
    DVX_KERNEL(split)(points, tables->split_twiddles_q31, bins);
    bins[0] = 2 * (points[0] + points[DVX_POINTS]);
    bins[DVX_POINTS] = 0;
}

#endif
