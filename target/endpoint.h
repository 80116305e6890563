/* When an always-on decoder ends an utterance. */
#ifndef DVX_ENDPOINT_H
#define DVX_ENDPOINT_H

#include "search.h"

/* All zero at the search's start. */
typedef struct {
    int32_t speech;                 /* the search's, one step ago */
    int32_t last_speech, last_idle; /* steps */
    bool overlong;
} dvx_endpoint;

/* Called after every step. An idle search starts again too, to forget stray sounds or to let the decoder sleep. */
bool dvx_endpoint_is_reached(dvx_endpoint *endpoint, const dvx_search *search, const dvx_tables *tables,
                             const dvx_config *config, bool may_sleep);

#endif
