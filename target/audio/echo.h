/* The parts of the echo canceller. Levels are base-2 logarithms of a bin's power in Q8, so 85 is a decibel. */
#ifndef DVX_ECHO_H
#define DVX_ECHO_H

#include "fft.h"
#include "input_kernels.h"

#define DVX_PARTITIONS 8 /* blocks that the filter is long */
#define DVX_LAGS 17      /* blocks by which an echo may be late */
#define DVX_KEPT_BLOCKS (DVX_LAGS - 2 + DVX_PARTITIONS)
/* Enough for the span that is tested, DVX_ECHO_LEAD, and the delay of a wake event. */
#define DVX_REMEMBERED_BLOCKS 384
#define DVX_MOST_PLAYED 2
#define DVX_EMPHASISED_LIMIT (31 * 32768)
#define DVX_DB(decibels) ((decibels) * 85)

/* Samples lie as the FFT takes them: the even ones of two blocks, and then the odd ones. The compiler vectorises the
 * loops over bins only if it knows them to be aligned. */
typedef int32_t dvx_points[2 * DVX_POINTS] DVX_ALIGNED;
typedef int16_t dvx_bin_values[DVX_POINTS] DVX_ALIGNED;

typedef struct {
    int16_t bins[2 * DVX_POINTS]; /* up to 2^14 either way */
    int32_t exponent;
} dvx_played;

/* One channel of the playback. Stereo is taken as its mean and half its difference, which are less alike. */
typedef struct {
    dvx_points weights_q20[DVX_PARTITIONS];
    dvx_played kept[DVX_KEPT_BLOCKS];
    int32_t sizes_q8[DVX_PARTITIONS]; /* the logarithm of each partition's size */
    int16_t samples[1 + 2 * DVX_ECHO_BLOCK];
} dvx_echo_path;

typedef struct {
    const dvx_tables *tables;
    dvx_echo_path *paths;
    int32_t played, newest;
    int32_t first_lag;         /* of the first partition */
    int32_t turn;              /* the partition that is constrained next */
    int32_t exponent;          /* that all partitions are brought to in this block */
    int32_t drift;             /* between the clocks of the microphone and the playback */
    int32_t concentration_q15; /* the sum of the shares' squares */
    bool fresh;                /* the next block's levels initialise the uncertainty */
    int16_t shares_q15[DVX_MOST_PLAYED * DVX_PARTITIONS];
    int32_t uncertainty_q16[DVX_POINTS] DVX_ALIGNED; /* the Kalman filter's error variance for each bin, as a level */
    dvx_bin_values played_q8, echo_q8, error_q8;     /* the last is smoothed */
} dvx_echo_filter;

/* The residual echo suppressor, which attenuates to the level of the background noise. */
typedef struct {
    dvx_bin_values smooth_q8, background_q8, envelope_q8, leaks_q8;
    int32_t blocks; /* so far, up to a few */
} dvx_suppressor;

/* The sums of each block's absolute pre-emphasised samples, in 4,096s. */
typedef struct {
    uint16_t heard[DVX_REMEMBERED_BLOCKS], cleaned[DVX_REMEMBERED_BLOCKS];
    uint32_t newest, end; /* a place in those, and the number of the sample after that block */
} dvx_echo_history;

typedef struct {
    dvx_points bins, more_bins, points;
    dvx_bin_values levels_q8, more_levels_q8;
} dvx_echo_scratch;

/* The level of the sum of two powers. */
static inline int32_t dvx_level_add(int32_t a_q8, int32_t b_q8)
{
    const int32_t more = dvx_max(a_q8, b_q8), near = dvx_max(1024 + a_q8 + b_q8 - 2 * more, 0);
    return more + (near * near >> 12);
}

/* 2 to the power of a level that is at most 0. */
static inline int32_t dvx_power_q15(int32_t level_q8)
{
    return ((256 + (level_q8 & 255)) << 7) >> dvx_min(-(level_q8 >> 8), 16);
}

/* The same, for a level below 0. */
static inline int32_t dvx_power_q31(int32_t level_q8)
{
    return ((256 + (level_q8 & 255)) << 22) >> dvx_min(-1 - (level_q8 >> 8), 31);
}

static inline const dvx_played *dvx_played_at(const dvx_echo_filter *filter, int32_t channel, int32_t lag)
{
    return &filter->paths[channel].kept[(filter->newest + DVX_KEPT_BLOCKS - lag) % DVX_KEPT_BLOCKS];
}

/* From `bins`, which are overwritten, to the samples whose dvx_real_fft they are, times 2 to the `shift`. */
void dvx_echo_inverse(const dvx_tables *tables, int32_t *bins, int32_t shift, int32_t *points);

/* Keeps the spectra of the playback's newest block. */
void dvx_echo_keep(dvx_echo_filter *filter, dvx_echo_scratch *scratch);

/* Leaves the echo's samples in the second block of `points`, and its spectrum in `more_bins`. */
void dvx_echo_predict(dvx_echo_filter *filter, dvx_echo_scratch *scratch);

/* Updates the filter from the error's spectrum in `bins`. `alarm_q16` raises the uncertainty of the bins that adapt
 * slowly. */
void dvx_echo_learn(dvx_echo_filter *filter, dvx_echo_scratch *scratch, int32_t alarm_q16);

/* Starts from no weights, with the echo expected at `lag`, and as loud as the error. */
void dvx_echo_start(dvx_echo_filter *filter, int32_t lag);

/* The lag of the largest partition. */
int32_t dvx_echo_lag(const dvx_echo_filter *filter);

void dvx_echo_remember(dvx_echo_history *history, uint32_t heard, uint32_t cleaned);

/* Whether the blocks that begin between two samples lost nearly all their power in the canceller. */
bool dvx_echo_was_all(const dvx_echo_history *history, uint32_t start, uint32_t end, uint32_t now);

/* Follows the windowed error's levels, in `levels_q8`. */
void dvx_suppressor_listen(dvx_suppressor *suppressor, const dvx_echo_scratch *scratch);

/* Call it when an echo is first detected, because the background estimate may have included that echo. */
void dvx_suppressor_meet_echo(dvx_suppressor *suppressor);

/* Turns the windowed error's spectrum in `bins` into the part that is to be removed; with `all`, down to the
 * background. */
void dvx_suppressor_run(dvx_suppressor *suppressor, const dvx_echo_filter *filter, bool all, dvx_echo_scratch *scratch);

#endif
