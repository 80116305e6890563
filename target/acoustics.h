/* The stages from samples to state costs. Each has a file of its name, and a twin in the Python reference. */
#ifndef DVX_ACOUSTICS_H
#define DVX_ACOUSTICS_H

#include "common.h"

typedef struct {
    DVX_ALIGNED int16_t q8[DVX_BANDS];
} dvx_frame;

/* ---- spectrum.c ---- */

#define DVX_SPECTRUM_WORDS (4 * DVX_POINTS)

typedef struct {
    int32_t *bins_q5; /* borrowed; the first half of DVX_SPECTRUM_WORDS */
    int16_t samples[DVX_FRAME_SAMPLES + 2]; /* two precede the frame, so that it is copied by words */
    size_t filled;
} dvx_spectrum;

void dvx_spectrum_restart(dvx_spectrum *spectrum);
/* Takes samples up to the frame's end, and returns how many. */
size_t dvx_spectrum_fill(dvx_spectrum *spectrum, const int16_t *samples, size_t count);
/* If the frame is whole, sets `bins_q5` and moves on to the next frame. */
bool dvx_spectrum_run(dvx_spectrum *spectrum, const dvx_tables *tables, const dvx_trace *trace);

/* ---- mel.c ---- */

void dvx_mel(const dvx_tables *tables, const int32_t *bins_q5, dvx_frame *frame);

/* ---- mean.c ---- */

typedef struct {
    DVX_ALIGNED int32_t mean_q16[DVX_BANDS];
    int32_t count;
    int32_t background_q16; /* negative before the first frame */
    int32_t peak_q16;       /* the foreground's level */
} dvx_mean;

void dvx_mean_init(dvx_mean *mean, const dvx_tables *tables);
/* Normalises the frame in place, and says whether it is voiced. */
bool dvx_mean_subtract(dvx_mean *mean, const dvx_tables *tables, dvx_frame *frame);

/* ---- transform.c ---- */

#define DVX_MOST_WINDOW_FRAMES 9

typedef struct {
    dvx_frame window[DVX_MOST_WINDOW_FRAMES];
    int32_t filled;   /* frames in the window; negative before the first frame */
    int32_t withheld; /* outputs still to be dropped, for the delay */
    int32_t owed;     /* frames that no feature vector stands for yet */
    size_t clock;     /* which of each signal's recent values is the current one */
    int8_t *signals;  /* [input and hidden layers][recent steps][width] */
    size_t signal_bytes;
    int8_t *taps;
    int32_t *sums;
    int16_t features_q8[DVX_FEATURES];
} dvx_transform;

void dvx_transform_place(dvx_transform *transform, const dvx_tables *tables, dvx_arena *arena);
void dvx_transform_restart(dvx_transform *transform, const dvx_tables *tables);
/* True if the frame completed a step, whose result is in `features_q8`. */
bool dvx_transform_push(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *frame);
/* At the input's end: repeats the last frame up to the next step. False once every frame has its step. */
bool dvx_transform_flush(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *last);

/* ---- codebook.c ---- */

typedef struct {
    int32_t *costs_q3;
    int32_t best[DVX_MOST_BEST]; /* cost * DVX_MOST_GAUSSIANS + number, rising */
} dvx_codebook;

static inline size_t dvx_gaussian_of(int32_t key)
{
    return (size_t)(key & (DVX_MOST_GAUSSIANS - 1));
}

static inline int32_t dvx_cost_of(int32_t key)
{
    return (int32_t)((uint32_t)key / DVX_MOST_GAUSSIANS);
}

static inline uint8_t dvx_behind_q3(const int32_t *best, int32_t rank)
{
    return (uint8_t)dvx_min(dvx_cost_of(best[rank]) - dvx_cost_of(best[0]), 255);
}

void dvx_codebook_place(dvx_codebook *codebook, const dvx_tables *tables, dvx_arena *arena);
void dvx_codebook_run(dvx_codebook *codebook, const dvx_tables *tables, const int16_t *features_q8);

/* ---- mixtures.c ---- */

typedef struct {
    uint8_t *costs_q3; /* of the columns, relative to the garbage model; then of the loop's phones */
    uint8_t *falls_q3; /* what a term takes off a total, by how far it leads that: from -255 to 255 */
} dvx_mixtures;

void dvx_mixtures_place(dvx_mixtures *mixtures, const dvx_tables *tables, dvx_arena *arena);
void dvx_mixtures_run(const dvx_mixtures *mixtures, const dvx_tables *tables, const int32_t *best);
uint8_t dvx_garbage_weight_q3(const dvx_tables *tables, size_t gaussian);

#endif
