/* The one place that chooses between confidence models. To add one, extend `model` and `model_of`; the compiler then
 * points out each switch that lacks it. */
#include "confidence.h"

#include "confidence_features.h"
#include "format1.h"
#include "format2.h"
#include "mlp.h"
#include "product.h"

typedef enum { FORMAT_1, FORMAT_2, PRODUCT } model;

static const dvx_confidence no_words = {.nothing_left = 1000};

static model model_of(const dvx_tables *tables)
{
    return dvx_is_format1(tables) ? FORMAT_1 : dvx_is_format2(tables) ? FORMAT_2 : PRODUCT;
}

void dvx_estimator_place(dvx_estimator *estimator, const dvx_tables *tables, const dvx_step_log *log,
                         const dvx_mixtures *mixtures, dvx_arena *arena)
{
    estimator->words = dvx_take(arena, (size_t)tables->max_words, sizeof(dvx_aligned_word));
    estimator->log = log;
    dvx_competitors_place(&estimator->competitors, tables, mixtures, arena);
}

dvx_confidence dvx_estimate_command(const dvx_estimator *estimator, const dvx_tables *tables, const dvx_search *search,
                                    const dvx_path *path, bool rescore, dvx_hypothesis *hypothesis,
                                    const dvx_trace *trace)
{
    const dvx_competitors *const competitors = rescore ? &estimator->competitors : NULL;
    *hypothesis = dvx_trace_back(estimator->words, tables, search, path);
    if (hypothesis->count != 0u) {
        switch (model_of(tables)) {
        case FORMAT_1:
            return dvx_format1_command(tables, hypothesis);
        case FORMAT_2:
            return dvx_format2_command(tables, estimator->log, hypothesis, trace);
        case PRODUCT:
            return dvx_product_command(tables, estimator->log, competitors, hypothesis, trace);
        }
    }
    return no_words;
}

static dvx_confidence wake_phrase_by_mlp(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                                         const dvx_trace *trace)
{
    const dvx_evidence evidence = dvx_gather_evidence(tables, log, hypothesis);
    int32_t features_q8[DVX_WAKE_FEATURES];
    dvx_wake_features(&evidence, features_q8);
    const int32_t phrase_q8 =
        dvx_mlp_logit_q8(tables, tables->wake_mlp_q8, tables->wake_mlp_q8_count, features_q8, DVX_WAKE_FEATURES, trace);
    return (dvx_confidence){.sentence = dvx_logistic(tables, 256 * phrase_q8), .level = evidence.level};
}

dvx_confidence dvx_estimate_wake_phrase(const dvx_estimator *estimator, const dvx_tables *tables,
                                        const dvx_search *search, const dvx_path *path, dvx_hypothesis *hypothesis,
                                        const dvx_trace *trace)
{
    *hypothesis = dvx_trace_back(estimator->words, tables, search, path);
    if (hypothesis->count != 0u) {
        switch (model_of(tables)) {
        case FORMAT_1:
            return dvx_format1_wake_phrase(tables, hypothesis);
        case FORMAT_2:
        case PRODUCT:
            return wake_phrase_by_mlp(tables, estimator->log, hypothesis, trace);
        }
    }
    return no_words;
}

bool dvx_is_promising(const dvx_estimator *estimator, const dvx_tables *tables, const dvx_search *search)
{
    const dvx_trace untraced = {.call = NULL};
    const dvx_path leader = dvx_search_leader(search);
    dvx_hypothesis hypothesis;
    return dvx_estimate_command(estimator, tables, search, &leader, false, &hypothesis, &untraced).promising;
}

static bool evidence_is_sound(const dvx_tables *t)
{
    return t->loop_phones && t->level_costs_q3_count == DVX_BANDS && t->label_traits_count == t->label_words_count &&
           dvx_is_mlp(t->wake_mlp_q8_count, DVX_WAKE_FEATURES) && !dvx_has_inline_wake_phrase(t);
}

bool dvx_confidence_is_sound(const dvx_tables *tables)
{
    if (!dvx_competitors_are_sound(tables)) {
        return false;
    }
    switch (model_of(tables)) {
    case FORMAT_1:
        return dvx_format1_is_sound(tables);
    case FORMAT_2:
        return evidence_is_sound(tables) && dvx_format2_is_sound(tables);
    case PRODUCT:
        return evidence_is_sound(tables) && dvx_product_is_sound(tables);
    }
    return false;
}
