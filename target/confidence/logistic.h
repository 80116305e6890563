/* The fixed-point arithmetic that all confidence models share. */
#ifndef DVX_LOGISTIC_H
#define DVX_LOGISTIC_H

#include "common.h"

/* The probability in thousandths, from a table with steps of a sixteenth. */
static inline int32_t dvx_logistic(const dvx_tables *tables, int64_t logit_q16)
{
    const int64_t place = (logit_q16 >> 12) + 128;
    return tables->logistic[place < 0 ? 0 : place > 255 ? 255 : place];
}

static inline int64_t dvx_weighted_sum(const int16_t *weights_q8, const int32_t *features_q8, size_t count)
{
    int64_t sum_q16 = 0;
    for (size_t i = 0; i < count; i++) {
        sum_q16 += (int64_t)weights_q8[i] * features_q8[i];
    }
    return sum_q16;
}

/* It rounds down. `part` is not negative, and `whole` is positive. */
static inline int32_t dvx_ratio_q8(int32_t part, int32_t whole)
{
    return (int32_t)((uint64_t)part * 256u / (uint32_t)whole);
}

#endif
