#include "product.h"

#include "confidence_features.h"
#include "labels.h"
#include "mlp.h"

#define ALL_WORD_FEATURES (DVX_WORD_FEATURES + DVX_COMPETITOR_FEATURES)

static int32_t times_q16(int32_t product_q16, int32_t thousandths)
{
    return (product_q16 * thousandths + 500) / 1000;
}

dvx_confidence dvx_product_command(const dvx_tables *tables, const dvx_step_log *log,
                                   const dvx_competitors *competitors, dvx_hypothesis *hypothesis,
                                   const dvx_trace *trace)
{
    const dvx_evidence evidence = dvx_gather_evidence(tables, log, hypothesis);
    int32_t features_q8[ALL_WORD_FEATURES], product_q16 = 1 << 16, weighted_q8 = 0;
    bool has_carrier = false, has_credible_carrier = false;
    for (size_t place = 0; place < hypothesis->count; place++) {
        dvx_aligned_word *word = &hypothesis->words[place];
        const uint32_t traits = dvx_traits(tables, word->label);
        const bool is_long = dvx_phones(traits) > DVX_FUNCTION_WORD_PHONES;
        const bool is_factor = is_long || (dvx_homophone_id(traits) && !dvx_is_function_word(traits));
        const bool is_carrier = is_long && !dvx_homophone_id(traits);
        dvx_competitor_margins margins = {.common = {.node = 0}};
        if (competitors && is_factor) {
            margins = dvx_rescore(competitors, tables, log, hypothesis, place);
        }
        dvx_show(trace, DVX_STAGE_COMPETITORS, &margins, sizeof margins / sizeof(int32_t), -4);
        dvx_word_features(&evidence, place, features_q8);
        dvx_competitor_features(&margins, features_q8 + DVX_WORD_FEATURES);
        const int32_t word_q8 = dvx_mlp_logit_q8(tables, tables->word_mlp_q8, tables->word_mlp_q8_count, features_q8,
                                                 ALL_WORD_FEATURES, trace);
        const int32_t spoken = is_long ? 1000 : dvx_spoken(features_q8);
        const int32_t fixed_factor = dvx_not_opposite(tables, &margins) * spoken / 1000;
        const int32_t probability = dvx_logistic(tables, 256 * word_q8) * fixed_factor / 1000;
        product_q16 = is_factor ? times_q16(product_q16, probability) : product_q16;
        /* The sentence has the factor of its score margin once. The word that a margin is charged to shows it too. */
        word->confidence = (int16_t)(probability * dvx_no_tie(tables, word->margin_q3) / 1000);
        has_carrier |= is_carrier;
        has_credible_carrier |= is_carrier && word_q8 >= 0;
        weighted_q8 += word_q8 * word->steps;
    }
    product_q16 = times_q16(product_q16, dvx_no_tie(tables, hypothesis->margin_q3));
    dvx_sentence_features(&evidence, features_q8);
    const int32_t nothing_left_q8 = dvx_mlp_logit_q8(tables, tables->sentence_mlp_q8, tables->sentence_mlp_q8_count,
                                                     features_q8, DVX_SENTENCE_FEATURES, trace);
    const int32_t nothing_left = dvx_logistic(tables, 256 * nothing_left_q8);
    return (dvx_confidence){
        .sentence = product_q16 * nothing_left >> 16,
        .nothing_left = nothing_left,
        .wake_phrase = 1000,
        .level = evidence.level,
        .promising = nothing_left_q8 >= -DVX_PROMISING_SLACK_Q8 && weighted_q8 >= 0,
        .slots_only = has_carrier && !has_credible_carrier,
        .hum = dvx_is_hum(&evidence),
    };
}

bool dvx_product_is_sound(const dvx_tables *t)
{
    return dvx_is_mlp(t->word_mlp_q8_count, ALL_WORD_FEATURES) &&
           dvx_is_mlp(t->sentence_mlp_q8_count, DVX_SENTENCE_FEATURES);
}
