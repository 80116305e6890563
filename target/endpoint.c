#include "endpoint.h"

#define HESITATION_MS 1500 /* waited longer in the middle of a sentence */
#define IDLE_MS 480
#define LAST_STEP 60000

bool dvx_endpoint_is_reached(dvx_endpoint *endpoint, const dvx_search *search, const dvx_tables *tables,
                             const dvx_config *config, bool may_sleep)
{
    const dvx_token *leader = &search->tokens[search->leader];
    const int32_t step_ms = 10 * tables->stride, now = search->steps;

    if (search->speech - endpoint->speech > tables->speech_span_q3 / 2)
        endpoint->last_speech = now;
    endpoint->speech = search->speech;
    if (leader->history == DVX_NONE)
        endpoint->last_idle = now;
    endpoint->overlong = (now - endpoint->last_idle) * step_ms >= config->max_utterance_ms;
    if (search->full || now >= LAST_STEP || endpoint->overlong)
        return true;
    if (leader->history == DVX_NONE)
        return (now - endpoint->last_speech) * step_ms >= IDLE_MS && (may_sleep || endpoint->last_speech > 0);
    if (leader->node >= (uint32_t)tables->pause_nodes || endpoint->last_speech == now)
        return false;

    const dvx_record *word = &search->records[leader->history];
    const int32_t silent_steps = now - word->step - (search->speech - word->speech) / tables->speech_span_q3;
    const int32_t patience_ms = tables->ending_costs_q3[leader->node] == DVX_NO_ENDING ? HESITATION_MS : 0;
    return silent_steps * step_ms >= config->trailing_silence_ms + patience_ms;
}
