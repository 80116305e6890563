/* The confidence model of format 2: four multilayer perceptrons (MLPs) with one hidden layer, for a word, for leftover
 * speech, for the sentence and for a wake phrase. */
#ifndef DVX_MLP_H
#define DVX_MLP_H

#include "confidence.h"

/* The hypothesis has words. */
dvx_confidence dvx_mlp_command(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                               const dvx_trace *trace);
dvx_confidence dvx_mlp_wake_phrase(const dvx_tables *tables, const dvx_step_log *log, dvx_hypothesis *hypothesis,
                                   const dvx_trace *trace);

bool dvx_mlp_is_sound(const dvx_tables *tables);

#endif
