/* Tables of format 1, and tables compiled from a model of format 1, give the results that they always gave. They have
 * no phone loop and no frame levels, and their confidence model is a logistic regression. */
#ifndef DVX_FORMAT1_H
#define DVX_FORMAT1_H

#include "confidence.h"

static inline bool dvx_is_format1(const dvx_tables *tables)
{
    return !tables->word_mlp_q8_count;
}

/* In an image of format 1, the wake phrase is the start of every sentence. It gives no event, and has no button. */
static inline bool dvx_has_inline_wake_phrase(const dvx_tables *tables)
{
    return tables->has_wake_phrase;
}

/* The confidence model. The first function removes an inline wake phrase from the hypothesis. */
dvx_confidence dvx_format1_command(const dvx_tables *tables, dvx_hypothesis *hypothesis);
dvx_confidence dvx_format1_wake_phrase(const dvx_tables *tables, const dvx_hypothesis *hypothesis);
bool dvx_format1_is_sound(const dvx_tables *tables);

/* Other speech in a pause has a fixed cost. */
dvx_filler dvx_format1_filler(const dvx_tables *tables, const dvx_step *step);

/* As dvx_endpoint_overdue_ms, but all silent steps since the last word count, whether or not they are consecutive. */
int32_t dvx_format1_overdue_ms(const dvx_tables *tables, const dvx_search *search, int32_t last_speech,
                               int32_t trailing_silence_ms);

#endif
