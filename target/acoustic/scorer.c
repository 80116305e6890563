#include "scorer.h"

void dvx_scorer_place(dvx_scorer *scorer, const dvx_tables *tables, dvx_arena *arena)
{
    dvx_transform_place(&scorer->transform, tables, arena);
    dvx_codebook_place(&scorer->codebook, tables, arena);
    dvx_mixtures_place(&scorer->mixtures, tables, arena);
}

void dvx_scorer_restart(dvx_scorer *scorer, const dvx_tables *tables)
{
    dvx_transform_restart(&scorer->transform, tables);
}

static void score_step(dvx_scorer *scorer, const dvx_tables *tables, const dvx_trace *trace)
{
    dvx_show(trace, DVX_STAGE_TRANSFORM, scorer->transform.features_q8, DVX_FEATURES, -2);
    dvx_codebook_run(&scorer->codebook, tables, scorer->transform.features_q8);
    dvx_show(trace, DVX_STAGE_CODEBOOK, scorer->codebook.costs_q3, tables->gaussian_costs_q3_count, -4);
    dvx_show(trace, DVX_STAGE_BEST, scorer->codebook.best, (size_t)tables->best_count, -4);
    dvx_mixtures_run(&scorer->mixtures, tables, scorer->codebook.best);
    dvx_show(trace, DVX_STAGE_MIXTURES, scorer->mixtures.costs_q3, (size_t)tables->columns, 1);
}

bool dvx_scorer_push(dvx_scorer *scorer, const dvx_tables *tables, const dvx_frame *frame, const dvx_trace *trace)
{
    scorer->last_frame = *frame;
    const bool stepped = dvx_transform_push(&scorer->transform, tables, frame);
    if (stepped) {
        score_step(scorer, tables, trace);
    }
    return stepped;
}

bool dvx_scorer_flush(dvx_scorer *scorer, const dvx_tables *tables, const dvx_trace *trace)
{
    const bool stepped = dvx_transform_flush(&scorer->transform, tables, &scorer->last_frame);
    if (stepped) {
        score_step(scorer, tables, trace);
    }
    return stepped;
}
