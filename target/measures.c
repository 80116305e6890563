#include "measures.h"

#include "confidence.h"
#include "traits.h"

/* How far a step's envelope lies below the sentence's level. */
#define AS_LOUD 5
#define NEARLY_AS_LOUD 15
#define EDGE_FRAMES 36 /* of a pause, next to a word */
#define HELD_FRAMES 9  /* of one phone count as speech; the rest is a drawl */
#define HUM_FRAMES 60
#define HUM_RIPPLE 2
#define USUAL_STEPS 4
#define USUAL_PHONES 2
#define USUAL_ABSENCE_Q2 3

/* The speech in some steps of a pause, in the tables' speech_span_q3 per step. */
typedef struct {
    int32_t loud, near, faint; /* `near` includes `loud`; neither has hesitations and drawls */
    int32_t hesitant;
    int32_t peak; /* the level of the loudest */
} stray;

/* From 0 towards 1, and a half at `half`. */
static int32_t soft_q8(int32_t value, int32_t half)
{
    return dvx_ratio_q8(value, value + half);
}

static int32_t nats_q8(int32_t sum_q3, int32_t steps)
{
    return dvx_ratio_q8(sum_q3, 8 * steps);
}

/* What a step of speech costs the right word, or the loop. */
static int32_t usual_q3(const dvx_tables *tables)
{
    return 2 * tables->filler_q3 / 5;
}

static const dvx_heard *heard_in(const dvx_evidence *evidence, int32_t step)
{
    return dvx_heard_at(evidence->foreground, evidence->reading->steps - 1 - step);
}

static int32_t frames_of(const dvx_evidence *evidence, int32_t speech)
{
    return speech * evidence->tables->stride / evidence->tables->speech_span_q3;
}

static void add_stray(stray *sum, const dvx_evidence *evidence, int32_t first, int32_t end)
{
    const dvx_tables *tables = evidence->tables;
    int32_t held = 0, phone = -1;
    for (int32_t step = dvx_max(first, evidence->oldest); step < end; step++) {
        const dvx_heard *heard = heard_in(evidence, step);
        const int32_t speech = dvx_speech_of(tables, heard), below = evidence->level - heard->envelope;
        held = heard->phone == phone ? held + tables->stride : tables->stride;
        phone = heard->phone;
        if (below > NEARLY_AS_LOUD) {
            sum->faint += speech;
        } else if (phone <= tables->hesitation_phones || held > HELD_FRAMES) {
            sum->hesitant += speech;
        } else {
            sum->near += speech;
            sum->loud += below <= AS_LOUD ? speech : 0;
            sum->peak = 2 * speech > tables->speech_span_q3 ? dvx_max(sum->peak, heard->level) : sum->peak;
        }
    }
}

/* The pause before word `place`, which may be one past the last. */
static int32_t pause_start(const dvx_reading *reading, size_t place)
{
    return place ? reading->words[place - 1].first_step + reading->words[place - 1].steps : 0;
}

static int32_t pause_end(const dvx_reading *reading, size_t place)
{
    return place < reading->count ? reading->words[place].first_step : reading->steps;
}

/* Of a pause that began too long ago, all that the search took for the foreground's speech counts as loud. */
static stray stray_in(const dvx_evidence *evidence, size_t first_pause, size_t end_pause)
{
    const dvx_reading *reading = evidence->reading;
    stray sum = {0, 0, 0, 0, 0};
    for (size_t place = first_pause; place < end_pause; place++) {
        if (pause_start(reading, place) >= evidence->oldest) {
            add_stray(&sum, evidence, pause_start(reading, place), pause_end(reading, place));
        } else {
            const int32_t speech = place ? reading->words[place - 1].stray_speech : reading->lead_speech;
            sum.near += speech;
            sum.loud += speech;
        }
    }
    return sum;
}

static int32_t frames_before(const dvx_evidence *evidence, size_t place)
{
    const int32_t end = pause_end(evidence->reading, place), reach = EDGE_FRAMES / evidence->tables->stride;
    stray sum = {0, 0, 0, 0, 0};
    add_stray(&sum, evidence, dvx_max(pause_start(evidence->reading, place), end - reach), end);
    return frames_of(evidence, sum.near);
}

static int32_t frames_after(const dvx_evidence *evidence, size_t place)
{
    const int32_t start = pause_start(evidence->reading, place + 1), reach = EDGE_FRAMES / evidence->tables->stride;
    stray sum = {0, 0, 0, 0, 0};
    add_stray(&sum, evidence, start, dvx_min(pause_end(evidence->reading, place + 1), start + reach));
    return frames_of(evidence, sum.near);
}

/* Of the speech that runs on from a word with no break, as when the word is part of a longer one. */
static int32_t frames_joined(const dvx_evidence *evidence, int32_t first, int32_t end, int32_t direction)
{
    int32_t frames = 0;
    for (int32_t step = first; step != end && step >= evidence->oldest && frames < EDGE_FRAMES; step += direction) {
        const dvx_heard *heard = heard_in(evidence, step);
        if (2 * dvx_speech_of(evidence->tables, heard) <= evidence->tables->speech_span_q3 ||
            evidence->level - heard->envelope > NEARLY_AS_LOUD)
            break;
        frames += evidence->tables->stride;
    }
    return frames;
}

