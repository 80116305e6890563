/* The confidence features of a hypothesis. All are in Q8, and the first of each list is the constant 1. The reference's
 * features.py names them. */
#ifndef DVX_CONFIDENCE_FEATURES_H
#define DVX_CONFIDENCE_FEATURES_H

#include "hypothesis.h"
#include "step_log.h"

#define DVX_WORD_FEATURES 24
#define DVX_LEFTOVER_FEATURES 14
#define DVX_SENTENCE_FEATURES 19
#define DVX_WAKE_FEATURES 16

/* The sums over some words. */
typedef struct {
    int32_t steps, phones, acoustic_q3, loop_q3, speech, phone_sum_q2;
    int32_t worst_phone_q3;
} dvx_span;

/* A hypothesis with the log of its steps, and sums that all its features share. */
typedef struct {
    const dvx_tables *tables;
    const dvx_step_log *log;
    dvx_hypothesis *hypothesis;
    int32_t oldest; /* the first step that is still in the log */
    dvx_span whole;
    int32_t level;        /* the mean level of the words */
    int32_t faint_frames; /* of background voices in the pauses */
} dvx_evidence;

/* The hypothesis has words. This sets their `level` and `loop_q3`. */
dvx_evidence dvx_gather_evidence(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis);

/* Whether the words are hardly louder than a sound that stays at one level, as no speech does. */
bool dvx_is_hum(const dvx_evidence *evidence);

void dvx_word_features(const dvx_evidence *evidence, size_t place, int32_t *features_q8);
void dvx_leftover_features(const dvx_evidence *evidence, int32_t *features_q8);
/* All but the last four, which come from the other MLPs' outputs. */
void dvx_sentence_features(const dvx_evidence *evidence, int32_t *features_q8);
void dvx_wake_features(const dvx_evidence *evidence, int32_t *features_q8);

#endif
