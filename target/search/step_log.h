/* What is known of the recent steps whatever the grammar: their levels, and their costs as silence and in the phone
 * loop. The confidence features and the foreground tracker read it. A unit of level is 0.54 dB. */
#ifndef DVX_STEP_LOG_H
#define DVX_STEP_LOG_H

#include "phone_loop.h"

typedef struct {
    uint8_t level;    /* of the step's loudest frame */
    uint8_t envelope; /* the level of the loudest frame around it */
    uint8_t pause_q3; /* its cost as silence or noise */
    uint8_t loop_q3;  /* its cost in the phone loop */
    uint8_t phone;    /* the phone loop's best phone */
} dvx_step;

typedef struct {
    uint8_t *levels; /* a ring of the frames' levels, whose size is a power of 2 */
    uint32_t level_mask, next_frame;
    int32_t past_frames, due_frames; /* how many of them come before the next step, and from its start on */
    dvx_step *steps;                 /* a ring of DVX_LOG_FRAMES */
    int32_t step_room, next_step;
    int32_t *bests; /* a ring of DVX_REPLAY_FRAMES: each step's best Gaussians, from which it can be scored again */
    int32_t best_room, next_best;
    bool rising; /* the frames of the look-ahead are louder than the last steps */
    dvx_loop loop;
} dvx_step_log;

/* How much the step is speech, from 0 to the tables' speech_span_q3. */
static inline int32_t dvx_speech_of(const dvx_tables *tables, const dvx_step *step)
{
    return dvx_clamp(step->pause_q3 - tables->speech_floor_q3, 0, tables->speech_span_q3);
}

/* `age` is 0 for the newest step, and less than `step_room`. */
static inline const dvx_step *dvx_step_at(const dvx_step_log *log, int32_t age)
{
    const int32_t place = log->next_step - 1 - age;
    return &log->steps[place < 0 ? place + log->step_room : place];
}

/* The best Gaussians of a step. `age` is less than `best_room`. */
const int32_t *dvx_best_at(const dvx_step_log *log, const dvx_tables *tables, int32_t age);

void dvx_step_log_place(dvx_step_log *log, const dvx_tables *tables, dvx_arena *arena);
/* Call it whenever the scorer restarts. A second pass adds the last `again` frames anew by dvx_step_log_repeat_frame.
 */
void dvx_step_log_restart(dvx_step_log *log, int32_t again);
void dvx_step_log_add_frame(dvx_step_log *log, uint8_t level);
void dvx_step_log_repeat_frame(dvx_step_log *log);
/* `best` and `costs_q3` are the scorer's. */
void dvx_step_log_add_step(dvx_step_log *log, const dvx_tables *tables, const int32_t *best, const uint8_t *costs_q3,
                           const dvx_trace *trace);

#endif
