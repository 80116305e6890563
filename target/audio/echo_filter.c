/* The echo path, as a partitioned-block frequency-domain adaptive filter. Each bin adapts by a Kalman gain, which falls
 * during double-talk. The partitions share that gain in proportion to their sizes. */
#include "echo.h"

#define HIGHEST_DOUBT_Q16 (12 << 16)
#define LOWEST_DOUBT_Q16 (-(32 << 16))
#define WANDER_Q8 (-DVX_DB(24)) /* how much of a weight's power may change in a block */
#define MOST_DRIFT (1 << 21)    /* 300 parts in a million */
#define LEAST_CLAIM_Q15 2048    /* the least share of the gain that a partition gets, relative to the largest one's */
#define FIRST_BIN 8             /* from here to END_BIN, speech and music have most of their power */
#define END_BIN 136

static void scale(int32_t *values, int32_t shift, int32_t limit, int32_t sign, int32_t *out)
{
    shift = dvx_clamp(shift, -30, 30);
    DVX_INPUT_KERNEL(scale)(values, shift, limit, 1, out);
    DVX_INPUT_KERNEL(scale)(values + DVX_POINTS, shift, limit, sign, out + DVX_POINTS);
}

/* The shift after which the largest value has `bits` bits. */
static int32_t headroom(const int32_t *bins, int32_t bits)
{
    return bits - 1 - dvx_top_bit(DVX_INPUT_KERNEL(bits)(bins) | 1u);
}

void dvx_echo_inverse(const dvx_tables *tables, int32_t *bins, int32_t shift, int32_t *points)
{
    const int32_t up = headroom(bins, 19);
    scale(bins, up, 1 << 19, -1, bins);
    DVX_KERNEL(split)(bins, tables->split_twiddles_q31, points);
    points[0] = bins[0];
    points[DVX_POINTS] = -bins[0];
    dvx_complex_fft(tables, points, bins);
    scale(points, shift - up - 10, DVX_EMPHASISED_LIMIT, -1, points);
}

void dvx_echo_keep(dvx_echo_filter *filter, dvx_echo_scratch *scratch)
{
    filter->newest = (filter->newest + 1) % DVX_KEPT_BLOCKS;
    for (dvx_echo_path *path = filter->paths; path < filter->paths + filter->played; path++) {
        dvx_played *played = &path->kept[filter->newest];
        DVX_INPUT_KERNEL(emphasise)(path->samples, scratch->points);
        DVX_INPUT_KERNEL(emphasise)(path->samples + DVX_ECHO_BLOCK, scratch->points + DVX_ECHO_BLOCK / 2);
        dvx_real_fft(filter->tables, scratch->points, scratch->bins);
        played->exponent = dvx_max(-headroom(scratch->bins, 14), 0);
        DVX_INPUT_KERNEL(narrow)(scratch->bins, played->exponent, played->bins);
    }
}

static int32_t partitions(const dvx_echo_filter *filter)
{
    return filter->played * DVX_PARTITIONS;
}

static const dvx_played *played_for(const dvx_echo_filter *filter, int32_t number)
{
    return dvx_played_at(filter, number / DVX_PARTITIONS, filter->first_lag + number % DVX_PARTITIONS);
}

static int32_t *weights_of(const dvx_echo_filter *filter, int32_t number)
{
    return filter->paths[number / DVX_PARTITIONS].weights_q20[number % DVX_PARTITIONS];
}

static int32_t *size_of(const dvx_echo_filter *filter, int32_t number)
{
    return &filter->paths[number / DVX_PARTITIONS].sizes_q8[number % DVX_PARTITIONS];
}

/* The largest of the first `count` partitions. */
static int32_t largest(const dvx_echo_filter *filter, int32_t count)
{
    int32_t best = 0;
    for (int32_t number = 1; number < count; number++) {
        best = *size_of(filter, number) > *size_of(filter, best) ? number : best;
    }
    return best;
}

int32_t dvx_echo_lag(const dvx_echo_filter *filter)
{
    return filter->first_lag + largest(filter, DVX_PARTITIONS);
}

static void share_out(dvx_echo_filter *filter)
{
    const int32_t count = partitions(filter), most_q8 = *size_of(filter, largest(filter, count));
    int32_t claims[DVX_MOST_PLAYED * DVX_PARTITIONS], sum = 0;
    for (int32_t number = 0; number < count; number++) {
        sum += claims[number] = dvx_power_q15(*size_of(filter, number) - most_q8) + LEAST_CLAIM_Q15;
    }
    filter->concentration_q15 = 0;
    for (int32_t number = 0; number < count; number++) {
        const int32_t share_q15 = claims[number] * 32767 / sum;
        filter->shares_q15[number] = (int16_t)share_q15;
        filter->concentration_q15 += share_q15 * share_q15 >> 15;
    }
}

