#include "spectrum.h"

#include "fft.h"

#define KEPT_SAMPLES (DVX_FRAME_SAMPLES + 2 - DVX_HOP_SAMPLES)

void dvx_spectrum_restart(dvx_spectrum *spectrum)
{
    spectrum->samples[0] = spectrum->samples[1] = 0;
    spectrum->filled = 2;
}

size_t dvx_spectrum_fill(dvx_spectrum *spectrum, const int16_t *samples, size_t count)
{
    const size_t room = DVX_FRAME_SAMPLES + 2 - spectrum->filled, taken = count < room ? count : room;
    dvx_copy(spectrum->samples + spectrum->filled, samples, taken * sizeof *samples);
    spectrum->filled += taken;
    return taken;
}

bool dvx_spectrum_run(dvx_spectrum *spectrum, const dvx_tables *tables, const dvx_trace *trace)
{
    int32_t *bins = spectrum->bins_q5, *points = bins + 2 * DVX_POINTS;
    if (spectrum->filled < DVX_FRAME_SAMPLES + 2) {
        return false;
    }

    DVX_KERNEL(window)(spectrum->samples + 1, tables->window_q31, points);
    dvx_show(trace, DVX_STAGE_WINDOW, points, 2 * DVX_POINTS, -4);
    dvx_real_fft(tables, points, bins);
    bins[0] = 0;
    dvx_show(trace, DVX_STAGE_SPECTRUM, bins, 2 * DVX_POINTS, -4);

    dvx_copy(spectrum->samples, spectrum->samples + DVX_HOP_SAMPLES, DVX_HOP_SAMPLES * sizeof(int16_t));
    dvx_copy(spectrum->samples + DVX_HOP_SAMPLES, spectrum->samples + 2 * DVX_HOP_SAMPLES,
             (KEPT_SAMPLES - DVX_HOP_SAMPLES) * sizeof(int16_t));
    spectrum->filled = KEPT_SAMPLES;
    return true;
}
