#include "step_log.h"

void dvx_step_log_place(dvx_step_log *log, const dvx_tables *tables, dvx_arena *arena)
{
    log->level_mask = tables->second_pass_frames ? 2047 : 63;
    log->levels = dvx_take(arena, log->level_mask + 1u, 1);
    log->step_room = DVX_LOG_FRAMES / tables->stride;
    log->steps = dvx_take(arena, (size_t)log->step_room, sizeof(dvx_step));
    log->best_room = DVX_REPLAY_FRAMES / tables->stride;
    log->bests = dvx_take(arena, (size_t)(log->best_room * tables->best_count), sizeof(int32_t));
    log->next_frame = 0;
    log->next_step = log->next_best = 0;
}

const int32_t *dvx_best_at(const dvx_step_log *log, const dvx_tables *tables, int32_t age)
{
    const int32_t place = (log->next_best - 1 - age + log->best_room) % log->best_room;
    return log->bests + place * tables->best_count;
}

void dvx_step_log_restart(dvx_step_log *log, int32_t again)
{
    log->next_frame -= (uint32_t)again;
    log->past_frames = log->due_frames = 0;
    dvx_loop_restart(&log->loop);
}

void dvx_step_log_repeat_frame(dvx_step_log *log)
{
    log->next_frame++;
    log->due_frames++;
}

void dvx_step_log_add_frame(dvx_step_log *log, uint8_t level)
{
    log->levels[log->next_frame & log->level_mask] = level;
    dvx_step_log_repeat_frame(log);
}

/* The highest level among some frames, which are numbered from the start of the next step. */
static int32_t loudest(const dvx_step_log *log, int32_t first, int32_t end)
{
    const uint32_t origin = log->next_frame - (uint32_t)log->due_frames;
    int32_t level = 0;
    for (int32_t frame = first; frame < end; frame++) {
        level = dvx_max(level, log->levels[(origin + (uint32_t)frame) & log->level_mask]);
    }
    return level;
}

void dvx_step_log_add_step(dvx_step_log *log, const dvx_tables *tables, const int32_t *best, const uint8_t *costs_q3,
                           const dvx_trace *trace)
{
    const int32_t step_frames = dvx_min(tables->stride, log->due_frames);
    const int32_t so_far = loudest(log, -log->past_frames, step_frames);
    const int32_t ahead = loudest(log, step_frames, log->due_frames);
    if (tables->loop_phones != 0) {
        dvx_loop_step(&log->loop, tables, costs_q3 + tables->columns);
    }
    const dvx_step step = {
        .level = (uint8_t)loudest(log, 0, step_frames),
        .envelope = (uint8_t)dvx_max(so_far, ahead),
        .pause_q3 = costs_q3[DVX_PAUSE_COLUMN],
        .loop_q3 = log->loop.cost_q3,
        .phone = log->loop.phone,
    };
    if (tables->loop_phones != 0) {
        dvx_show(trace, DVX_STAGE_FOREGROUND, &step, sizeof step, 1);
    }
    log->steps[log->next_step++] = step;
    log->next_step %= log->step_room;
    dvx_copy(log->bests + log->next_best * tables->best_count, best, (size_t)tables->best_count * sizeof *best);
    log->next_best = (log->next_best + 1) % log->best_room;
    log->rising = ahead > so_far + DVX_RISING_LEVEL;
    log->due_frames -= step_frames;
    log->past_frames = dvx_min(log->past_frames + step_frames, DVX_ENVELOPE_FRAMES);
}
