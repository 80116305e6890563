/* The confidence features of a hypothesis. All are in Q8. The reference's features.py names them. */
#ifndef DVX_CONFIDENCE_FEATURES_H
#define DVX_CONFIDENCE_FEATURES_H

#include "competitors.h"
#include "evidence.h"

#define DVX_WORD_FEATURES 24
#define DVX_COMPETITOR_FEATURES 5
#define DVX_LEFTOVER_FEATURES 14
#define DVX_SENTENCE_FEATURES 16
#define DVX_WAKE_FEATURES 16

/* The probability, in thousandths, that the driver did not say a word's opposite. */
int32_t dvx_not_opposite(const dvx_tables *tables, const dvx_competitor_margins *margins);

/* The factor, in thousandths, for the share of speech in a short word with these features. */
int32_t dvx_spoken(const int32_t *features_q8);

/* The probability, in thousandths, that the driver did not say the runner-up of another meaning. */
int32_t dvx_no_tie(const dvx_tables *tables, int32_t margin_q3);

/* A word's features are these two lists, one after the other. */
void dvx_word_features(const dvx_evidence *evidence, size_t place, int32_t *features_q8);
void dvx_competitor_features(const dvx_competitor_margins *margins, int32_t *features_q8);

/* Of the speech in the pauses. A sentence's features begin with these. */
void dvx_leftover_features(const dvx_evidence *evidence, int32_t *features_q8);
void dvx_sentence_features(const dvx_evidence *evidence, int32_t *features_q8);

void dvx_wake_features(const dvx_evidence *evidence, int32_t *features_q8);

#endif
