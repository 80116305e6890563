/* Tables of format 2, and tables compiled from a model of format 2, keep their confidence model. It has an MLP for a
 * word, one for leftover speech and one for the sentence, and no competitor words. */
#ifndef DVX_FORMAT2_H
#define DVX_FORMAT2_H

#include "confidence.h"

static inline bool dvx_is_format2(const dvx_tables *tables)
{
    return tables->word_mlp_q8_count && tables->leftover_mlp_q8_count;
}

/* The hypothesis has words. */
dvx_confidence dvx_format2_command(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                                   const dvx_trace *trace);
bool dvx_format2_is_sound(const dvx_tables *tables);

#endif
