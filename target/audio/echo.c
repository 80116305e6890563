/* The acoustic echo canceller, block by block. It tracks the phase coherence between the error and the playback at each
 * lag. That detects the echo and its delay, and tells a changed echo path from double-talk. */
#include "echo.h"

#include "echo_guard.h"

#define HALF (DVX_ECHO_BLOCK / 2)
#define FIRST_PROBED_BIN 56 /* 1,750 Hz, above the road's noise */
#define SIGN 64             /* so that a sum reaches 2,048 */
/* Coherences, of 1,024. Chance gives the best lag 39, and seldom 55; an echo alone gives it 100 to 500. */
#define CHANGED 50   /* from here on, the filter's uncertainty is raised */
#define HEARD 70     /* an echo beyond the filter's lags; the filter restarts if it also removes almost nothing */
#define MISSED 100   /* the same for an echo within its lags */
#define ALL_ECHO 200 /* the whole error is taken for echo */
#define MUTED_BLOCKS 30

struct dvx_canceller {
    dvx_echo_filter filter;
    dvx_suppressor suppressor;
    dvx_echo_history history;
    dvx_echo_scratch scratch;
    int32_t errors[2][HALF] DVX_ALIGNED, overlap[2][HALF] DVX_ALIGNED; /* of the last block; even samples, then odd */
    int16_t sums[DVX_LAGS][2 * DVX_PROBED_BINS];
    dvx_points window_q31;
    int16_t heard[1 + 2 * DVX_ECHO_BLOCK];
    size_t filled, given; /* `given` counts the samples of `heard` that have already been written */
    int32_t removed_q4;
    int32_t gain_q8;        /* the filter's, smoothed */
    int32_t muted;          /* blocks for which all is taken for echo */
    uint32_t settled;       /* the sample at which the first muting ends */
    bool engaged, settling; /* `settling` holds for as long as a decoder may ask about `settled` */
};

typedef struct {
    int32_t lag, coherence;
} lead;

size_t dvx_canceller_size(int32_t played)
{
    if (played < 1 || played > DVX_MOST_PLAYED) {
        return 0;
    }
    return sizeof(dvx_canceller) + (size_t)played * sizeof(dvx_echo_path) + DVX_ALIGNMENT - 1u;
}

dvx_status dvx_canceller_init(dvx_canceller **canceller, void *memory, size_t size, const dvx_tables *tables,
                              int32_t played)
{
    if (canceller != NULL) {
        *canceller = NULL;
    }
    if (!canceller || !memory || !tables || !dvx_canceller_size(played)) {
        return DVX_BAD_ARGUMENT;
    }
    if (size < dvx_canceller_size(played)) {
        return DVX_NO_ROOM;
    }
    dvx_clear(memory, dvx_canceller_size(played));
    dvx_canceller *fresh = *canceller = (void *)dvx_align(memory);
    fresh->filter.tables = tables;
    fresh->filter.played = played;
    fresh->filter.paths = (void *)(fresh + 1);
    fresh->given = DVX_ECHO_BLOCK;
    for (int32_t n = 0; n < 2 * DVX_POINTS; n++) {
        fresh->window_q31[n / 2 + n % 2 * DVX_POINTS] = 2 * dvx_sine_q30(128 * n + 64);
    }
    for (size_t i = 0; i < DVX_POINTS; i++) {
        fresh->suppressor.leaks_q8[i] = (int16_t)-DVX_DB(20);
    }
    return DVX_OK;
}

/* Subtracts the predicted echo, and leaves this block's errors in the second half of `points`, after zeros. Returns the
 * reduction that this gave. */
static int32_t subtract(dvx_canceller *canceller)
{
    dvx_echo_scratch *scratch = &canceller->scratch;
    uint32_t before = 0, after = 0;
    if (canceller->engaged) {
        dvx_echo_predict(&canceller->filter, scratch);
    } else {
        dvx_clear(scratch->points, sizeof scratch->points);
    }
    DVX_INPUT_KERNEL(emphasise)(canceller->heard + DVX_ECHO_BLOCK, scratch->points);
#pragma GCC unroll 2
    for (size_t first = 0; first < 2 * DVX_POINTS; first += DVX_POINTS) {
        for (size_t i = first; i < first + HALF; i++) {
            const int32_t heard = scratch->points[i], echo = scratch->points[i + HALF];
            const int32_t error = dvx_clamp(heard - echo, -DVX_EMPHASISED_LIMIT, DVX_EMPHASISED_LIMIT);
            before += (uint32_t)dvx_abs(heard);
            after += (uint32_t)dvx_abs(error);
            scratch->points[i] = 0;
            scratch->points[i + HALF] = error;
        }
    }
    return 2 * (dvx_log_q8(before) - dvx_log_q8(after));
}

