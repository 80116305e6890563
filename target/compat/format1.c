#include "format1.h"

#include "labels.h"
#include "logistic.h"

#define WORD_FEATURES 4
#define SENTENCE_FEATURES 6

/* The features: the constant 1, shortness, the acoustic cost per step in nats, and the share of the steps that are
 * speech. */
static void span_features(const dvx_tables *tables, const dvx_aligned_word *word, int32_t *features_q8)
{
    features_q8[0] = 256;
    features_q8[1] = dvx_ratio_q8(10, word->steps + 10);
    features_q8[2] = dvx_ratio_q8(word->acoustic_q3, 8 * (word->steps + 2));
    features_q8[3] = dvx_ratio_q8(word->speech, tables->speech_span_q3 * (word->steps + 2));
}

static int32_t word_confidence(const dvx_tables *tables, const dvx_aligned_word *word)
{
    int32_t features_q8[WORD_FEATURES];
    span_features(tables, word, features_q8);
    return dvx_logistic(tables, dvx_weighted_sum(tables->word_weights_q8, features_q8, WORD_FEATURES));
}

/* It uses the features of all words together, the worst word's cost per step, and the share of the speech that lies in
 * pauses. */
static int32_t sentence_confidence(const dvx_tables *tables, const dvx_aligned_word *words, size_t count,
                                   int32_t pause_speech)
{
    int32_t features_q8[SENTENCE_FEATURES], worst_q8 = 0;
    dvx_aligned_word whole = {0};
    if (!count) {
        return 0;
    }
    for (const dvx_aligned_word *word = words; word < words + count; word++) {
        whole.steps += word->steps;
        whole.acoustic_q3 += word->acoustic_q3;
        whole.speech += word->speech;
        worst_q8 = dvx_max(worst_q8, dvx_ratio_q8(word->acoustic_q3, 8 * (word->steps + 4)));
    }
    span_features(tables, &whole, features_q8);
    features_q8[4] = worst_q8;
    features_q8[5] = dvx_ratio_q8(pause_speech, whole.speech + pause_speech + 3 * tables->speech_span_q3);
    return dvx_logistic(tables, dvx_weighted_sum(tables->sentence_weights_q8, features_q8, SENTENCE_FEATURES));
}

/* Takes the words of an inline wake phrase off the front of the hypothesis, and returns their confidence. */
static int32_t split_off_wake_phrase(const dvx_tables *tables, dvx_hypothesis *hypothesis)
{
    const dvx_aligned_word *const first = hypothesis->words;
    while (hypothesis->count &&
           dvx_find_mark(tables, hypothesis->words->label, DVX_MARK_WAKE) == tables->mark_kinds_count) {
        hypothesis->words++;
        hypothesis->count--;
    }
    hypothesis->lead_speech = 0;
    return sentence_confidence(tables, first, (size_t)(hypothesis->words - first), 0);
}

dvx_confidence dvx_format1_command(const dvx_tables *tables, dvx_hypothesis *hypothesis)
{
    const int32_t wake_phrase = tables->has_wake_phrase ? split_off_wake_phrase(tables, hypothesis) : 1000;
    int32_t pause_speech = hypothesis->lead_speech;
    for (dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        word->confidence = (int16_t)word_confidence(tables, word);
        pause_speech += word->pause_speech;
    }
    return (dvx_confidence){
        .sentence =
            dvx_min(sentence_confidence(tables, hypothesis->words, hypothesis->count, pause_speech), wake_phrase),
        .nothing_left = 1000,
        .wake_phrase = wake_phrase,
        .promising = hypothesis->count > 0u,
    };
}

dvx_confidence dvx_format1_wake_phrase(const dvx_tables *tables, const dvx_hypothesis *hypothesis)
{
    return (dvx_confidence){.sentence = sentence_confidence(tables, hypothesis->words, hypothesis->count, 0)};
}

bool dvx_format1_is_sound(const dvx_tables *t)
{
    return t->word_weights_q8_count == WORD_FEATURES && t->sentence_weights_q8_count == SENTENCE_FEATURES &&
           !t->level_costs_q3_count && !t->label_traits_count && !t->loop_phones &&
           !(t->has_wake_phrase && t->wake_start);
}

dvx_filler dvx_format1_filler(const dvx_tables *tables, const dvx_step *step)
{
    const int32_t lead_q3 = tables->has_wake_phrase ? tables->lead_filler_q3 : tables->filler_q3;
    return (dvx_filler){
        .lead_q3 = (uint8_t)dvx_min(step->pause_q3, lead_q3),
        .pause_q3 = (uint8_t)dvx_min(step->pause_q3, tables->filler_q3),
        .speech = (uint8_t)dvx_speech_of(tables, step),
    };
}

int32_t dvx_format1_overdue_ms(const dvx_tables *tables, const dvx_search *search, int32_t last_speech,
                               int32_t trailing_silence_ms)
{
    const int32_t step_ms = 10 * tables->stride;
    if (!dvx_has_begun(search)) {
        return (search->steps - last_speech) * step_ms - DVX_IDLE_MS;
    }
    const dvx_record *word = dvx_last_record(search);
    const int32_t silent_steps = search->steps - word->step - (search->speech - word->speech) / tables->speech_span_q3;
    return silent_steps * step_ms - trailing_silence_ms;
}
