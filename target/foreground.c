#include "foreground.h"

#define PAST_FRAMES 15  /* of the envelope, which reaches ahead as far as the transform does */
#define VOICE_FRAMES 9  /* speech that lasts so long is a voice, and no knock */
#define VOICE_SINK_Q8 3 /* a frame; 0.6 dB a second */
#define RISE 6
#define NEAR 11       /* an envelope this far below the voice is still all foreground */
#define FAR 23        /* and from here on it is background */
#define GAP_FRAMES 27 /* a driver's last words may be as faint as that, but they follow with no such gap */
#define OVERTAKING 16
#define KNOWN_FRAMES 75 /* of speech show how loud a voice is; less may be the soft start of a word */
#define LINGERING_MARGIN 18
#define LINGERING_SHIFT 12 /* from samples to the level lost; 2 dB a second */

uint8_t dvx_level(const dvx_tables *tables, const dvx_frame *frame)
{
    int32_t cost_q3 = 0;
    for (size_t band = 0; band < tables->level_costs_q3_count; band++) /* 355 / 2^14 is ln 2 from Q8 to Q3 */
        cost_q3 = dvx_log_add(tables, cost_q3, tables->level_costs_q3[band] - (frame->q8[band] * 355 >> 14));
    return (uint8_t)dvx_min(-cost_q3, 255);
}

void dvx_foreground_place(dvx_foreground *foreground, const dvx_tables *tables, dvx_arena *arena)
{
    foreground->level_mask = tables->second_pass_frames ? 2047 : 63;
    foreground->levels = dvx_take(arena, foreground->level_mask + 1, 1);
    foreground->step_room = DVX_HEARD_FRAMES / tables->stride;
    foreground->steps = dvx_take(arena, (size_t)foreground->step_room, sizeof(dvx_heard));
    foreground->best_room = DVX_REPLAY_FRAMES / tables->stride;
    foreground->bests = dvx_take(arena, (size_t)(foreground->best_room * tables->best_count), sizeof(int32_t));
    foreground->next_frame = 0;
    foreground->next_step = foreground->next_best = 0;
}

const int32_t *dvx_best_at(const dvx_foreground *foreground, const dvx_tables *tables, int32_t age)
{
    const int32_t place = (foreground->next_best - 1 - age + foreground->best_room) % foreground->best_room;
    return foreground->bests + place * tables->best_count;
}

void dvx_foreground_restart(dvx_foreground *foreground, int32_t again)
{
    foreground->next_frame -= (uint32_t)again;
    foreground->past_frames = foreground->due_frames = 0;
    dvx_loop_restart(&foreground->loop);
}

void dvx_foreground_repeat(dvx_foreground *foreground)
{
    foreground->next_frame++;
    foreground->due_frames++;
}

void dvx_foreground_push(dvx_foreground *foreground, uint8_t level)
{
    foreground->levels[foreground->next_frame & foreground->level_mask] = level;
    dvx_foreground_repeat(foreground);
}

/* Frames count from the start of the step that is due. */
static int32_t loudest(const dvx_foreground *foreground, int32_t first, int32_t end)
{
    const uint32_t origin = foreground->next_frame - (uint32_t)foreground->due_frames;
    int32_t level = 0;
    for (int32_t frame = first; frame < end; frame++)
        level = dvx_max(level, foreground->levels[(origin + (uint32_t)frame) & foreground->level_mask]);
    return level;
}

void dvx_foreground_step(dvx_foreground *foreground, const dvx_tables *tables, const int32_t *best,
                         const uint8_t *costs_q3)
{
    const int32_t own_frames = dvx_min(tables->stride, foreground->due_frames);
    const int32_t so_far = loudest(foreground, -foreground->past_frames, own_frames);
    const int32_t ahead = loudest(foreground, own_frames, foreground->due_frames);
    if (dvx_has_judges(tables))
        dvx_loop_step(&foreground->loop, tables, costs_q3 + tables->columns);
    const dvx_heard heard = {(uint8_t)loudest(foreground, 0, own_frames), (uint8_t)dvx_max(so_far, ahead),
                             costs_q3[DVX_PAUSE_COLUMN], foreground->loop.cost_q3, foreground->loop.phone};
    foreground->steps[foreground->next_step++] = heard;
    foreground->next_step %= foreground->step_room;
    dvx_copy(foreground->bests + foreground->next_best * tables->best_count, best,
             (size_t)tables->best_count * sizeof *best);
    foreground->next_best = (foreground->next_best + 1) % foreground->best_room;
    foreground->rising = ahead > so_far + RISE;
    foreground->due_frames -= own_frames;
    foreground->past_frames = dvx_min(foreground->past_frames + own_frames, PAST_FRAMES);
}

