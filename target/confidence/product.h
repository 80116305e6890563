/* The confidence model. The probability that a sentence is right is a product: of each word's probability, and of the
 * probability that no other words were said. An MLP gives each factor, and all are fitted together. */
#ifndef DVX_PRODUCT_H
#define DVX_PRODUCT_H

#include "confidence.h"

/* The hypothesis has words. Without `competitors`, they are not rescored. */
dvx_confidence dvx_product_command(const dvx_tables *tables, const dvx_step_log *log,
                                   const dvx_competitors *competitors, dvx_hypothesis *hypothesis,
                                   const dvx_trace *trace);
bool dvx_product_is_sound(const dvx_tables *tables);

#endif
