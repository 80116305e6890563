/* What the judges are shown of a reading. All measures are in Q8, and the first of each list is 1. */
#ifndef DVX_MEASURES_H
#define DVX_MEASURES_H

#include "foreground.h"
#include "reading.h"

#define DVX_WORD_MEASURES 24
#define DVX_LEFTOVER_MEASURES 14
#define DVX_SENTENCE_MEASURES 19
#define DVX_WAKE_MEASURES 16

/* The sums over some words. */
typedef struct {
    int32_t steps, phones, deficit, loop_q3, speech, absences_q2;
    int32_t worst_absence_q3;
} dvx_stretch;

/* A reading with the steps behind it, and the sums over its words. */
typedef struct {
    const dvx_tables *tables;
    const dvx_foreground *foreground;
    dvx_reading *reading;
    int32_t oldest; /* the first step that is still remembered */
    dvx_stretch whole;
    int32_t level;        /* the mean of the words' */
    int32_t faint_frames; /* of background voices in the pauses */
} dvx_evidence;

/* The reading has words. Sets their `level` and `loop_q3`. */
dvx_evidence dvx_gather(const dvx_tables *tables, const dvx_foreground *foreground, dvx_reading *reading);

/* Whether the words are hardly louder than a sound that stays at one level, as no speech does. */
bool dvx_is_hum(const dvx_evidence *evidence);

void dvx_measure_word(const dvx_evidence *evidence, size_t place, int32_t *measures_q8);
void dvx_measure_leftover(const dvx_evidence *evidence, int32_t *measures_q8);
/* All but the last four, which are what the other judges said. */
void dvx_measure_sentence(const dvx_evidence *evidence, int32_t *measures_q8);
void dvx_measure_wake(const dvx_evidence *evidence, int32_t *measures_q8);

#endif
