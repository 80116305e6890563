#include "utterance.h"

#include "graph.h"
#include "rules.h"

void dvx_utterance_place(dvx_utterance *utterance, const dvx_tables *tables, const dvx_config *config, dvx_arena *arena)
{
    const int32_t percent = 100 + dvx_tokens_per_result_percent(tables) * (config->nbest - 1);
    const dvx_search_size size = {
        .tokens = tables->max_active * percent / 100,
        .records = tables->history_records * percent / 100,
        .nbest = config->nbest,
        .by_meaning = config->meanings && tables->label_traits_count,
    };
    dvx_warp_buffer_place(&utterance->buffer, tables, arena);
    dvx_search_place(&utterance->search, size, arena);
    utterance->second_pass = false;
}

void dvx_utterance_start(dvx_utterance *utterance, dvx_pipeline *pipeline, int32_t late)
{
    const dvx_tables *tables = pipeline->tables;
    dvx_search_restart(&utterance->search, 0);
    dvx_foreground_restart(&utterance->foreground);
    utterance->endpoint = (dvx_endpoint){.overlong = false};
    utterance->first_sample = pipeline->step_sample - (uint32_t)late * dvx_step_samples(tables);
    utterance->buffer.held = pipeline->scorer.transform.owed + late * tables->stride;
    for (int32_t age = late - 1; age >= 0; age--) {
        dvx_mixtures_run(&pipeline->scorer.mixtures, tables, dvx_best_at(&pipeline->log, tables, age));
        dvx_utterance_step(utterance, pipeline, age);
    }
}

void dvx_utterance_step(dvx_utterance *utterance, dvx_pipeline *pipeline, int32_t age)
{
    const dvx_tables *tables = pipeline->tables;
    dvx_search *search = &utterance->search;
    const uint64_t sample = utterance->first_sample + (uint32_t)search->steps * dvx_step_samples(tables);
    const dvx_filler filler = dvx_command_filler(&utterance->foreground, tables, &pipeline->log, age, sample);
    dvx_search_step(search, tables, pipeline->scorer.mixtures.costs_q3, &filler);
    dvx_search_show(search, &pipeline->trace, DVX_STAGE_SEARCH);
    dvx_endpoint_count(&utterance->endpoint, tables, filler.speech);
    if (search->steps <= tables->second_pass_frames && !search->full) {
        const uint32_t node = search->tokens[search->leader].node;
        utterance->buffer.columns[search->steps - 1] =
            (uint16_t)dvx_node_column(tables, dvx_node_columns(tables), node);
    }
}

bool dvx_utterance_is_promising(const dvx_utterance *utterance, const dvx_pipeline *pipeline)
{
    return dvx_is_promising(&pipeline->estimator, pipeline->tables, &utterance->search);
}

bool dvx_utterance_is_steady(const dvx_utterance *utterance, const dvx_pipeline *pipeline)
{
    if (utterance->second_pass) { /* the front end has moved on since */
        return utterance->was_steady;
    }
    return pipeline->frontend.voiced_sample < utterance->first_sample + DVX_FRAME_SAMPLES;
}

bool dvx_utterance_has_ended(dvx_utterance *utterance, const dvx_pipeline *pipeline, const dvx_config *config,
                             bool may_sleep)
{
    const dvx_tables *tables = pipeline->tables;
    const dvx_search *search = &utterance->search;
    const dvx_token *leader = &search->tokens[search->leader];
    dvx_endpoint *endpoint = &utterance->endpoint;
    if (dvx_endpoint_update(endpoint, tables, search, config->max_utterance_ms)) {
        return true;
    }
    const int32_t overdue_ms =
        dvx_silence_overdue_ms(endpoint, tables, search, pipeline->log.rising, config->trailing_silence_ms);
    if (overdue_ms < 0) {
        return false;
    }
    if (!dvx_has_begun(search)) {
        return may_sleep || endpoint->last_speech > 0;
    }
    if (leader->node >= (uint32_t)tables->pause_nodes || endpoint->last_speech == search->steps) {
        return false;
    }
    if (overdue_ms >= DVX_MID_SENTENCE_MS || dvx_may_end(tables, leader)) {
        return true;
    }
    return !dvx_waits_for_any_sentence(tables) && !dvx_utterance_is_promising(utterance, pipeline);
}

bool dvx_second_pass_start(dvx_utterance *utterance, const dvx_pipeline *pipeline)
{
    const int32_t most_frames = pipeline->tables->second_pass_frames;
    if (!most_frames || utterance->buffer.held > most_frames || !dvx_has_begun(&utterance->search) ||
        dvx_utterance_is_cut(utterance)) {
        return false;
    }
    utterance->was_steady = dvx_utterance_is_steady(utterance, pipeline);
    utterance->second_pass = true;
    utterance->second_pass_parts = 0;
    return true;
}

/* The first DVX_WARP_PARTS parts choose the warp, and each of the others decodes a share of the frames. */
bool dvx_second_pass_continue(dvx_utterance *utterance, dvx_pipeline *pipeline)
{
    const dvx_tables *tables = pipeline->tables;
    const dvx_warp_buffer *buffer = &utterance->buffer;
    const int32_t part = utterance->second_pass_parts++ - DVX_WARP_PARTS;
    const int32_t parts = DVX_SECOND_PASS_SPREAD_FRAMES - DVX_WARP_PARTS;
    if (part < 0) {
        dvx_warp_estimate(buffer, tables, utterance->search.steps, part + DVX_WARP_PARTS);
        return false;
    }
    if (!part) {
        dvx_show(&pipeline->trace, DVX_STAGE_WARPING, &buffer->choice->warp, 2 * DVX_BANDS, -2);
        dvx_pipeline_restart(pipeline, buffer->held);
        dvx_foreground_restart(&utterance->foreground);
        dvx_search_restart(&utterance->search, 0);
    }
    for (int32_t number = buffer->held * part / parts; number < buffer->held * (part + 1) / parts; number++) {
        dvx_step_log_repeat_frame(&pipeline->log);
        if (dvx_pipeline_push(pipeline, dvx_warp_buffer_frame(buffer, tables, number), &buffer->choice->warp)) {
            dvx_utterance_step(utterance, pipeline, 0);
        }
    }
    const bool is_last = part + 1 == parts;
    while (is_last && dvx_pipeline_flush(pipeline)) {
        dvx_utterance_step(utterance, pipeline, 0);
    }
    return is_last;
}