static void clear(const dvx_echo_filter *filter, int32_t number)
{
    dvx_clear(weights_of(filter, number), sizeof(dvx_points));
    *size_of(filter, number) = 0;
}

void dvx_echo_start(dvx_echo_filter *filter, int32_t lag)
{
    filter->first_lag = dvx_max(lag - 2, 0);
    for (int32_t number = 0; number < partitions(filter); number++) {
        clear(filter, number);
    }
    filter->drift = filter->turn = 0;
    filter->fresh = true;
}

void dvx_echo_predict(dvx_echo_filter *filter, dvx_echo_scratch *scratch)
{
    int32_t *powers = scratch->points;
    share_out(filter);
    filter->exponent = 0;
    for (int32_t number = 0; number < partitions(filter); number++) {
        filter->exponent = dvx_max(filter->exponent, played_for(filter, number)->exponent);
    }
    dvx_clear(scratch->more_bins, sizeof(dvx_points));
    dvx_clear(powers, sizeof(dvx_points));
    for (int32_t number = 0; number < partitions(filter); number++) {
        const dvx_played *played = played_for(filter, number);
        const int32_t down = dvx_min(filter->exponent - played->exponent, 15);
        DVX_INPUT_KERNEL(predict)(weights_of(filter, number), played->bins, (int16_t)(32767 >> down),
                                  filter->shares_q15[number] * 65536 >> 2 * down, scratch->more_bins, powers);
    }
    DVX_INPUT_KERNEL(bin_levels)(powers, filter->played_q8);
    DVX_INPUT_KERNEL(bin_levels)(scratch->more_bins, filter->echo_q8);
    for (size_t i = 0; i < DVX_POINTS; i++) {
        filter->played_q8[i] = (int16_t)((filter->played_q8[i] >> 1) + 512 * filter->exponent);
        filter->echo_q8[i] = (int16_t)(filter->echo_q8[i] + 512 * (filter->exponent - 4));
    }
    dvx_copy(scratch->bins, scratch->more_bins, sizeof(dvx_points));
    dvx_echo_inverse(filter->tables, scratch->bins, filter->exponent - 4, scratch->points);
}

/* The gradient constraint: it truncates one partition's impulse response to a block. */
static void constrain(dvx_echo_filter *filter, dvx_echo_scratch *scratch)
{
    int32_t *weights_q20 = weights_of(filter, filter->turn), size = 0;
    const int32_t up = headroom(weights_q20, 19);
    dvx_echo_inverse(filter->tables, weights_q20, up, scratch->points);
    dvx_clear(scratch->points + DVX_POINTS / 2, sizeof(dvx_points) / 4u);
    dvx_clear(scratch->points + 3 * DVX_POINTS / 2, sizeof(dvx_points) / 4u);
    dvx_real_fft(filter->tables, scratch->points, weights_q20);
    scale(weights_q20, -up, DVX_WEIGHT_LIMIT, 1, weights_q20);
    DVX_INPUT_KERNEL(bin_levels)(weights_q20, scratch->levels_q8);
    for (size_t i = FIRST_BIN; i < END_BIN; i++) {
        size += scratch->levels_q8[i];
    }
    *size_of(filter, filter->turn) = size / (2 * (END_BIN - FIRST_BIN));
    filter->turn = (filter->turn + 1) % partitions(filter);
}

/* Keeps the largest partition second or third, by a block at a time. */
static void centre(dvx_echo_filter *filter)
{
    const int32_t place = largest(filter, DVX_PARTITIONS);
    const int32_t move = place > 2 && filter->first_lag < DVX_LAGS - 2 ? 1 : !place && filter->first_lag ? -1 : 0;
    filter->first_lag += move;
    for (int32_t done = 0; move && done < partitions(filter); done++) {
        const int32_t number = move > 0 ? done : partitions(filter) - 1 - done;
        if (done % DVX_PARTITIONS == DVX_PARTITIONS - 1) {
            clear(filter, number);
        } else {
            dvx_copy(weights_of(filter, number), weights_of(filter, number + move), sizeof(dvx_points));
            *size_of(filter, number) = *size_of(filter, number + move);
        }
    }
}

