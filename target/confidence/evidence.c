#include "evidence.h"

#include "labels.h"

/* What a step of speech typically costs in the right word, or in the phone loop. */
static int32_t typical_q3(const dvx_tables *tables)
{
    return tables->filler_q3 * DVX_TYPICAL_COST_PERCENT / 100;
}

int32_t dvx_frames_of(const dvx_evidence *evidence, int32_t speech)
{
    return speech * evidence->tables->stride / evidence->tables->speech_span_q3;
}

static void add_leftover(dvx_leftover *sum, const dvx_evidence *evidence, int32_t first, int32_t end)
{
    const dvx_tables *tables = evidence->tables;
    int32_t held = 0, phone = -1;
    for (int32_t step = dvx_max(first, evidence->oldest); step < end; step++) {
        const dvx_step *logged = dvx_step_in(evidence, step);
        const int32_t speech = dvx_speech_of(tables, logged), below = evidence->level - logged->envelope;
        held = logged->phone == phone ? held + tables->stride : tables->stride;
        phone = logged->phone;
        if (below > DVX_NEAR_LEVEL) {
            sum->faint += speech;
        } else if (phone <= tables->hesitation_phones || held > DVX_HESITATION_FRAMES) {
            sum->hesitant += speech;
        } else {
            sum->near += speech;
            sum->loud += below <= DVX_LOUD_LEVEL ? speech : 0;
            sum->peak = 2 * speech > tables->speech_span_q3 ? dvx_max(sum->peak, logged->level) : sum->peak;
        }
    }
}

dvx_leftover dvx_leftover_in(const dvx_evidence *evidence, size_t first_pause, size_t end_pause)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    dvx_leftover sum = {0};
    for (size_t place = first_pause; place < end_pause; place++) {
        if (dvx_pause_start(hypothesis, place) >= evidence->oldest) {
            add_leftover(&sum, evidence, dvx_pause_start(hypothesis, place), dvx_pause_end(hypothesis, place));
        } else {
            const int32_t speech = place ? hypothesis->words[place - 1u].pause_speech : hypothesis->lead_speech;
            sum.near += speech;
            sum.loud += speech;
        }
    }
    return sum;
}

int32_t dvx_frames_before(const dvx_evidence *evidence, size_t place)
{
    const int32_t end = dvx_pause_end(evidence->hypothesis, place),
                  reach = DVX_ADJACENT_FRAMES / evidence->tables->stride;
    dvx_leftover sum = {0};
    add_leftover(&sum, evidence, dvx_max(dvx_pause_start(evidence->hypothesis, place), end - reach), end);
    return dvx_frames_of(evidence, sum.near);
}

int32_t dvx_frames_after(const dvx_evidence *evidence, size_t place)
{
    const int32_t start = dvx_pause_start(evidence->hypothesis, place + 1u),
                  reach = DVX_ADJACENT_FRAMES / evidence->tables->stride;
    dvx_leftover sum = {0};
    add_leftover(&sum, evidence, start, dvx_min(dvx_pause_end(evidence->hypothesis, place + 1u), start + reach));
    return dvx_frames_of(evidence, sum.near);
}

static int32_t frames_running_on(const dvx_evidence *evidence, int32_t first, int32_t end, int32_t direction)
{
    int32_t frames = 0;
    for (int32_t step = first; step != end && step >= evidence->oldest && frames < DVX_ADJACENT_FRAMES;
         step += direction) {
        const dvx_step *logged = dvx_step_in(evidence, step);
        if (2 * dvx_speech_of(evidence->tables, logged) <= evidence->tables->speech_span_q3 ||
            evidence->level - logged->envelope > DVX_NEAR_LEVEL) {
            break;
        }
        frames += evidence->tables->stride;
    }
    return frames;
}

int32_t dvx_frames_joined(const dvx_evidence *evidence, size_t place)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    return frames_running_on(evidence, dvx_pause_end(hypothesis, place) - 1, dvx_pause_start(hypothesis, place) - 1,
                             -1) +
           frames_running_on(evidence, dvx_pause_start(hypothesis, place + 1u), dvx_pause_end(hypothesis, place + 1u),
                             1);
}