void dvx_foreground_forget(dvx_foreground *foreground)
{
    foreground->voice_q8 = foreground->speech_run = foreground->next_voice = foreground->spoken_frames = 0;
    foreground->gap_frames = GAP_FRAMES;
    foreground->overtaken = false;
    for (size_t i = 0; i < DVX_REPLAY_FRAMES; i++)
        foreground->voices[i] = 0;
}

void dvx_foreground_linger(dvx_foreground *foreground, int32_t level, uint64_t sample)
{
    foreground->lingering = level - LINGERING_MARGIN;
    foreground->lingering_sample = sample;
}

static void follow_voice(dvx_foreground *foreground, const dvx_tables *tables, int32_t age, bool speaks)
{
    const int32_t steps = VOICE_FRAMES / tables->stride;
    uint8_t *earlier = &foreground->voices[foreground->next_voice];
    foreground->speech_run = speaks ? dvx_min(foreground->speech_run + 1, steps) : 0;
    int32_t held = foreground->speech_run == steps ? 255 : 0;
    for (int32_t back = 0; held && back < steps; back++)
        held = dvx_min(held, dvx_heard_at(foreground, age + back)->level);
    foreground->voice_q8 = dvx_max(foreground->voice_q8 - VOICE_SINK_Q8 * tables->stride, 256 * held);
    foreground->overtaken = *earlier && held >= *earlier + OVERTAKING;
    foreground->spoken_frames = dvx_min(foreground->spoken_frames + speaks * tables->stride, KNOWN_FRAMES);
    *earlier = (uint8_t)(foreground->spoken_frames == KNOWN_FRAMES ? foreground->voice_q8 / 256 : 0);
    foreground->next_voice = (foreground->next_voice + 1) % foreground->best_room;
}

static void follow_gaps(dvx_foreground *foreground, const dvx_tables *tables, bool speaks, int32_t below)
{
    if (speaks && (below <= NEAR || foreground->gap_frames < GAP_FRAMES))
        foreground->gap_frames = 0;
    else
        foreground->gap_frames = dvx_min(foreground->gap_frames + tables->stride, GAP_FRAMES);
}

static int32_t lingering_at(const dvx_foreground *foreground, uint64_t sample)
{
    const uint64_t since = sample > foreground->lingering_sample ? sample - foreground->lingering_sample : 0;
    return since >> LINGERING_SHIFT > 255 ? 0 : foreground->lingering - (int32_t)(since >> LINGERING_SHIFT);
}

static uint8_t filler(const dvx_tables *tables, const dvx_heard *heard, int32_t margin_q3, int32_t nearness)
{
    const int32_t near_q3 = dvx_min(heard->loop_q3 + margin_q3, tables->filler_q3);
    const int32_t far_q3 = dvx_min(near_q3, tables->faint_filler_q3);
    return (uint8_t)dvx_min(heard->pause_q3, far_q3 + (near_q3 - far_q3) * nearness / (FAR - NEAR));
}

dvx_terms dvx_foreground_weigh(dvx_foreground *foreground, const dvx_tables *tables, int32_t age, uint64_t sample)
{
    const dvx_heard *heard = dvx_heard_at(foreground, age);
    const int32_t lead_q3 = tables->has_wake_phrase ? tables->lead_filler_q3 : tables->filler_q3;
    dvx_terms terms = {(uint8_t)dvx_min(heard->pause_q3, lead_q3), (uint8_t)dvx_min(heard->pause_q3, tables->filler_q3),
                       (uint8_t)dvx_speech_of(tables, heard), heard->loop_q3};
    if (!dvx_has_judges(tables))
        return terms;
    const bool speaks = 2 * terms.speech > tables->speech_span_q3;
    follow_voice(foreground, tables, age, speaks);
    const int32_t voice = foreground->voice_q8 / 256, lingering = lingering_at(foreground, sample);
    const int32_t below = (dvx_max(voice, heard->envelope) <= lingering - FAR ? lingering : voice) - heard->envelope;
    const int32_t nearness = dvx_clamp(FAR - below, 0, FAR - NEAR);
    follow_gaps(foreground, tables, speaks, below);
    const bool apart = foreground->gap_frames == GAP_FRAMES;
    terms.lead_q3 = filler(tables, heard, tables->lead_margin_q3, apart ? nearness : FAR - NEAR);
    terms.pause_q3 = filler(tables, heard, tables->rival_margin_q3, apart ? nearness : FAR - NEAR);
    terms.speech = (uint8_t)(terms.speech * nearness / (FAR - NEAR));
    return terms;
}
