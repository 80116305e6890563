/* Endpoint detection: it measures the silence by which an always-on decoder ends an utterance. */
#ifndef DVX_ENDPOINT_H
#define DVX_ENDPOINT_H

#include "search.h"

/* All are zero when the search starts. Times are in steps. */
typedef struct {
    int32_t speech;      /* the search's total at the last update */
    int32_t last_speech; /* when there last was speech */
    int32_t last_idle;   /* when the best token last was in the first pause */
    int32_t run;         /* the length of the speech that is going on */
    int32_t quiet;       /* the silence since the last speech of DVX_LEAST_SPEECH_MS */
    bool overlong;
} dvx_endpoint;

/* Call it after every step. */
void dvx_endpoint_count(dvx_endpoint *endpoint, const dvx_tables *tables, int32_t speech);

/* Whether nobody has spoken for DVX_IDLE_MS. */
bool dvx_endpoint_is_idle(const dvx_endpoint *endpoint, const dvx_tables *tables);

/* Call it before each test for the endpoint. Returns true if the utterance has reached a limit, and must end now. */
bool dvx_endpoint_update(dvx_endpoint *endpoint, const dvx_tables *tables, const dvx_search *search,
                         int32_t max_utterance_ms);

/* By how much the silence exceeds that which ends an utterance; negative if it is still too short. Unless the level
 * is `rising`, the look-ahead counts as silence too. */
int32_t dvx_endpoint_overdue_ms(const dvx_endpoint *endpoint, const dvx_tables *tables, const dvx_search *search,
                                bool rising, int32_t trailing_silence_ms);

#endif
