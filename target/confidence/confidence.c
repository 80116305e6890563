/* The one place that chooses between confidence models. To add one, extend `model` and `model_of`; the compiler then
 * points out each switch that lacks it. */
#include "confidence.h"

#include "format1.h"
#include "mlp.h"

typedef enum { LOGISTIC_REGRESSION, MLPS } model;

static const dvx_confidence no_words = {.nothing_left = 1000};

static model model_of(const dvx_tables *tables)
{
    return dvx_is_format1(tables) ? LOGISTIC_REGRESSION : MLPS;
}

void dvx_estimator_place(dvx_estimator *estimator, const dvx_tables *tables, const dvx_step_log *log, dvx_arena *arena)
{
    estimator->words = dvx_take(arena, (size_t)tables->max_words, sizeof(dvx_aligned_word));
    estimator->log = log;
}

dvx_confidence dvx_estimate_command(const dvx_estimator *estimator, const dvx_tables *tables, const dvx_search *search,
                                    const dvx_path *path, dvx_hypothesis *hypothesis, const dvx_trace *trace)
{
    *hypothesis = dvx_trace_back(estimator->words, tables, search, path);
    if (hypothesis->count) {
        switch (model_of(tables)) {
        case LOGISTIC_REGRESSION:
            return dvx_format1_command(tables, hypothesis);
        case MLPS:
            return dvx_mlp_command(tables, estimator->log, hypothesis, trace);
        }
    }
    return no_words;
}

dvx_confidence dvx_estimate_wake_phrase(const dvx_estimator *estimator, const dvx_tables *tables,
                                        const dvx_search *search, const dvx_path *path, dvx_hypothesis *hypothesis,
                                        const dvx_trace *trace)
{
    *hypothesis = dvx_trace_back(estimator->words, tables, search, path);
    if (hypothesis->count) {
        switch (model_of(tables)) {
        case LOGISTIC_REGRESSION:
            return dvx_format1_wake_phrase(tables, hypothesis);
        case MLPS:
            return dvx_mlp_wake_phrase(tables, estimator->log, hypothesis, trace);
        }
    }
    return no_words;
}

bool dvx_is_promising(const dvx_estimator *estimator, const dvx_tables *tables, const dvx_search *search)
{
    const dvx_trace untraced = {.call = NULL};
    const dvx_path leader = dvx_search_leader(search);
    dvx_hypothesis hypothesis;
    return dvx_estimate_command(estimator, tables, search, &leader, &hypothesis, &untraced).promising;
}

bool dvx_confidence_is_sound(const dvx_tables *tables)
{
    switch (model_of(tables)) {
    case LOGISTIC_REGRESSION:
        return dvx_format1_is_sound(tables);
    case MLPS:
        return dvx_mlp_is_sound(tables) && !dvx_has_inline_wake_phrase(tables);
    }
    return false;
}
