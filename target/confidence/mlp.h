/* A multilayer perceptron (MLP) with one hidden layer. */
#ifndef DVX_MLP_H
#define DVX_MLP_H

#include "common.h"

#define DVX_MOST_LOGIT_Q8 2047

/* Each hidden unit has a weight per feature. The output has one per unit, and a bias. */
static inline bool dvx_is_mlp(size_t weights, size_t features)
{
    return weights % (features + 1u) == 1u && weights < 4096u;
}

/* The log odds. It shows the features to the tracer. */
int32_t dvx_mlp_logit_q8(const dvx_tables *tables, const int16_t *weights_q8, size_t weights,
                         const int32_t *features_q8, size_t features, const dvx_trace *trace);

#endif
