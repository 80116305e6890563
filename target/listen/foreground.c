#include "foreground.h"

/* A step's nearness runs from 0, for the background, to this, for the foreground. */
#define FADE_LEVELS (DVX_BACKGROUND_LEVEL - DVX_FOREGROUND_LEVEL)

void dvx_foreground_restart(dvx_foreground *foreground)
{
    foreground->voice_q8 = foreground->speech_run = foreground->next_voice = foreground->spoken_frames = 0;
    foreground->gap_frames = DVX_GAP_FRAMES;
    foreground->taken_over = false;
    for (size_t i = 0; i < DVX_REPLAY_FRAMES; i++) {
        foreground->voices[i] = 0;
    }
}

void dvx_foreground_carry_over(dvx_foreground *foreground, int32_t level, uint64_t sample)
{
    foreground->carried_level = level - DVX_CARRY_OVER_LEVEL;
    foreground->carried_sample = sample;
}

static void follow_voice(dvx_foreground *foreground, const dvx_tables *tables, const dvx_step_log *log, int32_t age,
                         bool speaks)
{
    const int32_t steps = DVX_VOICE_FRAMES / tables->stride;
    uint8_t *earlier = &foreground->voices[foreground->next_voice];
    foreground->speech_run = speaks ? dvx_min(foreground->speech_run + 1, steps) : 0;
    int32_t held = foreground->speech_run == steps ? 255 : 0;
    for (int32_t back = 0; held && back < steps; back++) {
        held = dvx_min(held, dvx_step_at(log, age + back)->level);
    }
    foreground->voice_q8 = dvx_max(foreground->voice_q8 - DVX_VOICE_DECAY_Q8 * tables->stride, 256 * held);
    foreground->taken_over = *earlier && held >= *earlier + DVX_TAKEOVER_LEVEL;
    foreground->spoken_frames = dvx_min(foreground->spoken_frames + speaks * tables->stride, DVX_ESTABLISHED_FRAMES);
    *earlier = (uint8_t)(foreground->spoken_frames == DVX_ESTABLISHED_FRAMES ? foreground->voice_q8 / 256 : 0);
    foreground->next_voice = (foreground->next_voice + 1) % log->best_room;
}

static void follow_gaps(dvx_foreground *foreground, const dvx_tables *tables, bool speaks, int32_t below)
{
    if (speaks && (below <= DVX_FOREGROUND_LEVEL || foreground->gap_frames < DVX_GAP_FRAMES)) {
        foreground->gap_frames = 0;
    } else {
        foreground->gap_frames = dvx_min(foreground->gap_frames + tables->stride, DVX_GAP_FRAMES);
    }
}

static int32_t carried_level_at(const dvx_foreground *foreground, uint64_t sample)
{
    const uint64_t since = sample > foreground->carried_sample ? sample - foreground->carried_sample : 0;
    return since >> DVX_CARRY_OVER_SHIFT > 255u ? 0
                                               : foreground->carried_level - (int32_t)(since >> DVX_CARRY_OVER_SHIFT);
}

/* A pause explains a step as silence, or as other speech. That costs less the further it is in the background. */
static uint8_t filler_cost(const dvx_tables *tables, const dvx_step *step, int32_t margin_q3, int32_t nearness)
{
    const int32_t near_q3 = dvx_min(step->loop_q3 + margin_q3, tables->filler_q3);
    const int32_t far_q3 = dvx_min(near_q3, tables->faint_filler_q3);
    return (uint8_t)dvx_min(step->pause_q3, far_q3 + (near_q3 - far_q3) * nearness / FADE_LEVELS);
}

dvx_filler dvx_foreground_step(dvx_foreground *foreground, const dvx_tables *tables, const dvx_step_log *log,
                               int32_t age, uint64_t sample)
{
    const dvx_step *step = dvx_step_at(log, age);
    const int32_t speech = dvx_speech_of(tables, step);
    const bool speaks = 2 * speech > tables->speech_span_q3;
    follow_voice(foreground, tables, log, age, speaks);
    const int32_t voice = foreground->voice_q8 / 256, carried_level = carried_level_at(foreground, sample);
    const int32_t below =
        (dvx_max(voice, step->envelope) <= carried_level - DVX_BACKGROUND_LEVEL ? carried_level : voice) -
        step->envelope;
    const int32_t nearness = dvx_clamp(DVX_BACKGROUND_LEVEL - below, 0, FADE_LEVELS);
    follow_gaps(foreground, tables, speaks, below);
    const int32_t filler_nearness = foreground->gap_frames == DVX_GAP_FRAMES ? nearness : FADE_LEVELS;
    return (dvx_filler){
        .lead_q3 = filler_cost(tables, step, tables->lead_margin_q3, filler_nearness),
        .pause_q3 = filler_cost(tables, step, tables->filler_margin_q3, filler_nearness),
        .speech = (uint8_t)(speech * nearness / FADE_LEVELS),
        .loop_q3 = step->loop_q3,
    };
}
