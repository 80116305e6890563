/* The acoustic scorer: normalised frames to the cost of each HMM state, once in each step of one or three frames. */
#ifndef DVX_SCORER_H
#define DVX_SCORER_H

#include "mixtures.h"
#include "transform.h"

typedef struct {
    dvx_mixtures mixtures;
    dvx_codebook codebook;
    dvx_transform transform;
    dvx_frame last_frame; /* it pads the end of the input */
} dvx_scorer;

void dvx_scorer_place(dvx_scorer *scorer, const dvx_tables *tables, dvx_arena *arena);
void dvx_scorer_restart(dvx_scorer *scorer, const dvx_tables *tables);

/* Returns true if the frame completed a step. Its costs are then in `mixtures`, and its best Gaussians in `codebook`.
 */
bool dvx_scorer_push(dvx_scorer *scorer, const dvx_tables *tables, const dvx_frame *frame, const dvx_trace *trace);
/* At the end of the input, gives one more step in the same way. Returns false once every frame has its step. */
bool dvx_scorer_flush(dvx_scorer *scorer, const dvx_tables *tables, const dvx_trace *trace);

#endif
