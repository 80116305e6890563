#include "wake.h"

#include "labels.h"
#include "rules.h"

void dvx_spotter_place(dvx_spotter *spotter, const dvx_tables *tables, dvx_arena *arena)
{
    if (!tables->wake_start) {
        return;
    }
    const dvx_search_size size = {
        .tokens = tables->wake_active, .records = 3 * tables->wake_active + 2 * tables->max_words, .nbest = 1};
    dvx_search_place(&spotter->search, size, arena);
}

void dvx_spotter_restart(dvx_spotter *spotter, const dvx_tables *tables, uint64_t first_sample)
{
    if (tables->wake_start != 0) {
        dvx_search_restart(&spotter->search, (uint32_t)tables->wake_start);
    }
    spotter->first_sample = first_sample;
}

static uint64_t sample_of(const dvx_spotter *spotter, const dvx_tables *tables, int32_t step)
{
    return spotter->first_sample + (uint32_t)step * dvx_step_samples(tables);
}

static dvx_filler filler_of(const dvx_tables *tables, const dvx_step *step)
{
    const int32_t lead_q3 = dvx_min(step->pause_q3, dvx_wake_filler_q3(tables, step));
    return (dvx_filler){
        .lead_q3 = (uint8_t)lead_q3,
        .pause_q3 = (uint8_t)dvx_min(lead_q3 + DVX_WAKE_PAUSE_Q3 * tables->stride, 255),
        .speech = (uint8_t)dvx_speech_of(tables, step),
        .loop_q3 = step->loop_q3,
    };
}

/* The best token has passed a phrase that ended at `end_step`. */
static bool detect(dvx_spotter *spotter, const dvx_pipeline *pipeline, int32_t end_step, int32_t threshold)
{
    const dvx_tables *tables = pipeline->tables;
    const dvx_path leader = dvx_search_leader(&spotter->search);
    dvx_hypothesis phrase;
    const dvx_confidence confidence =
        dvx_estimate_wake_phrase(&pipeline->estimator, tables, &spotter->search, &leader, &phrase, &pipeline->trace);
    const uint32_t mark = dvx_find_mark(tables, phrase.count ? phrase.words->label : 0, DVX_MARK_WAKE);
    if (!phrase.count || mark == tables->mark_kinds_count) {
        return false;
    }
    spotter->event = (dvx_event){
        .kind = DVX_EVENT_WAKE,
        .phrase = dvx_string(tables, tables->mark_names[mark]),
        .start_sample = sample_of(spotter, tables, phrase.words->first_step),
        .end_sample = sample_of(spotter, tables, end_step),
        .confidence = confidence.sentence,
    };
    spotter->level = confidence.level;
    return confidence.sentence >= threshold;
}

bool dvx_spotter_step(dvx_spotter *spotter, dvx_pipeline *pipeline, int32_t threshold)
{
    const dvx_tables *tables = pipeline->tables;
    dvx_search *search = &spotter->search;
    const dvx_filler filler = filler_of(tables, dvx_step_at(&pipeline->log, 0));
    const uint64_t next_sample = sample_of(spotter, tables, search->steps + 1);
    bool heard = false, over = false;

    dvx_search_step(search, tables, pipeline->scorer.mixtures.costs_q3, &filler);
    dvx_search_show(search, &pipeline->trace, DVX_STAGE_WAKE);
    const dvx_token *leader = &search->tokens[search->leader];
    if (!search->full && leader->node == (uint32_t)tables->wake_start + 1u && leader->history != DVX_NONE) {
        const int32_t end_step = search->records[leader->history].step;
        spotter->late = dvx_min(search->steps - end_step, DVX_WAKE_WINDOW_FRAMES / tables->stride);
        heard = detect(spotter, pipeline, end_step, threshold);
        over = spotter->late == DVX_WAKE_WINDOW_FRAMES / tables->stride;
    }
    if (heard || over || search->full) {
        dvx_spotter_restart(spotter, tables, next_sample);
    }
    return heard;
}
