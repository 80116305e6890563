#include "confidence_features.h"

#include "labels.h"
#include "logistic.h"

/* The speech in some steps of a pause, by its level against the words. A step counts up to speech_span_q3. */
typedef struct {
    int32_t loud, near, faint; /* `near` includes `loud`; neither includes hesitations */
    int32_t hesitant;
    int32_t peak; /* the level of the loudest near speech */
} leftover;

/* Compresses a value to between 0 and 1. The result is a half at `half`. */
static int32_t soft_q8(int32_t value, int32_t half)
{
    return dvx_ratio_q8(value, value + half);
}

static int32_t nats_q8(int32_t sum_q3, int32_t steps)
{
    return dvx_ratio_q8(sum_q3, 8 * steps);
}

/* What a step of speech typically costs in the right word, or in the phone loop. */
static int32_t typical_q3(const dvx_tables *tables)
{
    return tables->filler_q3 * DVX_TYPICAL_COST_PERCENT / 100;
}

static const dvx_step *step_in(const dvx_evidence *evidence, int32_t step)
{
    return dvx_step_at(evidence->log, evidence->hypothesis->steps - 1 - step);
}

static int32_t frames_of(const dvx_evidence *evidence, int32_t speech)
{
    return speech * evidence->tables->stride / evidence->tables->speech_span_q3;
}

static void add_leftover(leftover *sum, const dvx_evidence *evidence, int32_t first, int32_t end)
{
    const dvx_tables *tables = evidence->tables;
    int32_t held = 0, phone = -1;
    for (int32_t step = dvx_max(first, evidence->oldest); step < end; step++) {
        const dvx_step *logged = step_in(evidence, step);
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

/* The pause before word `place`, which may be one past the last. */
static int32_t pause_start(const dvx_hypothesis *hypothesis, size_t place)
{
    return place ? hypothesis->words[place - 1].first_step + hypothesis->words[place - 1].steps : 0;
}

static int32_t pause_end(const dvx_hypothesis *hypothesis, size_t place)
{
    return place < hypothesis->count ? hypothesis->words[place].first_step : hypothesis->steps;
}

/* If a pause began before the oldest logged step, all the foreground speech that the search counted in it is taken as
 * loud. */
static leftover leftover_in(const dvx_evidence *evidence, size_t first_pause, size_t end_pause)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    leftover sum = {0};
    for (size_t place = first_pause; place < end_pause; place++) {
        if (pause_start(hypothesis, place) >= evidence->oldest) {
            add_leftover(&sum, evidence, pause_start(hypothesis, place), pause_end(hypothesis, place));
        } else {
            const int32_t speech = place ? hypothesis->words[place - 1].pause_speech : hypothesis->lead_speech;
            sum.near += speech;
            sum.loud += speech;
        }
    }
    return sum;
}

static int32_t frames_before(const dvx_evidence *evidence, size_t place)
{
    const int32_t end = pause_end(evidence->hypothesis, place), reach = DVX_ADJACENT_FRAMES / evidence->tables->stride;
    leftover sum = {0};
    add_leftover(&sum, evidence, dvx_max(pause_start(evidence->hypothesis, place), end - reach), end);
    return frames_of(evidence, sum.near);
}

static int32_t frames_after(const dvx_evidence *evidence, size_t place)
{
    const int32_t start = pause_start(evidence->hypothesis, place + 1),
                  reach = DVX_ADJACENT_FRAMES / evidence->tables->stride;
    leftover sum = {0};
    add_leftover(&sum, evidence, start, dvx_min(pause_end(evidence->hypothesis, place + 1), start + reach));
    return frames_of(evidence, sum.near);
}

/* The frames of speech that continue a word with no break, as when it is only part of a longer word. */
static int32_t frames_joined(const dvx_evidence *evidence, int32_t first, int32_t end, int32_t direction)
{
    int32_t frames = 0;
    for (int32_t step = first; step != end && step >= evidence->oldest && frames < DVX_ADJACENT_FRAMES;
         step += direction) {
        const dvx_step *logged = step_in(evidence, step);
        if (2 * dvx_speech_of(evidence->tables, logged) <= evidence->tables->speech_span_q3 ||
            evidence->level - logged->envelope > DVX_NEAR_LEVEL)
            break;
        frames += evidence->tables->stride;
    }
    return frames;
}

static void add_word(dvx_span *sum, const dvx_tables *tables, const dvx_aligned_word *word)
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
            word->level = (uint8_t)dvx_max(word->level, step_in(&sum, step)->level);
            word->loop_q3 += step_in(&sum, step)->loop_q3;
        }
        remembered += forgotten ? 0 : word->steps;
        sum.level += word->level * word->steps;
        add_word(&sum.whole, tables, word);
    }
    sum.level /= dvx_max(remembered, 1);
    sum.faint_frames = frames_of(&sum, leftover_in(&sum, 0, hypothesis->count + 1).faint);
    return sum;
}

