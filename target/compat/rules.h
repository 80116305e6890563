/* The rules of listening that depend on the tables' format. The state machine calls these, and never asks for the
 * format itself. */
#ifndef DVX_RULES_H
#define DVX_RULES_H

#include "endpoint.h"
#include "foreground.h"
#include "format1.h"
#include "format2.h"

/* The filler costs of the step `age` steps ago, in the search for a command. */
static inline dvx_filler dvx_command_filler(dvx_foreground *foreground, const dvx_tables *tables,
                                            const dvx_step_log *log, int32_t age, uint64_t sample)
{
    return dvx_is_format1(tables) ? dvx_format1_filler(tables, dvx_step_at(log, age))
                                  : dvx_foreground_step(foreground, tables, log, age, sample);
}

/* The cost of a step of other speech, in the search for a wake phrase. */
static inline int32_t dvx_wake_filler_q3(const dvx_tables *tables, const dvx_step *step)
{
    return dvx_is_format1(tables) ? tables->lead_filler_q3 : step->loop_q3 + tables->wake_margin_q3;
}

static inline int32_t dvx_silence_overdue_ms(const dvx_endpoint *endpoint, const dvx_tables *tables,
                                             const dvx_search *search, bool rising, int32_t trailing_silence_ms)
{
    return dvx_is_format1(tables) ? dvx_format1_overdue_ms(tables, search, endpoint->last_speech, trailing_silence_ms)
                                  : dvx_endpoint_overdue_ms(endpoint, tables, search, rising, trailing_silence_ms);
}

/* Whether the endpoint waits longer in every unfinished sentence, and not only in one that sounds like a command. */
static inline bool dvx_waits_for_any_sentence(const dvx_tables *tables)
{
    return dvx_is_format1(tables);
}

/* Whether always-on listening spreads the second pass over DVX_SECOND_PASS_SPREAD_FRAMES, or runs it at once. */
static inline bool dvx_spreads_second_pass(const dvx_tables *tables)
{
    return !dvx_is_format1(tables);
}

/* The share that each result after the first adds to the search's tokens. */
static inline int32_t dvx_tokens_per_result_percent(const dvx_tables *tables)
{
    return dvx_is_format1(tables) || dvx_is_format2(tables) ? 100 : DVX_TOKENS_PER_RESULT_PERCENT;
}

/* Whether the confidences of an utterance's results fall with their rank, and sum to 1 at most. */
static inline bool dvx_shares_confidence(const dvx_tables *tables)
{
    return !dvx_is_format1(tables) && !dvx_is_format2(tables);
}

static inline bool dvx_has_wake_button(const dvx_tables *tables)
{
    return !dvx_has_inline_wake_phrase(tables);
}

/* Whether always-on listening reports this result. `begun` says that the best token has left the first pause. */
static inline bool dvx_is_reportable(const dvx_tables *tables, const dvx_result *result,
                                     const dvx_confidence *confidence, int32_t threshold, bool begun)
{
    if (dvx_is_format1(tables)) {
        return begun && result->word_count && confidence->wake_phrase >= threshold;
    }
    return (begun && result->word_count) || result->accepted || result->candidates;
}

#endif
