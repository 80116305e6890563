/* Tracks the level of the loudest voice in an utterance, and from it sets the filler costs of each step, so that a
 * fainter voice neither joins a command nor prolongs it. */
#ifndef DVX_FOREGROUND_H
#define DVX_FOREGROUND_H

#include "search.h"
#include "step_log.h"

typedef struct {
    int32_t voice_q8;   /* the level of the utterance's loudest voice */
    int32_t speech_run; /* steps of speech in a row, up to DVX_VOICE_FRAMES */
    int32_t gap_frames; /* frames without speech; it stays at DVX_GAP_FRAMES until the foreground speaks again */
    int32_t next_voice, spoken_frames;
    uint8_t voices[DVX_REPLAY_FRAMES]; /* a ring of the voice's level in the steps that can be replayed */
    bool taken_over;                   /* the voice is much louder than it was before those steps */
    int32_t carried_level;             /* from the last command or wake phrase */
    uint64_t carried_sample;           /* where that ended */
} dvx_foreground;

/* Starts an utterance, which has no voice yet. The carried level stays. */
void dvx_foreground_restart(dvx_foreground *foreground);
/* For a few seconds from `sample` on, voices far below `level` stay in the background. */
void dvx_foreground_carry_over(dvx_foreground *foreground, int32_t level, uint64_t sample);
/* Takes each step of an utterance in turn. This one lies `age` steps back in the log, and starts at `sample`. */
dvx_filler dvx_foreground_step(dvx_foreground *foreground, const dvx_tables *tables, const dvx_step_log *log,
                               int32_t age, uint64_t sample);

#endif
