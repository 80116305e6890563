/* Samples to log-mel frames: pre-emphasis, window, FFT and mel filters. */
#ifndef DVX_SPECTRUM_H
#define DVX_SPECTRUM_H

#include "common.h"

#define DVX_SPECTRUM_WORDS (4 * DVX_POINTS)

typedef struct {
    int32_t *bins_q5;                       /* borrowed; the first half of DVX_SPECTRUM_WORDS */
    int16_t samples[DVX_FRAME_SAMPLES + 2]; /* two precede the frame, so that it is copied by words */
    size_t filled;
} dvx_spectrum;

void dvx_spectrum_restart(dvx_spectrum *spectrum);
/* Takes samples up to the frame's end, and returns how many. */
size_t dvx_spectrum_fill(dvx_spectrum *spectrum, const int16_t *samples, size_t count);
/* If the frame is whole, sets `bins_q5` and moves on to the next frame. */
bool dvx_spectrum_run(dvx_spectrum *spectrum, const dvx_tables *tables, const dvx_trace *trace);

void dvx_mel(const dvx_tables *tables, const int32_t *bins_q5, dvx_frame *frame);

#endif
