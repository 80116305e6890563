#include "transform.h"

#include "kernels.h"

static size_t window_values(const dvx_tables *tables)
{
    return (size_t)tables->window_frames * DVX_BANDS;
}

/* How many steps of a layer's input are kept: a power of 2. */
static size_t depth(const dvx_tables *tables, size_t layer)
{
    const int32_t bypass = layer + 1u < tables->layer_outputs_count ? tables->layer_bypasses[layer + 1u] : 0;
    const int32_t age = dvx_max(tables->layer_gaps[layer], bypass);
    return age < 2 ? (size_t)age + 1u : 4;
}

void dvx_transform_place(dvx_transform *transform, const dvx_tables *tables, dvx_arena *arena)
{
    size_t width = window_values(tables), widest = width;
    transform->signal_bytes = 0;
    for (size_t layer = 0; layer < tables->layer_outputs_count; layer++) {
        transform->signal_bytes += depth(tables, layer) * width;
        width = tables->layer_outputs[layer];
        widest = width > widest ? width : widest;
    }
    transform->signals = dvx_take(arena, transform->signal_bytes, 1);
    transform->sums = dvx_borrow(arena, widest, sizeof(int32_t) + 2u);
    transform->taps = transform->sums ? (int8_t *)(transform->sums + widest) : NULL;
}

void dvx_transform_restart(dvx_transform *transform, const dvx_tables *tables)
{
    int8_t *signals = transform->signals;
    for (size_t i = transform->signal_bytes; i > 0u; i--) {
        *signals++ = 0;
    }
    transform->filled = -1;
    transform->withheld = tables->delay;
    transform->owed = 0;
    transform->clock = 0;
}

static void project(dvx_transform *transform, const dvx_tables *tables)
{
    int32_t *sums = transform->sums;
    const int16_t *window = (const int16_t *)transform->window;
    DVX_KERNEL(dot16)(tables->lda_weights, window, window_values(tables), DVX_FEATURES, sums);
    for (size_t i = 0; i < DVX_FEATURES; i++) {
        sums[i] = dvx_shift_round(sums[i], tables->transform_shift) + tables->lda_offsets_q8[i];
    }
}

/* The last steps of a layer's input. */
typedef struct {
    int8_t *values;
    size_t width, depth;
} ring;

static int8_t *recent(const dvx_transform *transform, ring signal, size_t steps_ago)
{
    return signal.values + ((transform->clock - steps_ago) & (signal.depth - 1u)) * signal.width;
}

static void run_network(dvx_transform *transform, const dvx_tables *tables)
{
    const int8_t *weights = tables->net_weights;
    const uint8_t *nibbles = tables->net_nibbles;
    int32_t *sums = transform->sums;
    size_t width = window_values(tables), row = 0;
    ring signal = {transform->signals, width, depth(tables, 0)}, below = signal;

    transform->clock++;
    const int32_t shift = tables->transform_shift;
    for (size_t frame = 0; frame < (size_t)tables->window_frames; frame++) {
        DVX_ALIGNED int32_t scaled[DVX_BANDS];
        for (size_t band = 0; band < DVX_BANDS; band++) {
            scaled[band] = dvx_shift_round(transform->window[frame].q8[band], shift);
        }
        DVX_KERNEL(activate)(scaled, NULL, -127, DVX_BANDS, recent(transform, signal, 0) + frame * DVX_BANDS);
    }

    for (size_t layer = 0;; layer++) {
        const size_t outputs = tables->layer_outputs[layer], gap = tables->layer_gaps[layer];
        const size_t inputs = gap ? 2u * width : width;
        const int8_t *taps = recent(transform, signal, 0);
        if (gap != 0u) {
            dvx_copy(transform->taps, recent(transform, signal, gap), width);
            dvx_copy(transform->taps + width, taps, width);
            taps = transform->taps;
        }
        if (tables->layer_bits_count && tables->layer_bits[layer] == 4u) {
            DVX_BYTE_KERNEL(dot4)(nibbles, taps, inputs, outputs, sums);
            nibbles += inputs * outputs / 2u;
        } else {
            DVX_BYTE_KERNEL(dot8)(weights, taps, inputs, outputs, sums);
            weights += inputs * outputs;
        }
        DVX_KERNEL(rescale)(sums, tables->net_biases + row, tables->net_gains_q25 + row, outputs);
        if (layer + 1u == tables->layer_outputs_count) {
            return; /* the last layer is plain and linear */
        }

        const int8_t age = tables->layer_bypasses[layer];
        const int8_t *bypass = age < 0 ? NULL : recent(transform, below, (size_t)age);
        below = signal;
        signal.values += signal.depth * width;
        signal.width = width = outputs;
        signal.depth = depth(tables, layer + 1u);
        const int8_t lowest = tables->layer_rectified[layer] ? 0 : -127;
        DVX_KERNEL(activate)(sums, bypass, lowest, width, recent(transform, signal, 0));
        row += outputs;
    }
}

static bool append(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *frame)
{
    transform->window[transform->filled++] = *frame;
    if (transform->filled < tables->window_frames) {
        return false;
    }
    if (tables->layer_outputs_count != 0u) {
        run_network(transform, tables);
    } else {
        project(transform, tables);
    }
    transform->filled -= tables->stride;
    for (int32_t i = 0; i < transform->filled; i++) {
        transform->window[i] = transform->window[i + tables->stride];
    }
    if (transform->withheld != 0) {
        transform->withheld--;
        return false;
    }
    for (size_t i = 0; i < DVX_FEATURES; i++) {
        transform->features_q8[i] = dvx_saturate(transform->sums[i]);
    }
    transform->owed -= tables->stride;
    return true;
}

bool dvx_transform_push(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *frame)
{
    if (transform->filled < 0) { /* the first window reaches back before the first frame */
        for (transform->filled = 0; transform->filled < (tables->window_frames - tables->stride) / 2;) {
            transform->window[transform->filled++] = *frame;
        }
    }
    transform->owed++;
    return append(transform, tables, frame);
}

bool dvx_transform_flush(dvx_transform *transform, const dvx_tables *tables, const dvx_frame *last)
{
    if (transform->owed <= 0) {
        return false;
    }
    while (!append(transform, tables, last)) {
        continue;
    }
    return true;
}