static void doubt_everything(dvx_echo_filter *filter, const int16_t *levels_q8)
{
    int32_t error_q8 = 0, played_q8 = 0;
    for (size_t i = FIRST_BIN; i < END_BIN; i++) {
        error_q8 = dvx_level_add(error_q8, levels_q8[i]);
        played_q8 = dvx_level_add(played_q8, filter->played_q8[i]);
    }
    const int32_t doubt_q16 = dvx_clamp(256 * (error_q8 - played_q8 + DVX_DB(10)), LOWEST_DOUBT_Q16, HIGHEST_DOUBT_Q16);
    filter->fresh = false;
    for (size_t i = 0; i < DVX_POINTS; i++) {
        filter->uncertainty_q16[i] = doubt_q16;
        filter->error_q8[i] = levels_q8[i];
    }
}

/* Clock drift leaves an error in quadrature with the echo, whose sign stays the same. */
static void follow_drift(dvx_echo_filter *filter, const dvx_echo_scratch *scratch)
{
    const int32_t *error = scratch->bins, *echo = scratch->more_bins;
    int32_t votes = 0;
    for (size_t i = 32, j = i + DVX_POINTS; i < 160u; i += 2u, j += 2) {
        if (filter->echo_q8[i] > filter->error_q8[i] + DVX_DB(6)) {
            votes += (int64_t)echo[i] * error[j] > (int64_t)echo[j] * error[i] ? 1 : -1;
        }
    }
    filter->drift = dvx_clamp(filter->drift + 128 * votes, -MOST_DRIFT, MOST_DRIFT);
}

/* Turns the error in `bins` into update steps: the error times the gain, divided by the playback's power. */
static void find_steps(dvx_echo_filter *restrict filter, dvx_echo_scratch *restrict scratch, int32_t alarm_q16)
{
    const int32_t learnt_q16 = filter->concentration_q15 + alarm_q16, unit_q8 = 256 * (filter->exponent + 36);
    for (size_t i = 0; i < DVX_POINTS; i++) {
        const int32_t level_q8 = scratch->levels_q8[i], weight_q8 = scratch->more_levels_q8[i] - 40 * 256;
        const int32_t doubt_q8 = filter->uncertainty_q16[i] >> 8, expected_q8 = doubt_q8 + filter->played_q8[i];
        const int32_t error_q8 = dvx_level_add(filter->error_q8[i], level_q8) - 256;
        const int32_t gain_q8 = expected_q8 - dvx_level_add(expected_q8, error_q8);
        const int32_t wander_q15 = dvx_power_q15(dvx_min(weight_q8 + WANDER_Q8 - doubt_q8, 0));
        const int32_t change_q16 = 3 * wander_q15 + alarm_q16 - (dvx_power_q15(gain_q8) * (learnt_q16 >> 1) >> 14);
        filter->error_q8[i] = (int16_t)error_q8;
        filter->uncertainty_q16[i] =
            dvx_clamp(filter->uncertainty_q16[i] + change_q16, LOWEST_DOUBT_Q16, HIGHEST_DOUBT_Q16);

        const int32_t up = dvx_max(28 - (level_q8 >> 9), 0);
        scratch->points[i] = dvx_power_q31(dvx_min(gain_q8 - filter->played_q8[i] + unit_q8 - 256 * up, -1));
        scratch->bins[i] *= (int32_t)1 << up;
        scratch->bins[i + DVX_POINTS] *= (int32_t)1 << up;
    }
    DVX_INPUT_KERNEL(weigh)(scratch->bins, scratch->points);
    DVX_INPUT_KERNEL(weigh)(scratch->bins + DVX_POINTS, scratch->points);
}

void dvx_echo_learn(dvx_echo_filter *filter, dvx_echo_scratch *scratch, int32_t alarm_q16)
{
    const int32_t *steps = scratch->bins;
    DVX_INPUT_KERNEL(bin_levels)(scratch->bins, scratch->levels_q8);
    DVX_INPUT_KERNEL(bin_levels)(weights_of(filter, largest(filter, partitions(filter))), scratch->more_levels_q8);
    if (filter->fresh) {
        doubt_everything(filter, scratch->levels_q8);
    }
    follow_drift(filter, scratch);
    find_steps(filter, scratch, alarm_q16);
    for (int32_t number = 0; number < partitions(filter); number++) {
        const dvx_played *played = played_for(filter, number);
        const int32_t gain = filter->shares_q15[number] >> (filter->exponent - played->exponent);
        DVX_INPUT_KERNEL(correct)(weights_of(filter, number), played->bins, (int16_t)gain, steps, filter->drift);
    }
    constrain(filter, scratch);
    if (!filter->turn) {
        centre(filter);
    }
}
