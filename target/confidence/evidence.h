/* What the confidence features are made from: a hypothesis with the log of its steps. */
#ifndef DVX_EVIDENCE_H
#define DVX_EVIDENCE_H

#include "hypothesis.h"
#include "logistic.h"
#include "step_log.h"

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

/* The speech in some steps of a pause, by its level against the words. A step counts up to speech_span_q3. */
typedef struct {
    int32_t loud, near, faint; /* `near` includes `loud`; neither includes hesitations */
    int32_t hesitant;
    int32_t peak; /* the level of the loudest near speech */
} dvx_leftover;

/* The hypothesis has words. This sets their `level` and `loop_q3`. */
dvx_evidence dvx_gather_evidence(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis);

/* Whether the words are hardly louder than a sound that stays at one level, as no speech does. */
bool dvx_is_hum(const dvx_evidence *evidence);

/* The speech in a range of pauses. If one began before the oldest logged step, all the foreground speech that the search
 * counted in it is taken as loud. */
dvx_leftover dvx_leftover_in(const dvx_evidence *evidence, size_t first_pause, size_t end_pause);
/* An amount of speech in frames. */
int32_t dvx_frames_of(const dvx_evidence *evidence, int32_t speech);

/* The frames of foreground speech shortly before and after a word, in its pauses. */
int32_t dvx_frames_before(const dvx_evidence *evidence, size_t place);
int32_t dvx_frames_after(const dvx_evidence *evidence, size_t place);
/* The frames of speech that continue a word with no break, as when it is only part of a longer word. */
int32_t dvx_frames_joined(const dvx_evidence *evidence, size_t place);

void dvx_add_word(dvx_span *sum, const dvx_tables *tables, const dvx_aligned_word *word);
/* Writes ten features of some words, of which the first is the constant 1. Returns where the next one goes. */
int32_t *dvx_span_features(const dvx_tables *tables, const dvx_span *span, int32_t *next_q8);
/* The mean cost per step of the other words, which shows how clear this voice is in this noise. It is smoothed toward
 * the typical cost. */
int32_t dvx_others_nats_q8(const dvx_evidence *evidence, int32_t sum_q3, int32_t steps);
/* How far the level falls below the words' after the middle of the first word. Steady noise has little contrast. */
int32_t dvx_contrast_q8(const dvx_evidence *evidence);

static inline const dvx_step *dvx_step_in(const dvx_evidence *evidence, int32_t step)
{
    return dvx_step_at(evidence->log, evidence->hypothesis->steps - 1 - step);
}

/* Compresses a value to between 0 and 1. The result is a half at `half`. */
static inline int32_t dvx_soft_q8(int32_t value, int32_t half)
{
    return dvx_ratio_q8(value, value + half);
}

static inline int32_t dvx_nats_q8(int32_t sum_q3, int32_t steps)
{
    return dvx_ratio_q8(sum_q3, 8 * steps);
}

#endif
