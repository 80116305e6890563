#include "frontend.h"

void dvx_frontend_place(dvx_frontend *frontend, dvx_arena *arena)
{
    int32_t *bins_q5 = dvx_borrow(arena, DVX_SPECTRUM_WORDS, sizeof(int32_t));
    if (frontend != NULL) {
        frontend->spectrum.bins_q5 = bins_q5;
    }
}

void dvx_frontend_init(dvx_frontend *frontend, const dvx_tables *tables, uint64_t first_sample)
{
    frontend->sample = frontend->voiced_sample = first_sample;
    dvx_frontend_reset_profile(frontend, tables);
    dvx_frontend_restart(frontend);
}

void dvx_frontend_restart(dvx_frontend *frontend)
{
    dvx_spectrum_restart(&frontend->spectrum);
    frontend->newest = frontend->waiting = frontend->voiced_run = 0;
    frontend->since_onset = -1; /* so that the first frame counts as an onset */
}

void dvx_frontend_reset_profile(dvx_frontend *frontend, const dvx_tables *tables)
{
    dvx_speaker_load(&frontend->speaker, &frontend->mean, tables, tables->profile_count ? tables->profile : NULL);
}

/* The logarithm of a weighted sum of the bands' energies before CMN. One unit is 0.54 dB. */
static uint8_t frame_level(const dvx_tables *tables, const dvx_frame *frame)
{
    int32_t cost_q3 = 0;
    for (size_t band = 0; band < tables->level_costs_q3_count; band++) { /* 355 / 2^14 is ln 2 from Q8 to Q3 */
        cost_q3 = dvx_log_add(tables, cost_q3, tables->level_costs_q3[band] - (frame->q8[band] * 355 >> 14));
    }
    return (uint8_t)dvx_min(-cost_q3, 255);
}

static dvx_frame *append_frame(dvx_frontend *frontend)
{
    frontend->newest = (frontend->newest + 1) % DVX_PRE_ROLL_FRAMES;
    frontend->waiting += frontend->waiting < DVX_PRE_ROLL_FRAMES;
    return &frontend->frames[frontend->newest];
}

static void detect_onset(dvx_frontend *frontend, bool voiced)
{
    frontend->voiced_sample = voiced ? frontend->sample : frontend->voiced_sample;
    frontend->voiced_run = voiced ? dvx_min(frontend->voiced_run + 1, DVX_ONSET_FRAMES) : 0;
    frontend->since_onset =
        frontend->voiced_run == DVX_ONSET_FRAMES ? 0 : dvx_min(frontend->since_onset + 1, DVX_SETTLING_FRAMES);
}

static void normalise_newest(dvx_frontend *frontend, const dvx_tables *tables, const dvx_trace *trace)
{
    dvx_frame *frame = &frontend->frames[frontend->newest];
    frontend->levels[frontend->newest] = frame_level(tables, frame);
    dvx_show(trace, DVX_STAGE_MEL, frame->q8, DVX_BANDS, -2);
    detect_onset(frontend, dvx_mean_subtract(&frontend->mean, tables, frame));
    dvx_show(trace, DVX_STAGE_MEAN, frame->q8, DVX_BANDS, -2);
    dvx_speaker_apply(&frontend->speaker, frame);
    dvx_show(trace, DVX_STAGE_SPEAKER, frame->q8, DVX_BANDS, -2);
}

bool dvx_frontend_feed(dvx_frontend *frontend, const dvx_tables *tables, const int16_t *samples, size_t count,
                       size_t *done, const dvx_trace *trace)
{
    const size_t taken = dvx_spectrum_fill(&frontend->spectrum, samples, count);
    *done += taken;
    frontend->sample += taken;
    if (!dvx_spectrum_run(&frontend->spectrum, tables, trace)) {
        return false;
    }
    dvx_mel(tables, frontend->spectrum.bins_q5, append_frame(frontend));
    normalise_newest(frontend, tables, trace);
    return true;
}

void dvx_frontend_feed_frame(dvx_frontend *frontend, const dvx_tables *tables, const int16_t *bands_q8,
                             const dvx_trace *trace)
{
    frontend->sample += frontend->since_onset < 0 ? DVX_FRAME_SAMPLES : DVX_HOP_SAMPLES;
    dvx_copy(append_frame(frontend), bands_q8, sizeof(dvx_frame));
    normalise_newest(frontend, tables, trace);
}

const dvx_frame *dvx_frontend_take(dvx_frontend *frontend, uint8_t *level)
{
    frontend->waiting--;
    const int32_t oldest = (frontend->newest + DVX_PRE_ROLL_FRAMES - frontend->waiting) % DVX_PRE_ROLL_FRAMES;
    *level = frontend->levels[oldest];
    return &frontend->frames[oldest];
}