bool dvx_is_hum(const dvx_evidence *evidence)
{
    /* A hum that is present at the first step has probably been going on, so half the time is enough. */
    int32_t frames = DVX_HUM_FRAMES / 2, plateau = step_in(evidence, evidence->oldest)->level;
    for (int32_t step = evidence->oldest; step < evidence->hypothesis->steps && frames < DVX_HUM_FRAMES; step++) {
        const int32_t level = step_in(evidence, step)->level;
        if (level > plateau + DVX_HUM_RIPPLE_LEVEL || level < plateau - DVX_HUM_RIPPLE_LEVEL) {
            plateau = level;
            frames = 0;
        }
        frames += evidence->level && plateau >= evidence->level - DVX_LOUD_LEVEL ? evidence->tables->stride : 0;
    }
    return frames >= DVX_HUM_FRAMES;
}

/* Writes the features that a word, a sentence and a wake phrase share. Returns where the next one goes. */
static int32_t *span_features(const dvx_tables *tables, const dvx_span *span, int32_t *next_q8)
{
    const int32_t frames = span->steps * tables->stride;
    *next_q8++ = 256;
    *next_q8++ = soft_q8(frames, 40);
    *next_q8++ = soft_q8(span->phones, 5);
    *next_q8++ = soft_q8(frames, 8 * span->phones + 1);
    *next_q8++ = nats_q8(span->acoustic_q3, span->steps);
    *next_q8++ = nats_q8(span->loop_q3, span->steps);
    *next_q8++ = dvx_ratio_q8(span->speech, tables->speech_span_q3 * span->steps);
    *next_q8++ = 2 * dvx_clamp(span->acoustic_q3 - span->loop_q3, -256, 512);
    *next_q8++ = nats_q8(2 * span->phone_sum_q2, dvx_max(span->phones, 1));
    *next_q8++ = soft_q8(span->worst_phone_q3, 24);
    return next_q8;
}

/* The mean cost per step of the other words, which shows how clear this voice is in this noise. It is smoothed toward
 * the typical cost. */
static int32_t others_nats_q8(const dvx_evidence *evidence, int32_t sum_q3, int32_t steps)
{
    return nats_q8(sum_q3 + DVX_PRIOR_STEPS * typical_q3(evidence->tables), steps + DVX_PRIOR_STEPS);
}

void dvx_word_features(const dvx_evidence *evidence, size_t place, int32_t *features_q8)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    const dvx_aligned_word *word = &hypothesis->words[place];
    const dvx_span *whole = &evidence->whole;
    const uint32_t traits = dvx_traits(evidence->tables, word->label);
    const int32_t other_steps = whole->steps - word->steps, end = word->first_step + word->steps;
    const int32_t joined = frames_joined(evidence, word->first_step - 1, pause_start(hypothesis, place) - 1, -1) +
                           frames_joined(evidence, end, pause_end(hypothesis, place + 1), 1);
    dvx_span part = {0};
    add_word(&part, evidence->tables, word);
    int32_t *next_q8 = span_features(evidence->tables, &part, features_q8);
    *next_q8++ = soft_q8(word->mismatch, 64);
    *next_q8++ = soft_q8(word->margin_q3, 32);
    *next_q8++ = word->level ? 8 * dvx_clamp(evidence->level - word->level, 0, 64) : 0;
    *next_q8++ = soft_q8(frames_before(evidence, place) + frames_after(evidence, place), 10);
    *next_q8++ = others_nats_q8(evidence, whole->acoustic_q3 - word->acoustic_q3, other_steps);
    *next_q8++ = soft_q8(other_steps * evidence->tables->stride, 60);
    *next_q8++ = 8 * dvx_branching_q3(traits);
    *next_q8++ = dvx_homophone_id(traits) ? 256 : 0;
    *next_q8++ = soft_q8(evidence->faint_frames, 50);
    *next_q8++ = soft_q8(joined, 10);
    *next_q8++ = place ? soft_q8(word[-1].mismatch, 64) : 0;
    *next_q8++ = place + 1 < hypothesis->count ? soft_q8(word[1].mismatch, 64) : 0;
    *next_q8++ = others_nats_q8(evidence, whole->loop_q3 - word->loop_q3, other_steps);
    *next_q8 = nats_q8(2 * (whole->phone_sum_q2 - part.phone_sum_q2 + DVX_PRIOR_PHONES * DVX_TYPICAL_PHONE_Q2),
                       whole->phones - part.phones + DVX_PRIOR_PHONES);
}

