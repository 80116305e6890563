/* The search for a command in one utterance, with its endpoint and its optional second pass. */
#ifndef DVX_UTTERANCE_H
#define DVX_UTTERANCE_H

#include "endpoint.h"
#include "foreground.h"
#include "pipeline.h"
#include "warping.h"

typedef struct {
    uint64_t first_sample; /* where the search began */
    dvx_search search;
    dvx_endpoint endpoint;
    dvx_warp_buffer buffer;
    bool second_pass;          /* true from the start of a second pass, for as long as its result lasts */
    bool was_steady;           /* when the first pass ended */
    int32_t second_pass_parts; /* how many are done, of DVX_SECOND_PASS_SPREAD_FRAMES */
    dvx_foreground foreground;
} dvx_utterance;

void dvx_utterance_place(dvx_utterance *utterance, const dvx_tables *tables, const dvx_config *config,
                         dvx_arena *arena);
/* Starts a new utterance `late` steps ago, and searches those steps again. */
void dvx_utterance_start(dvx_utterance *utterance, dvx_pipeline *pipeline, int32_t late);
/* Searches the step that lies `age` steps back in the log. The scorer holds its costs. */
void dvx_utterance_step(dvx_utterance *utterance, dvx_pipeline *pipeline, int32_t age);

/* Whether the best path so far sounds like a command. */
bool dvx_utterance_is_promising(const dvx_utterance *utterance, const dvx_pipeline *pipeline);
/* Whether the VAD found no voiced frame in the utterance. */
bool dvx_utterance_is_steady(const dvx_utterance *utterance, const dvx_pipeline *pipeline);
/* Always on, call it after each step. An utterance without words ends too, to forget stray sounds or to let the
 * decoder sleep. */
bool dvx_utterance_has_ended(dvx_utterance *utterance, const dvx_pipeline *pipeline, const dvx_config *config,
                             bool may_sleep);

/* Starts to decode the utterance again, with a VTLN warp and a bias of its own. Returns false if the tables have no
 * second pass, or the utterance is empty or too long for one. */
bool dvx_second_pass_start(dvx_utterance *utterance, const dvx_pipeline *pipeline);
/* Does the next of DVX_SECOND_PASS_SPREAD_FRAMES parts of that work. Returns true after the last. */
bool dvx_second_pass_continue(dvx_utterance *utterance, dvx_pipeline *pipeline);

static inline bool dvx_utterance_is_cut(const dvx_utterance *utterance)
{
    return utterance->search.full || utterance->endpoint.overlong;
}

#endif
