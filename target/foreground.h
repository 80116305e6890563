/* How loud each step is, and whether it is the foreground's speech. Levels are in Q3 too: one unit is 0.54 dB. */
#ifndef DVX_FOREGROUND_H
#define DVX_FOREGROUND_H

#include "acoustics.h"
#include "loop.h"
#include "search.h"

#define DVX_HEARD_FRAMES 3072 /* how far back the steps are remembered */
#define DVX_REPLAY_FRAMES 36   /* and how far back they can be searched again */

/* One step, whatever the grammar. */
typedef struct {
    uint8_t level;    /* of its loudest frame */
    uint8_t envelope; /* of the loudest frame around it */
    uint8_t pause_q3; /* what silence and noise cost */
    uint8_t loop_q3;
    uint8_t phone;
} dvx_heard;

typedef struct {
    uint8_t *levels; /* a ring of frames, whose size is a power of 2 */
    uint32_t level_mask, next_frame;
    int32_t past_frames, due_frames; /* before the next step, and from its start on */
    dvx_heard *steps;                /* a ring */
    int32_t step_room, next_step;
    int32_t *bests; /* a shorter ring, of their best Gaussians */
    int32_t best_room, next_best;
    dvx_loop loop;
    bool rising; /* the frames that no step stands for yet are louder than the last steps */

    int32_t voice_q8;  /* the level of the utterance's loudest voice */
    int32_t speech_run; /* steps, up to those that make a voice */
    int32_t gap_frames; /* without any speech; it stays at a gap's length until the voice speaks again */
    uint8_t voices[DVX_REPLAY_FRAMES]; /* a ring of that level, for the last `best_room` steps */
    int32_t next_voice, spoken_frames;
    bool overtaken; /* the voice is far louder than the one before those steps */
    int32_t lingering; /* the level of the last command or wake phrase, less a margin */
    uint64_t lingering_sample;
} dvx_foreground;

static inline int32_t dvx_speech_of(const dvx_tables *tables, const dvx_heard *heard)
{
    return dvx_clamp(heard->pause_q3 - tables->speech_floor_q3, 0, tables->speech_span_q3);
}

/* `age` is 0 for the newest step, and less than `step_room`. */
static inline const dvx_heard *dvx_heard_at(const dvx_foreground *foreground, int32_t age)
{
    const int32_t place = foreground->next_step - 1 - age;
    return &foreground->steps[place < 0 ? place + foreground->step_room : place];
}

/* `age` is less than `best_room`. */
const int32_t *dvx_best_at(const dvx_foreground *foreground, const dvx_tables *tables, int32_t age);

/* Of a log-mel frame, before its mean is taken off. */
uint8_t dvx_level(const dvx_tables *tables, const dvx_frame *frame);

void dvx_foreground_place(dvx_foreground *foreground, const dvx_tables *tables, dvx_arena *arena);
/* With the transform. For a second pass, the last `again` levels are to come once more, by dvx_foreground_repeat. */
void dvx_foreground_restart(dvx_foreground *foreground, int32_t again);
void dvx_foreground_push(dvx_foreground *foreground, uint8_t level);
void dvx_foreground_repeat(dvx_foreground *foreground);
/* `costs_q3` are as for dvx_search_step. */
void dvx_foreground_step(dvx_foreground *foreground, const dvx_tables *tables, const int32_t *best,
                         const uint8_t *costs_q3);

/* A new utterance has no voice yet. */
void dvx_foreground_forget(dvx_foreground *foreground);
/* Voices far below this one stay in the background for a few seconds more. */
void dvx_foreground_linger(dvx_foreground *foreground, int32_t level, uint64_t sample);
/* What the step that starts at `sample` costs in a command's pauses. Each step of an utterance is weighed in turn. */
dvx_terms dvx_foreground_weigh(dvx_foreground *foreground, const dvx_tables *tables, int32_t age, uint64_t sample);

#endif
