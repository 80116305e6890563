/* The parts that every search shares, from samples to scored steps. */
#ifndef DVX_PIPELINE_H
#define DVX_PIPELINE_H

#include "confidence.h"
#include "frontend.h"
#include "scorer.h"

typedef struct {
    const dvx_tables *tables;
    dvx_trace trace;
    uint64_t step_sample; /* where the next step starts */
    dvx_estimator estimator;
    dvx_step_log log;
    dvx_scorer scorer;
    dvx_frontend frontend;
} dvx_pipeline;

/* Scores a frame, which is warped first if the tables have a second pass. Returns true if that logged a step. */
bool dvx_pipeline_push(dvx_pipeline *pipeline, const dvx_frame *frame, const dvx_warp *warp);
/* At the end of the input, logs one more step. Returns false once every frame has its step. */
bool dvx_pipeline_flush(dvx_pipeline *pipeline);
/* Empties the scorer. `again` is as for dvx_step_log_restart. */
void dvx_pipeline_restart(dvx_pipeline *pipeline, int32_t again);

#endif
