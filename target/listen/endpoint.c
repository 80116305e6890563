#include "endpoint.h"

void dvx_endpoint_count(dvx_endpoint *endpoint, const dvx_tables *tables, int32_t speech)
{
    endpoint->run = 2 * speech > tables->speech_span_q3 ? dvx_min(endpoint->run + 1, DVX_LONGEST_UTTERANCE_STEPS) : 0;
    if (!endpoint->run) {
        endpoint->quiet += endpoint->quiet < DVX_LONGEST_UTTERANCE_STEPS;
    } else if (endpoint->run * 10 * tables->stride >= DVX_LEAST_SPEECH_MS) {
        endpoint->quiet = 0;
    }
}

bool dvx_endpoint_is_idle(const dvx_endpoint *endpoint, const dvx_tables *tables)
{
    return !endpoint->run && endpoint->quiet * 10 * tables->stride >= DVX_IDLE_MS;
}

bool dvx_endpoint_update(dvx_endpoint *endpoint, const dvx_tables *tables, const dvx_search *search,
                         int32_t max_utterance_ms)
{
    const int32_t now = search->steps;
    if (search->speech - endpoint->speech > tables->speech_span_q3 / 2) {
        endpoint->last_speech = now;
    }
    endpoint->speech = search->speech;
    if (!dvx_has_begun(search)) {
        endpoint->last_idle = now;
    }
    endpoint->overlong = (now - endpoint->last_idle) * 10 * tables->stride >= max_utterance_ms;
    return search->full || now >= DVX_LONGEST_UTTERANCE_STEPS || endpoint->overlong;
}

int32_t dvx_endpoint_overdue_ms(const dvx_endpoint *endpoint, const dvx_tables *tables, const dvx_search *search,
                                bool rising, int32_t trailing_silence_ms)
{
    const int32_t step_ms = 10 * tables->stride;
    if (!dvx_has_begun(search)) {
        const int32_t quiet = endpoint->run ? search->steps - endpoint->last_speech : endpoint->quiet;
        return quiet * step_ms - dvx_max(trailing_silence_ms, DVX_IDLE_MS);
    }
    const int32_t silent_steps = dvx_min(search->steps - dvx_last_record(search)->step, endpoint->quiet);
    return (silent_steps + (rising ? 0 : tables->delay)) * step_ms - trailing_silence_ms;
}