static void add_word(dvx_stretch *sum, const dvx_tables *tables, const dvx_spoken *word)
{
    sum->steps += word->steps;
    sum->phones += dvx_phones(dvx_traits(tables, word->label));
    sum->deficit += word->deficit;
    sum->loop_q3 += word->loop_q3;
    sum->speech += word->speech;
    sum->absences_q2 += word->absences_q2;
    sum->worst_absence_q3 = dvx_max(sum->worst_absence_q3, word->worst_absence_q3);
}

dvx_evidence dvx_gather(const dvx_tables *tables, const dvx_foreground *foreground, dvx_reading *reading)
{
    dvx_evidence sum = {tables, foreground, reading, dvx_max(reading->steps - foreground->step_room, 0), {0}, 0, 0};
    int32_t remembered = 0;
    for (dvx_spoken *word = reading->words; word < reading->words + reading->count; word++) {
        const bool forgotten = word->first_step < sum.oldest;
        word->level = 0;
        word->loop_q3 = forgotten ? usual_q3(tables) * word->steps : 0;
        for (int32_t step = word->first_step; !forgotten && step < word->first_step + word->steps; step++) {
            word->level = (uint8_t)dvx_max(word->level, heard_in(&sum, step)->level);
            word->loop_q3 += heard_in(&sum, step)->loop_q3;
        }
        remembered += forgotten ? 0 : word->steps;
        sum.level += word->level * word->steps;
        add_word(&sum.whole, tables, word);
    }
    sum.level /= dvx_max(remembered, 1);
    sum.faint_frames = frames_of(&sum, stray_in(&sum, 0, reading->count + 1).faint);
    return sum;
}

bool dvx_is_hum(const dvx_evidence *evidence)
{
    /* One that is there from the first step has probably been going on, so half the time will do. */
    int32_t frames = HUM_FRAMES / 2, plateau = heard_in(evidence, evidence->oldest)->level;
    for (int32_t step = evidence->oldest; step < evidence->reading->steps && frames < HUM_FRAMES; step++) {
        const int32_t level = heard_in(evidence, step)->level;
        if (level > plateau + HUM_RIPPLE || level < plateau - HUM_RIPPLE) {
            plateau = level;
            frames = 0;
        }
        frames += evidence->level && plateau >= evidence->level - AS_LOUD ? evidence->tables->stride : 0;
    }
    return frames >= HUM_FRAMES;
}

/* The measures that a word, a sentence and a wake phrase share. Returns where the next one goes. */
static int32_t *measure_stretch(const dvx_tables *tables, const dvx_stretch *stretch, int32_t *next_q8)
{
    const int32_t frames = stretch->steps * tables->stride;
    *next_q8++ = 256;
    *next_q8++ = soft_q8(frames, 40);
    *next_q8++ = soft_q8(stretch->phones, 5);
    *next_q8++ = soft_q8(frames, 8 * stretch->phones + 1);
    *next_q8++ = nats_q8(stretch->deficit, stretch->steps);
    *next_q8++ = nats_q8(stretch->loop_q3, stretch->steps);
    *next_q8++ = dvx_ratio_q8(stretch->speech, tables->speech_span_q3 * stretch->steps);
    *next_q8++ = 2 * dvx_clamp(stretch->deficit - stretch->loop_q3, -256, 512);
    *next_q8++ = nats_q8(2 * stretch->absences_q2, dvx_max(stretch->phones, 1));
    *next_q8++ = soft_q8(stretch->worst_absence_q3, 24);
    return next_q8;
}

/* How clear this voice is in this noise. A few usual steps stand in where there are no other words. */
static int32_t others_nats_q8(const dvx_evidence *evidence, int32_t sum_q3, int32_t steps)
{
    return nats_q8(sum_q3 + USUAL_STEPS * usual_q3(evidence->tables), steps + USUAL_STEPS);
}

