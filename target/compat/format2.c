#include "format2.h"

#include "confidence_features.h"
#include "labels.h"
#include "mlp.h"

#define SENTENCE_FEATURES 19
#define NO_CARRIER INT32_MIN

/* All but the last four, which come from the other MLPs' outputs. */
static void sentence_features(const dvx_evidence *evidence, int32_t *features_q8)
{
    const dvx_hypothesis *hypothesis = evidence->hypothesis;
    int32_t branching_q3 = 0;
    for (size_t i = 0; i < hypothesis->count; i++) {
        branching_q3 += dvx_branching_q3(dvx_traits(evidence->tables, hypothesis->words[i].label));
    }
    int32_t *next_q8 = dvx_span_features(evidence->tables, &evidence->whole, features_q8);
    *next_q8++ = dvx_soft_q8(hypothesis->margin_q3, 32);
    *next_q8++ = dvx_contrast_q8(evidence);
    *next_q8++ = dvx_soft_q8((int32_t)hypothesis->count, 3);
    *next_q8++ = dvx_soft_q8(branching_q3, 2 * evidence->whole.phones + 1);
    *next_q8 = dvx_soft_q8(evidence->faint_frames, 50);
}

#define RUN(mlp, features) dvx_mlp_logit_q8(tables, tables->mlp##_q8, tables->mlp##_q8_count, features_q8, features, trace)

/* The sentence's confidence is the least of four: the sentence MLP's, the leftover MLP's, the weakest semantically
 * relevant word's, and the best carrier word's. The last keeps a name alone from passing for a call. */
dvx_confidence dvx_format2_command(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                               const dvx_trace *trace)
{
    const dvx_evidence evidence = dvx_gather_evidence(tables, log, hypothesis);
    int32_t features_q8[DVX_WORD_FEATURES];
    int32_t relevant_q8 = DVX_MOST_LOGIT_Q8, other_q8 = DVX_MOST_LOGIT_Q8, carrier_q8 = NO_CARRIER;
    int32_t expected_errors = 0, weighted_q8 = 0;
    for (size_t place = 0; place < hypothesis->count; place++) {
        dvx_aligned_word *word = &hypothesis->words[place];
        const uint32_t traits = dvx_traits(tables, word->label);
        int32_t *weakest_q8 = dvx_homophone_id(traits) ? &relevant_q8 : &other_q8;
        dvx_word_features(&evidence, place, features_q8);
        const int32_t word_q8 = RUN(word_mlp, DVX_WORD_FEATURES);
        word->confidence = (int16_t)dvx_logistic(tables, 256 * word_q8);
        *weakest_q8 = dvx_min(*weakest_q8, word_q8);
        if (!dvx_homophone_id(traits) && dvx_phones(traits) > DVX_FUNCTION_WORD_PHONES) {
            carrier_q8 = dvx_max(carrier_q8, word_q8);
        }
        expected_errors += 1000 - word->confidence;
        weighted_q8 += word_q8 * word->steps;
    }
    carrier_q8 = carrier_q8 == NO_CARRIER ? DVX_MOST_LOGIT_Q8 : carrier_q8;
    dvx_leftover_features(&evidence, features_q8);
    const int32_t nothing_left_q8 = RUN(leftover_mlp, DVX_LEFTOVER_FEATURES);

    sentence_features(&evidence, features_q8);
    features_q8[SENTENCE_FEATURES - 4] = relevant_q8;
    features_q8[SENTENCE_FEATURES - 3] = other_q8;
    features_q8[SENTENCE_FEATURES - 2] = dvx_ratio_q8(expected_errors, expected_errors + 1000);
    features_q8[SENTENCE_FEATURES - 1] = nothing_left_q8;
    const int32_t sentence_q8 = RUN(sentence_mlp, SENTENCE_FEATURES);
    const int32_t least_q8 = dvx_min(dvx_min(sentence_q8, nothing_left_q8), dvx_min(relevant_q8, carrier_q8));
    return (dvx_confidence){
        .sentence = dvx_logistic(tables, 256 * least_q8),
        .nothing_left = dvx_logistic(tables, 256 * nothing_left_q8),
        .wake_phrase = 1000,
        .level = evidence.level,
        .promising = nothing_left_q8 >= 0 && weighted_q8 >= 0,
        .slots_only = carrier_q8 < 0,
        .hum = dvx_is_hum(&evidence),
    };
}

bool dvx_format2_is_sound(const dvx_tables *t)
{
    return dvx_is_mlp(t->word_mlp_q8_count, DVX_WORD_FEATURES) &&
           dvx_is_mlp(t->leftover_mlp_q8_count, DVX_LEFTOVER_FEATURES) &&
           dvx_is_mlp(t->sentence_mlp_q8_count, SENTENCE_FEATURES);
}
