/* Keyword spotting for the wake phrases. They have a graph of their own, which is searched beside the commands'. */
#ifndef DVX_WAKE_H
#define DVX_WAKE_H

#include "pipeline.h"

typedef struct {
    dvx_search search;
    uint64_t first_sample; /* where that search began */
    dvx_event event;       /* the phrase that was last detected */
    int32_t level;         /* its level */
    int32_t late;          /* how many steps ago it ended, up to DVX_WAKE_WINDOW_FRAMES */
} dvx_spotter;

void dvx_spotter_place(dvx_spotter *spotter, const dvx_tables *tables, dvx_arena *arena);
void dvx_spotter_restart(dvx_spotter *spotter, const dvx_tables *tables, uint64_t first_sample);

/* Searches the pipeline's newest step. Returns true if a phrase has ended with a confidence of at least `threshold`. */
bool dvx_spotter_step(dvx_spotter *spotter, dvx_pipeline *pipeline, int32_t threshold);

#endif