void dvx_measure_word(const dvx_evidence *evidence, size_t place, int32_t *measures_q8)
{
    const dvx_reading *reading = evidence->reading;
    const dvx_spoken *word = &reading->words[place];
    const dvx_stretch *whole = &evidence->whole;
    const uint32_t traits = dvx_traits(evidence->tables, word->label);
    const int32_t other_steps = whole->steps - word->steps, end = word->first_step + word->steps;
    const int32_t joined = frames_joined(evidence, word->first_step - 1, pause_start(reading, place) - 1, -1) +
                           frames_joined(evidence, end, pause_end(reading, place + 1), 1);
    dvx_stretch own = {0};
    add_word(&own, evidence->tables, word);
    int32_t *next_q8 = measure_stretch(evidence->tables, &own, measures_q8);
    *next_q8++ = soft_q8(word->misfit, 64);
    *next_q8++ = soft_q8(word->margin_q3, 32);
    *next_q8++ = word->level ? 8 * dvx_clamp(evidence->level - word->level, 0, 64) : 0;
    *next_q8++ = soft_q8(frames_before(evidence, place) + frames_after(evidence, place), 10);
    *next_q8++ = others_nats_q8(evidence, whole->deficit - word->deficit, other_steps);
    *next_q8++ = soft_q8(other_steps * evidence->tables->stride, 60);
    *next_q8++ = 8 * dvx_rivals_q3(traits);
    *next_q8++ = dvx_sound(traits) ? 256 : 0;
    *next_q8++ = soft_q8(evidence->faint_frames, 50);
    *next_q8++ = soft_q8(joined, 10);
    *next_q8++ = place ? soft_q8(word[-1].misfit, 64) : 0;
    *next_q8++ = place + 1 < reading->count ? soft_q8(word[1].misfit, 64) : 0;
    *next_q8++ = others_nats_q8(evidence, whole->loop_q3 - word->loop_q3, other_steps);
    *next_q8 = nats_q8(2 * (whole->absences_q2 - own.absences_q2 + USUAL_PHONES * USUAL_ABSENCE_Q2),
                       whole->phones - own.phones + USUAL_PHONES);
}

void dvx_measure_leftover(const dvx_evidence *evidence, int32_t *measures_q8)
{
    const size_t count = evidence->reading->count, borders[] = {0, 1, count, count + 1};
    int32_t hesitant = 0, peak = 0;
    measures_q8[0] = 256;
    for (size_t zone = 0; zone < 3; zone++) { /* before the words, among them, and after them */
        const stray own = stray_in(evidence, borders[zone], borders[zone + 1]);
        measures_q8[1 + 2 * zone] = soft_q8(frames_of(evidence, own.loud), 15);
        measures_q8[2 + 2 * zone] = soft_q8(frames_of(evidence, own.near), 15);
        hesitant += own.hesitant;
        peak = dvx_max(peak, own.peak);
    }
    measures_q8[7] = soft_q8(frames_before(evidence, 0), 10);
    measures_q8[8] = soft_q8(frames_after(evidence, count - 1), 10);
    measures_q8[9] = 8 * dvx_clamp(peak - evidence->level + 32, 0, 40);
    measures_q8[10] = soft_q8(frames_of(evidence, hesitant), 15);
    measures_q8[11] = soft_q8(evidence->faint_frames, 50);
    measures_q8[12] = soft_q8(evidence->whole.steps * evidence->tables->stride, 60);
    measures_q8[13] = nats_q8(evidence->whole.loop_q3, evidence->whole.steps);
}

/* How far the level falls from the first word on. */
static int32_t contrast_q8(const dvx_evidence *evidence)
{
    const dvx_spoken *first = evidence->reading->words;
    int32_t lowest = 255;
    const int32_t start = dvx_max(first->first_step + first->steps / 2, evidence->oldest);
    for (int32_t step = start; step < evidence->reading->steps; step++)
        lowest = dvx_min(lowest, heard_in(evidence, step)->level);
    return evidence->level ? soft_q8(dvx_max(evidence->level - lowest, 0), 16) : 256;
}

void dvx_measure_sentence(const dvx_evidence *evidence, int32_t *measures_q8)
{
    const dvx_reading *reading = evidence->reading;
    int32_t rivals_q3 = 0;
    for (size_t i = 0; i < reading->count; i++)
        rivals_q3 += dvx_rivals_q3(dvx_traits(evidence->tables, reading->words[i].label));
    int32_t *next_q8 = measure_stretch(evidence->tables, &evidence->whole, measures_q8);
    *next_q8++ = soft_q8(reading->margin_q3, 32);
    *next_q8++ = contrast_q8(evidence);
    *next_q8++ = soft_q8((int32_t)reading->count, 3);
    *next_q8++ = soft_q8(rivals_q3, 2 * evidence->whole.phones + 1);
    *next_q8 = soft_q8(evidence->faint_frames, 50);
}

void dvx_measure_wake(const dvx_evidence *evidence, int32_t *measures_q8)
{
    const dvx_reading *reading = evidence->reading;
    const int32_t span = pause_start(reading, reading->count) - reading->words->first_step;
    int32_t misfit_q8 = 0, deficit_q8 = 0;
    for (const dvx_spoken *word = reading->words; word < reading->words + reading->count; word++) {
        misfit_q8 = dvx_max(misfit_q8, soft_q8(word->misfit, 64));
        deficit_q8 = dvx_max(deficit_q8, nats_q8(word->deficit, word->steps + 1));
    }
    int32_t *next_q8 = measure_stretch(evidence->tables, &evidence->whole, measures_q8);
    *next_q8++ = misfit_q8;
    *next_q8++ = deficit_q8;
    *next_q8++ = soft_q8((span - evidence->whole.steps) * evidence->tables->stride, 20);
    *next_q8++ = soft_q8(frames_of(evidence, stray_in(evidence, 1, reading->count).near), 10);
    *next_q8++ = soft_q8(frames_before(evidence, 0), 10);
    *next_q8 = contrast_q8(evidence);
}
