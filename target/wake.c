#include "wake.h"

#define LATE_FRAMES 15    /* a phrase's end is judged for so long */
#define INNER_PAUSE_Q3 1 /* a frame; so that half a phrase is soon forgotten */

void dvx_waker_place(dvx_waker *waker, const dvx_tables *tables, dvx_arena *arena)
{
    if (!tables->wake_start)
        return;
    dvx_search_place(&waker->search, tables->wake_active, 3 * tables->wake_active + 2 * tables->max_words, 1, arena);
}

void dvx_waker_restart(dvx_waker *waker, const dvx_tables *tables, uint64_t first_sample)
{
    if (tables->wake_start)
        dvx_search_restart(&waker->search, (uint32_t)tables->wake_start);
    waker->first_sample = first_sample;
}

static uint64_t sample_of(const dvx_waker *waker, const dvx_tables *tables, int32_t step)
{
    return waker->first_sample + (uint32_t)(step * tables->stride * DVX_HOP_SAMPLES);
}

static dvx_terms terms_of(const dvx_tables *tables, const dvx_heard *heard)
{
    const int32_t filler_q3 = dvx_has_judges(tables) ? heard->loop_q3 + tables->wake_margin_q3 : tables->lead_filler_q3;
    const int32_t lead_q3 = dvx_min(heard->pause_q3, filler_q3);
    const dvx_terms terms = {(uint8_t)lead_q3, (uint8_t)dvx_min(lead_q3 + INNER_PAUSE_Q3 * tables->stride, 255),
                             (uint8_t)dvx_speech_of(tables, heard), heard->loop_q3};
    return terms;
}

/* The best token has passed a phrase, which ended at `end_step`. */
static bool is_heard(dvx_waker *waker, const dvx_tables *tables, const dvx_foreground *foreground, int32_t end_step,
                     int32_t threshold, dvx_spoken *room, const dvx_trace *trace)
{
    const dvx_path leader = dvx_search_leader(&waker->search);
    dvx_reading reading = dvx_read_path(room, tables, &waker->search, &leader);
    const uint32_t mark = dvx_find_mark(tables, reading.count ? reading.words->label : 0, DVX_MARK_WAKE);
    if (!reading.count || mark == tables->mark_kinds_count)
        return false;
    const dvx_verdict verdict = dvx_judge_wake(tables, foreground, &reading, trace);
    const dvx_event event = {DVX_EVENT_WAKE, (const char *)tables->strings + tables->mark_names[mark],
                             sample_of(waker, tables, reading.words->first_step), sample_of(waker, tables, end_step),
                             verdict.confidence};
    waker->event = event;
    waker->level = verdict.level;
    return verdict.confidence >= threshold;
}

bool dvx_waker_step(dvx_waker *waker, const dvx_tables *tables, const dvx_foreground *foreground,
                    uint8_t *costs_q3, int32_t threshold, dvx_spoken *room, const dvx_trace *trace)
{
    dvx_search *search = &waker->search;
    const dvx_terms terms = terms_of(tables, dvx_heard_at(foreground, 0));
    const uint64_t next_sample = sample_of(waker, tables, search->steps + 1);
    bool heard = false, over = false;

    dvx_search_step(search, tables, costs_q3, &terms);
    dvx_search_show(search, trace, DVX_STAGE_WAKE);
    const dvx_token *leader = &search->tokens[search->leader];
    if (!search->full && leader->node == (uint32_t)tables->wake_start + 1 && leader->history != DVX_NONE) {
        const int32_t end_step = search->records[leader->history].step;
        waker->late = dvx_min(search->steps - end_step, LATE_FRAMES / tables->stride);
        heard = is_heard(waker, tables, foreground, end_step, threshold, room, trace);
        over = waker->late == LATE_FRAMES / tables->stride;
    }
    if (heard || over || search->full)
        dvx_waker_restart(waker, tables, next_sample);
    return heard;
}
