#include "endpoint.h"

#define HESITATION_MS 1500 /* waited longer in the middle of a sentence */
#define IDLE_MS 480
#define BLIP_MS 90 /* shorter speech does not end a silence */
#define LAST_STEP 60000

void dvx_endpoint_count(dvx_endpoint *endpoint, const dvx_tables *tables, int32_t speech)
{
    endpoint->run = 2 * speech > tables->speech_span_q3 ? dvx_min(endpoint->run + 1, LAST_STEP) : 0;
    if (!endpoint->run)
        endpoint->quiet += endpoint->quiet < LAST_STEP;
    else if (endpoint->run * 10 * tables->stride >= BLIP_MS)
        endpoint->quiet = 0;
}

bool dvx_endpoint_is_idle(const dvx_endpoint *endpoint, const dvx_tables *tables)
{
    return !endpoint->run && endpoint->quiet * 10 * tables->stride >= IDLE_MS;
}

bool dvx_endpoint_is_reached(dvx_endpoint *endpoint, const dvx_search *search, const dvx_foreground *foreground,
                             const dvx_tables *tables, const dvx_config *config, bool may_sleep, dvx_spoken *room)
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
    if (leader->history == DVX_NONE) {
        const int32_t wait_ms = dvx_has_judges(tables) ? dvx_max(config->trailing_silence_ms, IDLE_MS) : IDLE_MS;
        const int32_t quiet = dvx_has_judges(tables) && !endpoint->run ? endpoint->quiet : now - endpoint->last_speech;
        return quiet * step_ms >= wait_ms && (may_sleep || endpoint->last_speech > 0);
    }
    if (leader->node >= (uint32_t)tables->pause_nodes || endpoint->last_speech == now)
        return false;

    const dvx_record *word = &search->records[leader->history];
    int32_t silent_steps = now - word->step - (search->speech - word->speech) / tables->speech_span_q3;
    if (dvx_has_judges(tables)) /* while nothing rises in the look-ahead, that is silence too */
        silent_steps = dvx_min(now - word->step, endpoint->quiet) + (foreground->rising ? 0 : tables->delay);
    const int32_t overdue_ms = silent_steps * step_ms - config->trailing_silence_ms;
    return overdue_ms >= 0 && (overdue_ms >= HESITATION_MS || dvx_may_end(tables, leader) ||
                               (dvx_has_judges(tables) && !dvx_is_promising(room, tables, search, foreground)));
}
