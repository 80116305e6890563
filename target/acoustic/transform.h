/* The feature transform: normalised frames to features, by an LDA projection or a TDNN. */
#ifndef DVX_TRANSFORM_H
#define DVX_TRANSFORM_H

#include "common.h"

#define DVX_MOST_WINDOW_FRAMES 9

typedef struct {
    dvx_frame window[DVX_MOST_WINDOW_FRAMES];
    int32_t filled;   /* frames in the window; negative before the first frame */
    int32_t withheld; /* outputs still to be dropped, for the delay */
    int32_t owed;     /* frames that have been pushed, but whose step is still to come */
    size_t clock;     /* which of each signal's recent values is the current one */
    int8_t *signals;  /* [input and hidden layers][recent steps][width] */
    size_t signal_bytes;
    int8_t *taps;
    int32_t *sums;
    DVX_ALIGNED int16_t features_q8[DVX_FEATURES];
} dvx_transform;

void dvx_transform_place(dvx_transform *transform, const dvx_tables *tables, dvx_arena *arena);
void dvx_transform_restart(dvx_transform *transform, const dvx_tables *tables);
/* True if the frame completed a step, whose result is in `features_q8`. */
bool dvx_transform_push(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *frame);
/* At the input's end: repeats the last frame up to the next step. False once every frame has its step. */
bool dvx_transform_flush(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *last);

#endif
