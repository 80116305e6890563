/* The results of one utterance: the best hypothesis with its decision, and the alternatives. */
#ifndef DVX_OUTCOME_H
#define DVX_OUTCOME_H

#include "echo_guard.h"
#include "result.h"
#include "utterance.h"

/* All that results are made from. */
typedef struct {
    const dvx_utterance *utterance;
    const dvx_pipeline *pipeline;
    const dvx_config *config;
    const dvx_echo_guard *echo;
} dvx_ended;

/* The report holds one result at a time, and the others are made again from their paths. */
typedef struct {
    dvx_report report;
    bool holds_best;
    size_t count;
    dvx_path paths[DVX_MOST_RESULTS];
    int16_t ceilings[DVX_MOST_RESULTS]; /* the most confidence that each may have */
    char *candidates;                   /* of the best result's doubtful slot, if there can be alternatives */
    bool has_candidates;
} dvx_outcome;

void dvx_outcome_place(dvx_outcome *outcome, const dvx_tables *tables, int32_t nbest, dvx_arena *arena);

/* Ranks the hypotheses of an utterance that has ended. It leaves the best result in the report. */
dvx_confidence dvx_outcome_conclude(dvx_outcome *outcome, const dvx_ended *ended);

/* Both results last until the next call. `rank` is less than the outcome's count. */
const dvx_result *dvx_outcome_result(dvx_outcome *outcome, const dvx_ended *ended, size_t rank);
const dvx_result *dvx_outcome_partial(dvx_outcome *outcome, const dvx_ended *ended);

#endif
