#include "mlp.h"

#include "logistic.h"

int32_t dvx_mlp_logit_q8(const dvx_tables *tables, const int16_t *weights_q8, size_t weights,
                         const int32_t *features_q8, size_t features, const dvx_trace *trace)
{
    const size_t units = weights / (features + 1u);
    const int16_t *output_q8 = weights_q8 + units * features;
    int64_t sum_q18 = 1024 * (int64_t)output_q8[units];
    dvx_show(trace, DVX_STAGE_VERDICT, features_q8, features, -4);
    for (size_t unit = 0; unit < units; unit++) { /* a unit's thousandths are taken as Q10 */
        sum_q18 += output_q8[unit] *
                   dvx_logistic(tables, dvx_weighted_sum(weights_q8 + unit * features, features_q8, features));
    }
    return dvx_clamp((int32_t)(sum_q18 >> 10), -DVX_MOST_LOGIT_Q8, DVX_MOST_LOGIT_Q8);
}