void dvx_leftover_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    const size_t count = evidence->hypothesis->count, borders[] = {0, 1, count, count + 1};
    int32_t hesitant = 0, peak = 0;
    features_q8[0] = 256;
    for (size_t zone = 0; zone < 3; zone++) { /* before the words, among them, and after them */
        const leftover part = leftover_in(evidence, borders[zone], borders[zone + 1]);
        features_q8[1 + 2 * zone] = soft_q8(frames_of(evidence, part.loud), 15);
        features_q8[2 + 2 * zone] = soft_q8(frames_of(evidence, part.near), 15);
        hesitant += part.hesitant;
        peak = dvx_max(peak, part.peak);
    }
    features_q8[7] = soft_q8(frames_before(evidence, 0), 10);
    features_q8[8] = soft_q8(frames_after(evidence, count - 1), 10);
    features_q8[9] = 8 * dvx_clamp(peak - evidence->level + 32, 0, 40);
    features_q8[10] = soft_q8(frames_of(evidence, hesitant), 15);
    features_q8[11] = soft_q8(evidence->faint_frames, 50);
    features_q8[12] = soft_q8(evidence->whole.steps * evidence->tables->stride, 60);
    features_q8[13] = nats_q8(evidence->whole.loop_q3, evidence->whole.steps);
}

/* How far the level falls below the words' after the middle of the first word. Steady noise has little contrast. */
static int32_t contrast_q8(const dvx_evidence *evidence)
{
    const dvx_aligned_word *first = evidence->hypothesis->words;
    int32_t lowest = 255;
    const int32_t start = dvx_max(first->first_step + first->steps / 2, evidence->oldest);
    for (int32_t step = start; step < evidence->hypothesis->steps; step++)
        lowest = dvx_min(lowest, step_in(evidence, step)->level);
    return evidence->level ? soft_q8(dvx_max(evidence->level - lowest, 0), 16) : 256;
}

void dvx_sentence_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    int32_t branching_q3 = 0;
    for (size_t i = 0; i < hypothesis->count; i++)
        branching_q3 += dvx_branching_q3(dvx_traits(evidence->tables, hypothesis->words[i].label));
    int32_t *next_q8 = span_features(evidence->tables, &evidence->whole, features_q8);
    *next_q8++ = soft_q8(hypothesis->margin_q3, 32);
    *next_q8++ = contrast_q8(evidence);
    *next_q8++ = soft_q8((int32_t)hypothesis->count, 3);
    *next_q8++ = soft_q8(branching_q3, 2 * evidence->whole.phones + 1);
    *next_q8 = soft_q8(evidence->faint_frames, 50);
}

void dvx_wake_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    const int32_t span = pause_start(hypothesis, hypothesis->count) - hypothesis->words->first_step;
    int32_t mismatch_q8 = 0, acoustic_q8 = 0;
    for (const dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        mismatch_q8 = dvx_max(mismatch_q8, soft_q8(word->mismatch, 64));
        acoustic_q8 = dvx_max(acoustic_q8, nats_q8(word->acoustic_q3, word->steps + 1));
    }
    int32_t *next_q8 = span_features(evidence->tables, &evidence->whole, features_q8);
    *next_q8++ = mismatch_q8;
    *next_q8++ = acoustic_q8;
    *next_q8++ = soft_q8((span - evidence->whole.steps) * evidence->tables->stride, 20);
    *next_q8++ = soft_q8(frames_of(evidence, leftover_in(evidence, 1, hypothesis->count).near), 10);
    *next_q8++ = soft_q8(frames_before(evidence, 0), 10);
    *next_q8 = contrast_q8(evidence);
}