/* The lag at which the error's spectrum is most like the playback's. */
static lead probe(dvx_canceller *canceller)
{
    dvx_echo_scratch *scratch = &canceller->scratch;
    lead best = {0, 0};
    for (size_t i = 0; i < DVX_PROBED_BINS; i++) {
        const size_t bin = FIRST_PROBED_BIN + i;
        scratch->levels_q8[i] = (int16_t)(SIGN * dvx_clamp(scratch->bins[bin], -1, 1));
        scratch->levels_q8[i + DVX_PROBED_BINS] = (int16_t)(SIGN * dvx_clamp(scratch->bins[bin + DVX_POINTS], -1, 1));
    }
    for (int32_t lag = 0; lag < DVX_LAGS; lag++) {
        const int16_t *played = dvx_played_at(&canceller->filter, 0, lag)->bins + FIRST_PROBED_BIN;
        const lead tried = {
            .lag = lag,
            .coherence = DVX_INPUT_KERNEL(cohere)(canceller->sums[lag], played, scratch->levels_q8) >> 18,
        };
        best = tried.coherence > best.coherence ? tried : best;
    }
    return best;
}

static void windowed(const dvx_canceller *canceller, int32_t *points)
{
    DVX_INPUT_KERNEL(weigh)(points, canceller->window_q31);
    DVX_INPUT_KERNEL(weigh)(points + DVX_POINTS, canceller->window_q31 + DVX_POINTS);
}

/* Returns whether all that is left is echo. */
static bool adapt(dvx_canceller *canceller, int32_t gain_q8)
{
    dvx_echo_filter *filter = &canceller->filter;
    const lead best = probe(canceller);
    const int32_t place = best.lag - filter->first_lag;
    const bool reached = canceller->engaged && place >= 0 && place < DVX_PARTITIONS - 2;
    canceller->gain_q8 += (gain_q8 - canceller->gain_q8) >> 3;
    if (canceller->engaged) {
        dvx_echo_learn(filter, &canceller->scratch, reached ? 256 * dvx_clamp(best.coherence - CHANGED, 0, 100) : 0);
    }
    canceller->settling &= canceller->history.end != canceller->settled + DVX_REMEMBERED_BLOCKS * DVX_ECHO_BLOCK;
    canceller->muted -= canceller->muted > 0;
    if (best.coherence >= (reached ? MISSED : HEARD) && canceller->gain_q8 < DVX_DB(2) && !canceller->muted) {
        dvx_echo_start(filter, best.lag);
        dvx_clear(canceller->sums, sizeof canceller->sums);
        if (!canceller->engaged) {
            canceller->settled = canceller->history.end + (MUTED_BLOCKS + 1) * DVX_ECHO_BLOCK;
            canceller->engaged = canceller->settling = true;
            dvx_suppressor_meet_echo(&canceller->suppressor);
        }
        canceller->muted = MUTED_BLOCKS;
    }
    return canceller->muted || best.coherence >= ALL_ECHO;
}

/* Writes the previous block, less the predicted echo and the suppressed part in `points`. This block's errors lie in
 * `more_bins`. */
static size_t write_block(dvx_canceller *canceller, int16_t *out)
{
    dvx_echo_scratch *scratch = &canceller->scratch;
    const int16_t *heard = canceller->heard + 1;
    const size_t given = canceller->given < DVX_ECHO_BLOCK ? canceller->given : DVX_ECHO_BLOCK;
    int16_t *cleaned = given ? scratch->levels_q8 : out;
    int32_t removed_q4 = canceller->removed_q4, removed = dvx_shift_round(removed_q4, 4);
    uint32_t before = 0, after = 0;
    DVX_INPUT_KERNEL(emphasise)(canceller->heard, scratch->bins);
#pragma GCC unroll 2
    for (size_t odd = 0; odd < 2u; odd++) {
        for (size_t i = 0, at = odd * DVX_POINTS; i < HALF; i++, at++) {
            const int32_t left = canceller->errors[odd][i] - canceller->overlap[odd][i] - scratch->points[at];
            before += (uint32_t)dvx_abs(scratch->bins[at]);
            after += (uint32_t)dvx_abs(left);
            scratch->bins[at] -= left;
            canceller->overlap[odd][i] = scratch->points[at + HALF];
            canceller->errors[odd][i] = scratch->more_bins[at + HALF];
        }
    }
    dvx_echo_remember(&canceller->history, before, after);
    for (size_t i = 0; i < HALF; i++) {
#pragma GCC unroll 2
        for (size_t odd = 0; odd < 2u; odd++) {
            removed_q4 += scratch->bins[odd * DVX_POINTS + i] - removed;
            removed = dvx_shift_round(removed_q4, 4);
            cleaned[2u * i + odd] = dvx_to_sample(heard[2u * i + odd] - removed);
        }
    }
    canceller->removed_q4 = removed_q4;
    canceller->given -= given;
    if (given != 0u) {
        dvx_copy(out, cleaned + given, (DVX_ECHO_BLOCK - given) * sizeof *out);
    }
    return DVX_ECHO_BLOCK - given;
}

