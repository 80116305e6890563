/* For tables without judges: from a path's deficits to the chance, in thousandths, that it is right. */
#ifndef DVX_CONFIDENCE_H
#define DVX_CONFIDENCE_H

#include "reading.h"

#define DVX_PLAIN_WORD_MEASURES 4
#define DVX_PLAIN_SENTENCE_MEASURES 6

/* In thousandths. */
static inline int32_t dvx_logistic(const dvx_tables *tables, int64_t logit_q16)
{
    const int64_t place = (logit_q16 >> 12) + 128;
    return tables->logistic[place < 0 ? 0 : place > 255 ? 255 : place];
}

static inline int64_t dvx_weigh(const int16_t *weights_q8, const int32_t *measures_q8, size_t count)
{
    int64_t sum_q16 = 0;
    for (size_t i = 0; i < count; i++)
        sum_q16 += (int64_t)weights_q8[i] * measures_q8[i];
    return sum_q16;
}

/* `part` is not negative, and `whole` is positive. */
static inline int32_t dvx_ratio_q8(int32_t part, int32_t whole)
{
    return (int32_t)((uint64_t)part * 256 / (uint32_t)whole);
}

int32_t dvx_word_confidence(const dvx_tables *tables, const dvx_spoken *word);
int32_t dvx_sentence_confidence(const dvx_tables *tables, const dvx_spoken *words, size_t count, int32_t stray_speech);

#endif
