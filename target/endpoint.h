/* When an always-on decoder ends an utterance. */
#ifndef DVX_ENDPOINT_H
#define DVX_ENDPOINT_H

#include "verdict.h"

/* All zero at the search's start, and all in steps. */
typedef struct {
    int32_t speech;                 /* the search's, one step ago */
    int32_t last_speech, last_idle;
    int32_t run;   /* of speech */
    int32_t quiet; /* since the foreground last spoke, its blips left out */
    bool overlong;
} dvx_endpoint;

/* Called after every step, also those that are not checked. */
void dvx_endpoint_count(dvx_endpoint *endpoint, const dvx_tables *tables, int32_t speech);

/* Whether nobody has spoken for a while. */
bool dvx_endpoint_is_idle(const dvx_endpoint *endpoint, const dvx_tables *tables);

/* An idle search starts again too, to forget stray sounds or to let the decoder sleep. `room` is scratch. */
bool dvx_endpoint_is_reached(dvx_endpoint *endpoint, const dvx_search *search, const dvx_foreground *foreground,
                             const dvx_tables *tables, const dvx_config *config, bool may_sleep, dvx_spoken *room);

#endif
