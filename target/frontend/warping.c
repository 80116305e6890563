#include "warping.h"

#include "kernels.h"

#define FIRST_SPEECH_COLUMN 2

void dvx_warp_buffer_place(dvx_warp_buffer *buffer, const dvx_tables *tables, dvx_arena *arena)
{
    buffer->frames = dvx_take(arena, (size_t)tables->second_pass_frames, sizeof(dvx_frame));
    buffer->columns = dvx_take(arena, (size_t)tables->second_pass_frames, sizeof(uint16_t));
    buffer->choice = dvx_take(arena, tables->second_pass_frames > 0, sizeof(dvx_warp_choice));
    buffer->next = buffer->held = 0;
}

void dvx_warp_buffer_add(dvx_warp_buffer *buffer, const dvx_tables *tables, const dvx_frame *frame)
{
    buffer->frames[buffer->next++] = *frame;
    buffer->next %= tables->second_pass_frames;
    buffer->held += buffer->held <= tables->second_pass_frames;
}

const dvx_frame *dvx_warp_buffer_frame(const dvx_warp_buffer *buffer, const dvx_tables *tables, int32_t number)
{
    const int32_t size = tables->second_pass_frames;
    return &buffer->frames[(buffer->next + size - buffer->held + number) % size];
}

static int32_t read_at(const dvx_frame *frame, int32_t place_q8)
{
    const int32_t below = place_q8 / 256, above = dvx_min(below + 1, DVX_BANDS - 1);
    return frame->q8[below] + dvx_shift_round((frame->q8[above] - frame->q8[below]) * (place_q8 % 256), 8);
}

void dvx_warp_apply(const dvx_warp *warp, const dvx_frame *frame, dvx_frame *out)
{
    for (size_t band = 0; band < DVX_BANDS; band++) {
        out->q8[band] = dvx_saturate(read_at(frame, warp->places_q8[band]) - warp->bias_q8[band]);
    }
}

/* `divisor` is positive. */
static int32_t divide_round(int64_t value, int64_t divisor)
{
    const int64_t raised = 2 * value + divisor;
    return (int32_t)(raised / (2 * divisor) - (raised % (2 * divisor) < 0));
}

/* Finds the best bias for one warp, and returns the weighted squared error that remains. */
static int64_t fit(const int16_t *places_q8, const dvx_tables *tables, const dvx_warp_buffer *buffer, int32_t steps,
                   int32_t *bias_q6)
{
    int64_t weights[DVX_CEPSTRA] = {0}, sums[DVX_CEPSTRA] = {0}, squares = 0, frames = 0;
    for (int32_t step = 0; step < steps; step++) {
        const size_t column = buffer->columns[step];
        if (column < FIRST_SPEECH_COLUMN) {
            continue;
        }
        const int32_t middle = dvx_min(step * tables->stride + tables->stride / 2, buffer->held - 1);
        const dvx_frame *frame = dvx_warp_buffer_frame(buffer, tables, middle);
        dvx_frame warped;
        int32_t cepstra[DVX_CEPSTRA];
        for (size_t band = 0; band < DVX_BANDS; band++) {
            warped.q8[band] = (int16_t)read_at(frame, places_q8[band]);
        }
        DVX_KERNEL(dot16)(tables->dct_q14, warped.q8, DVX_BANDS, DVX_CEPSTRA, cepstra);
        for (size_t i = 0, at = column * DVX_CEPSTRA; i < DVX_CEPSTRA; i++, at++) {
            const int32_t error = dvx_saturate(dvx_shift_round(cepstra[i], 16) - tables->state_means_q6[at]);
            const int32_t weighted = error * tables->state_precisions_q12[at];
            weights[i] += tables->state_precisions_q12[at];
            sums[i] += weighted;
            squares += (int64_t)weighted * error;
        }
        frames += tables->stride;
    }
    for (size_t i = 0; i < DVX_CEPSTRA; i++) {
        bias_q6[i] = frames ? divide_round(sums[i] * frames, weights[i] * (frames + DVX_BIAS_PRIOR_FRAMES)) : 0;
        squares -= bias_q6[i] * sums[i];
    }
    return squares;
}

void dvx_warp_estimate(const dvx_warp_buffer *buffer, const dvx_tables *tables, int32_t steps, int32_t part)
{
    dvx_warp_choice *choice = buffer->choice;
    dvx_warp *warp = &choice->warp;
    const size_t count = tables->warp_places_q8_count / DVX_BANDS;
    const size_t end = count * (size_t)(part + 1) / DVX_WARP_PARTS * DVX_BANDS;
    choice->least = part ? choice->least : INT64_MAX;
    for (size_t first = count * (size_t)part / DVX_WARP_PARTS * DVX_BANDS; first < end; first += DVX_BANDS) {
        int32_t bias_q6[DVX_CEPSTRA];
        const int64_t squares = fit(tables->warp_places_q8 + first, tables, buffer, steps, bias_q6);
        if (squares >= choice->least) {
            continue;
        }
        choice->least = squares;
        for (size_t band = 0; band < DVX_BANDS; band++) {
            int32_t sum = 0;
            for (size_t i = 0; i < DVX_CEPSTRA; i++) {
                sum += bias_q6[i] * tables->dct_q14[i * DVX_BANDS + band];
            }
            warp->bias_q8[band] = dvx_saturate(dvx_shift_round(sum, 12));
            warp->places_q8[band] = tables->warp_places_q8[first + band];
        }
    }
}
