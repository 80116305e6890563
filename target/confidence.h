/* From a path's deficits against the garbage model to the chance, in thousandths, that it is right. */
#ifndef DVX_CONFIDENCE_H
#define DVX_CONFIDENCE_H

#include "common.h"

#define DVX_WORD_MEASURES 4
#define DVX_SENTENCE_MEASURES 6

typedef struct {
    uint32_t label;
    int32_t first_step, steps;
    int32_t deficit, speech;
    int32_t stray_speech; /* in the pause after it */
} dvx_spoken;

int32_t dvx_word_confidence(const dvx_tables *tables, const dvx_spoken *word);
int32_t dvx_sentence_confidence(const dvx_tables *tables, const dvx_spoken *words, size_t count, int32_t stray_speech);

#endif
