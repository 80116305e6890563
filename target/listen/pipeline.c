#include "pipeline.h"

#include "warping.h"

static void log_step(dvx_pipeline *pipeline)
{
    const dvx_scorer *scorer = &pipeline->scorer;
    dvx_step_log_add_step(&pipeline->log, pipeline->tables, scorer->codebook.best, scorer->mixtures.costs_q3,
                          &pipeline->trace);
    dvx_competitors_add_step(&pipeline->estimator.competitors, pipeline->tables, dvx_step_at(&pipeline->log, 0),
                             scorer->codebook.best);
    pipeline->step_sample += dvx_step_samples(pipeline->tables);
}

bool dvx_pipeline_push(dvx_pipeline *pipeline, const dvx_frame *frame, const dvx_warp *warp)
{
    dvx_frame warped;
    if (pipeline->tables->second_pass_frames != 0) {
        dvx_warp_apply(warp, frame, &warped);
        frame = &warped;
    }
    const bool stepped = dvx_scorer_push(&pipeline->scorer, pipeline->tables, frame, &pipeline->trace);
    if (stepped) {
        log_step(pipeline);
    }
    return stepped;
}

bool dvx_pipeline_flush(dvx_pipeline *pipeline)
{
    const bool stepped = dvx_scorer_flush(&pipeline->scorer, pipeline->tables, &pipeline->trace);
    if (stepped) {
        log_step(pipeline);
    }
    return stepped;
}

void dvx_pipeline_restart(dvx_pipeline *pipeline, int32_t again)
{
    dvx_scorer_restart(&pipeline->scorer, pipeline->tables);
    dvx_step_log_restart(&pipeline->log, again);
}
