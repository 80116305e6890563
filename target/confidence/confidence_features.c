#include "confidence_features.h"

#include "labels.h"

#define SPEECH_FEATURE 6 /* the place of the share of speech among a word's features */

void dvx_word_features(const dvx_evidence *evidence, size_t place, int32_t *features_q8)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    const dvx_aligned_word *word = &hypothesis->words[place];
    const dvx_span *whole = &evidence->whole;
    const uint32_t traits = dvx_traits(evidence->tables, word->label);
    const int32_t other_steps = whole->steps - word->steps;
    dvx_span part = {0};
    dvx_add_word(&part, evidence->tables, word);
    int32_t *next_q8 = dvx_span_features(evidence->tables, &part, features_q8);
    *next_q8++ = dvx_soft_q8(word->mismatch, 64);
    *next_q8++ = dvx_soft_q8(word->margin_q3, 32);
    *next_q8++ = word->level ? 8 * dvx_clamp(evidence->level - word->level, 0, 64) : 0;
    *next_q8++ = dvx_soft_q8(dvx_frames_before(evidence, place) + dvx_frames_after(evidence, place), 10);
    *next_q8++ = dvx_others_nats_q8(evidence, whole->acoustic_q3 - word->acoustic_q3, other_steps);
    *next_q8++ = dvx_soft_q8(other_steps * evidence->tables->stride, 60);
    *next_q8++ = 8 * dvx_branching_q3(traits);
    *next_q8++ = dvx_is_function_word(traits) ? -256 : dvx_homophone_id(traits) ? 256 : 0;
    *next_q8++ = dvx_soft_q8(evidence->faint_frames, 50);
    *next_q8++ = dvx_soft_q8(dvx_frames_joined(evidence, place), 10);
    *next_q8++ = place ? dvx_soft_q8(word[-1].mismatch, 64) : 0;
    *next_q8++ = place + 1u < hypothesis->count ? dvx_soft_q8(word[1].mismatch, 64) : 0;
    *next_q8++ = dvx_others_nats_q8(evidence, whole->loop_q3 - word->loop_q3, other_steps);
    *next_q8 = dvx_nats_q8(2 * (whole->phone_sum_q2 - part.phone_sum_q2 + DVX_PRIOR_PHONES * DVX_TYPICAL_PHONE_Q2),
                       whole->phones - part.phones + DVX_PRIOR_PHONES);
}

void dvx_leftover_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    const size_t count = evidence->hypothesis->count, borders[] = {0, 1, count, count + 1u};
    int32_t hesitant = 0, peak = 0;
    features_q8[0] = 256;
    for (size_t zone = 0; zone < 3u; zone++) { /* before the words, among them, and after them */
        const dvx_leftover part = dvx_leftover_in(evidence, borders[zone], borders[zone + 1u]);
        features_q8[1u + 2u * zone] = dvx_soft_q8(dvx_frames_of(evidence, part.loud), 15);
        features_q8[2u + 2u * zone] = dvx_soft_q8(dvx_frames_of(evidence, part.near), 15);
        hesitant += part.hesitant;
        peak = dvx_max(peak, part.peak);
    }
    features_q8[7] = dvx_soft_q8(dvx_frames_before(evidence, 0), 10);
    features_q8[8] = dvx_soft_q8(dvx_frames_after(evidence, count - 1u), 10);
    features_q8[9] = 8 * dvx_clamp(peak - evidence->level + 32, 0, 40);
    features_q8[10] = dvx_soft_q8(dvx_frames_of(evidence, hesitant), 15);
    features_q8[11] = dvx_soft_q8(evidence->faint_frames, 50);
    features_q8[12] = dvx_soft_q8(evidence->whole.steps * evidence->tables->stride, 60);
    features_q8[13] = dvx_nats_q8(evidence->whole.loop_q3, evidence->whole.steps);
}

static int32_t signed_soft_q8(int32_t margin_q3)
{
    return margin_q3 < 0 ? -dvx_soft_q8(-margin_q3, 48) : dvx_soft_q8(margin_q3, 48);
}

/* From -1 to 1, which is also the value for no competitor. */
static int32_t margin_q8(dvx_margin margin)
{
    return margin.node ? signed_soft_q8(margin.q3) : 256;
}

static int32_t margin_over_others_q3(const dvx_competitor_margins *margins)
{
    return margins->near.node ? dvx_min(margins->common.q3, margins->near.q3) : margins->common.q3;
}

int32_t dvx_not_opposite(const dvx_tables *tables, const dvx_competitor_margins *margins)
{
    if (!margins->opposite.node) {
        return 1000;
    }
    int32_t margin_q3 = margins->opposite.q3;
    if (margins->common.node != 0) {
        margin_q3 = dvx_min(margin_q3, margin_over_others_q3(margins) + DVX_OPPOSITE_ALLOWANCE_Q3);
    }
    return dvx_logistic(tables, 256 * DVX_OPPOSITE_WEIGHT * signed_soft_q8(margin_q3));
}

int32_t dvx_spoken(const int32_t *features_q8)
{
    return 1000 * dvx_min(features_q8[SPEECH_FEATURE], DVX_LEAST_SPEECH_Q8) / DVX_LEAST_SPEECH_Q8;
}

int32_t dvx_no_tie(const dvx_tables *tables, int32_t margin_q3)
{
    return dvx_logistic(tables, 256 * (DVX_TIE_WEIGHT_Q5 * margin_q3 - DVX_TIE_OFFSET_Q8));
}

void dvx_competitor_features(const dvx_competitor_margins *margins, int32_t *features_q8)
{
    features_q8[0] = margins->common.node ? 256 : 0;
    features_q8[1] = margins->common.node ? margin_q8(margins->common) : 0;
    features_q8[2] = margin_q8(margins->near);
    features_q8[3] = margin_q8(margins->opposite);
    features_q8[4] = margin_over_others_q3(margins);
}

void dvx_sentence_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    dvx_leftover_features(evidence, features_q8);
    features_q8[DVX_LEFTOVER_FEATURES] = evidence->hypothesis->margin_q3;
    features_q8[DVX_LEFTOVER_FEATURES + 1] = dvx_contrast_q8(evidence);
}

void dvx_wake_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    const int32_t span = dvx_pause_start(hypothesis, hypothesis->count) - hypothesis->words->first_step;
    int32_t mismatch_q8 = 0, acoustic_q8 = 0;
    for (const dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        mismatch_q8 = dvx_max(mismatch_q8, dvx_soft_q8(word->mismatch, 64));
        acoustic_q8 = dvx_max(acoustic_q8, dvx_nats_q8(word->acoustic_q3, word->steps + 1));
    }
    int32_t *next_q8 = dvx_span_features(evidence->tables, &evidence->whole, features_q8);
    *next_q8++ = mismatch_q8;
    *next_q8++ = acoustic_q8;
    *next_q8++ = dvx_soft_q8((span - evidence->whole.steps) * evidence->tables->stride, 20);
    *next_q8++ = dvx_soft_q8(dvx_frames_of(evidence, dvx_leftover_in(evidence, 1, hypothesis->count).near), 10);
    *next_q8++ = dvx_soft_q8(dvx_frames_before(evidence, 0), 10);
    *next_q8 = dvx_contrast_q8(evidence);
}
