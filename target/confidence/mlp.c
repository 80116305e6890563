#include "mlp.h"

#include "confidence_features.h"
#include "labels.h"
#include "logistic.h"

#define MOST_LOGIT_Q8 2047
#define NO_CARRIER INT32_MIN

/* Each hidden unit has a weight per feature. The output has one per unit, and a bias. */
static bool is_mlp(size_t weights, size_t features)
{
    return weights % (features + 1) == 1 && weights < 4096;
}

static int32_t logit_q8(const dvx_tables *tables, const int16_t *weights_q8, size_t weights, const int32_t *features_q8,
                        size_t features, const dvx_trace *trace)
{
    const size_t units = weights / (features + 1);
    const int16_t *output_q8 = weights_q8 + units * features;
    int64_t sum_q18 = 1024 * (int64_t)output_q8[units];
    dvx_show(trace, DVX_STAGE_VERDICT, features_q8, features, -4);
    for (size_t unit = 0; unit < units; unit++) /* a unit's thousandths are taken as Q10 */
        sum_q18 += output_q8[unit] *
                   dvx_logistic(tables, dvx_weighted_sum(weights_q8 + unit * features, features_q8, features));
    return dvx_clamp((int32_t)(sum_q18 >> 10), -MOST_LOGIT_Q8, MOST_LOGIT_Q8);
}

#define RUN(mlp, features) logit_q8(tables, tables->mlp##_q8, tables->mlp##_q8_count, features_q8, features, trace)

/* The sentence's confidence is the least of four: the sentence MLP's, the leftover MLP's, the weakest semantically
 * relevant word's, and the best carrier word's. The last keeps a name alone from passing for a call. */
dvx_confidence dvx_mlp_command(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                               const dvx_trace *trace)
{
    const dvx_evidence evidence = dvx_gather_evidence(tables, log, hypothesis);
    int32_t features_q8[DVX_WORD_FEATURES];
    int32_t relevant_q8 = MOST_LOGIT_Q8, other_q8 = MOST_LOGIT_Q8, carrier_q8 = NO_CARRIER;
    int32_t expected_errors = 0, weighted_q8 = 0;
    for (size_t place = 0; place < hypothesis->count; place++) {
        dvx_aligned_word *word = &hypothesis->words[place];
        const uint32_t traits = dvx_traits(tables, word->label);
        int32_t *weakest_q8 = dvx_homophone_id(traits) ? &relevant_q8 : &other_q8;
        dvx_word_features(&evidence, place, features_q8);
        const int32_t word_q8 = RUN(word_mlp, DVX_WORD_FEATURES);
        word->confidence = (int16_t)dvx_logistic(tables, 256 * word_q8);
        *weakest_q8 = dvx_min(*weakest_q8, word_q8);
        if (!dvx_homophone_id(traits) && dvx_phones(traits) > DVX_FUNCTION_WORD_PHONES)
            carrier_q8 = dvx_max(carrier_q8, word_q8);
        expected_errors += 1000 - word->confidence;
        weighted_q8 += word_q8 * word->steps;
    }
    carrier_q8 = carrier_q8 == NO_CARRIER ? MOST_LOGIT_Q8 : carrier_q8;
    dvx_leftover_features(&evidence, features_q8);
    const int32_t nothing_left_q8 = RUN(leftover_mlp, DVX_LEFTOVER_FEATURES);

    dvx_sentence_features(&evidence, features_q8);
    features_q8[DVX_SENTENCE_FEATURES - 4] = relevant_q8;
    features_q8[DVX_SENTENCE_FEATURES - 3] = other_q8;
    features_q8[DVX_SENTENCE_FEATURES - 2] = dvx_ratio_q8(expected_errors, expected_errors + 1000);
    features_q8[DVX_SENTENCE_FEATURES - 1] = nothing_left_q8;
    const int32_t sentence_q8 = RUN(sentence_mlp, DVX_SENTENCE_FEATURES);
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

dvx_confidence dvx_mlp_wake_phrase(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                                   const dvx_trace *trace)
{
    const dvx_evidence evidence = dvx_gather_evidence(tables, log, hypothesis);
    int32_t features_q8[DVX_WAKE_FEATURES];
    dvx_wake_features(&evidence, features_q8);
    const int32_t phrase_q8 = RUN(wake_mlp, DVX_WAKE_FEATURES);
    return (dvx_confidence){.sentence = dvx_logistic(tables, 256 * phrase_q8), .level = evidence.level};
}

bool dvx_mlp_is_sound(const dvx_tables *t)
{
    return is_mlp(t->word_mlp_q8_count, DVX_WORD_FEATURES) && is_mlp(t->leftover_mlp_q8_count, DVX_LEFTOVER_FEATURES) &&
           is_mlp(t->sentence_mlp_q8_count, DVX_SENTENCE_FEATURES) && is_mlp(t->wake_mlp_q8_count, DVX_WAKE_FEATURES) &&
           t->loop_phones && t->level_costs_q3_count == DVX_BANDS && t->label_traits_count == t->label_words_count;
}