static void move_on(int16_t *samples)
{
    dvx_copy(samples, samples + DVX_ECHO_BLOCK, DVX_ECHO_BLOCK * sizeof *samples);
    samples[DVX_ECHO_BLOCK] = samples[2 * DVX_ECHO_BLOCK];
}

static size_t run_block(dvx_canceller *canceller, int16_t *out)
{
    dvx_echo_filter *filter = &canceller->filter;
    dvx_echo_scratch *scratch = &canceller->scratch;
    dvx_echo_keep(filter, scratch);
    const int32_t gain_q8 = subtract(canceller);
    int32_t errors[2][HALF];
    for (size_t odd = 0; odd < 2u; odd++) {
        dvx_copy(errors[odd], scratch->points + odd * DVX_POINTS + HALF, sizeof errors[odd]);
    }
    dvx_real_fft(filter->tables, scratch->points, scratch->bins);
    const bool all_echo = adapt(canceller, gain_q8);

    for (size_t odd = 0; odd < 2u; odd++) {
        dvx_copy(scratch->points + odd * DVX_POINTS, canceller->errors[odd], sizeof errors[odd]);
        dvx_copy(scratch->points + odd * DVX_POINTS + HALF, errors[odd], sizeof errors[odd]);
    }
    dvx_copy(scratch->more_bins, scratch->points, sizeof scratch->points);
    windowed(canceller, scratch->points);
    dvx_real_fft(filter->tables, scratch->points, scratch->bins);
    DVX_INPUT_KERNEL(bin_levels)(scratch->bins, scratch->levels_q8);
    dvx_suppressor_listen(&canceller->suppressor, scratch);
    if (canceller->engaged) {
        dvx_suppressor_run(&canceller->suppressor, filter, all_echo, scratch);
        dvx_echo_inverse(filter->tables, scratch->bins, 0, scratch->points);
        windowed(canceller, scratch->points);
    } else {
        dvx_clear(scratch->points, sizeof scratch->points);
    }
    const size_t written = write_block(canceller, out);
    move_on(canceller->heard);
    for (int32_t channel = 0; channel < filter->played; channel++) {
        move_on(filter->paths[channel].samples);
    }
    return written;
}

size_t dvx_cancel(dvx_canceller *canceller, const int16_t *frames, size_t count, int16_t *out)
{
    size_t written = 0;
    while (canceller && frames && out && count) {
        dvx_echo_path *paths = canceller->filter.paths;
        const size_t first = 1 + DVX_ECHO_BLOCK + canceller->filled, room = DVX_ECHO_BLOCK - canceller->filled;
        const size_t taken = count < room ? count : room;
        for (size_t i = first; canceller->filter.played == 1 && i < first + taken; i++, frames += 2) {
            canceller->heard[i] = frames[0];
            paths[0].samples[i] = frames[1];
        }
        for (size_t i = first; canceller->filter.played == 2 && i < first + taken; i++, frames += 3) {
            canceller->heard[i] = frames[0];
            paths[0].samples[i] = (int16_t)((frames[1] + frames[2]) >> 1);
            paths[1].samples[i] = (int16_t)((frames[1] - frames[2]) >> 1);
        }
        count -= taken;
        canceller->filled = (canceller->filled + taken) % DVX_ECHO_BLOCK;
        if (!canceller->filled) {
            written += run_block(canceller, out + written);
        }
    }
    return written;
}

/* The trailing samples have not been filtered. So once an echo has been detected, silence replaces them. */
size_t dvx_cancel_finish(dvx_canceller *canceller, int16_t *out)
{
    if (!canceller || !out) {
        return 0;
    }
    const size_t count = DVX_ECHO_BLOCK + canceller->filled - canceller->given;
    for (size_t i = 0; i < count; i++) {
        out[i] = canceller->engaged ? 0 : canceller->heard[1u + canceller->given + i];
    }
    canceller->given += count;
    return count;
}

static bool is_echo(const dvx_canceller *canceller, uint32_t start, uint32_t end, uint32_t now)
{
    return dvx_echo_was_all(&canceller->history, start, end, now);
}

static bool settles(const dvx_canceller *canceller, uint32_t start, uint32_t end)
{
    return canceller->settling && canceller->settled - start < end - start;
}

void dvx_set_canceller(dvx_decoder *decoder, const dvx_canceller *canceller)
{
    static const dvx_echo_tests tests = {.is_echo = is_echo, .settles = settles};
    if (decoder && canceller) {
        dvx_set_echo_tests(decoder, &tests, canceller, canceller->history.end + (uint32_t)canceller->given);
    }
}

int32_t dvx_echo_delay_ms(const dvx_canceller *canceller)
{
    return canceller && canceller->engaged ? 16 * dvx_echo_lag(&canceller->filter) + 8 : -1;
}