void dvx_add_word(dvx_span *sum, const dvx_tables *tables, const dvx_aligned_word *word)
{
    sum->steps += word->steps;
    sum->phones += dvx_phones(dvx_traits(tables, word->label));
    sum->acoustic_q3 += word->acoustic_q3;
    sum->loop_q3 += word->loop_q3;
    sum->speech += word->speech;
    sum->phone_sum_q2 += word->phone_sum_q2;
    sum->worst_phone_q3 = dvx_max(sum->worst_phone_q3, word->worst_phone_q3);
}

dvx_evidence dvx_gather_evidence(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis)
{
    dvx_evidence sum = {
        .tables = tables,
        .log = log,
        .hypothesis = hypothesis,
        .oldest = dvx_max(hypothesis->steps - log->step_room, 0),
    };
    int32_t remembered = 0;
    for (dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        const bool forgotten = word->first_step < sum.oldest;
        word->level = 0;
        word->loop_q3 = forgotten ? typical_q3(tables) * word->steps : 0;
        for (int32_t step = word->first_step; !forgotten && step < word->first_step + word->steps; step++) {
            word->level = (uint8_t)dvx_max(word->level, dvx_step_in(&sum, step)->level);
            word->loop_q3 += dvx_step_in(&sum, step)->loop_q3;
        }
        remembered += forgotten ? 0 : word->steps;
        sum.level += word->level * word->steps;
        dvx_add_word(&sum.whole, tables, word);
    }
    sum.level /= dvx_max(remembered, 1);
    sum.faint_frames = dvx_frames_of(&sum, dvx_leftover_in(&sum, 0, hypothesis->count + 1u).faint);
    return sum;
}

bool dvx_is_hum(const dvx_evidence *evidence)
{
    /* A hum that is present at the first step has probably been going on, so half the time is enough. */
    int32_t frames = DVX_HUM_FRAMES / 2, plateau = dvx_step_in(evidence, evidence->oldest)->level;
    for (int32_t step = evidence->oldest; step < evidence->hypothesis->steps && frames < DVX_HUM_FRAMES; step++) {
        const int32_t level = dvx_step_in(evidence, step)->level;
        if (level > plateau + DVX_HUM_RIPPLE_LEVEL || level < plateau - DVX_HUM_RIPPLE_LEVEL) {
            plateau = level;
            frames = 0;
        }
        frames += evidence->level && plateau >= evidence->level - DVX_LOUD_LEVEL ? evidence->tables->stride : 0;
    }
    return frames >= DVX_HUM_FRAMES;
}

int32_t *dvx_span_features(const dvx_tables *tables, const dvx_span *span, int32_t *next_q8)
{
    const int32_t frames = span->steps * tables->stride;
    *next_q8++ = 256;
    *next_q8++ = dvx_soft_q8(frames, 40);
    *next_q8++ = dvx_soft_q8(span->phones, 5);
    *next_q8++ = dvx_soft_q8(frames, 8 * span->phones + 1);
    *next_q8++ = dvx_nats_q8(span->acoustic_q3, span->steps);
    *next_q8++ = dvx_nats_q8(span->loop_q3, span->steps);
    *next_q8++ = dvx_ratio_q8(span->speech, tables->speech_span_q3 * span->steps);
    *next_q8++ = 2 * dvx_clamp(span->acoustic_q3 - span->loop_q3, -256, 512);
    *next_q8++ = dvx_nats_q8(2 * span->phone_sum_q2, dvx_max(span->phones, 1));
    *next_q8++ = dvx_soft_q8(span->worst_phone_q3, 24);
    return next_q8;
}

int32_t dvx_others_nats_q8(const dvx_evidence *evidence, int32_t sum_q3, int32_t steps)
{
    return dvx_nats_q8(sum_q3 + DVX_PRIOR_STEPS * typical_q3(evidence->tables), steps + DVX_PRIOR_STEPS);
}

int32_t dvx_contrast_q8(const dvx_evidence *evidence)
{
    const dvx_aligned_word *first = evidence->hypothesis->words;
    int32_t lowest = 255;
    const int32_t start = dvx_max(first->first_step + first->steps / 2, evidence->oldest);
    for (int32_t step = start; step < evidence->hypothesis->steps; step++) {
        lowest = dvx_min(lowest, dvx_step_in(evidence, step)->level);
    }
    return evidence->level ? dvx_soft_q8(dvx_max(evidence->level - lowest, 0), 16) : 256;
}
