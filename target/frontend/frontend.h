/* The front end: samples to normalised log-mel frames, which wait in a queue until the scorer takes them. */
#ifndef DVX_FRONTEND_H
#define DVX_FRONTEND_H

#include "speaker.h"
#include "spectrum.h"

typedef struct {
    uint64_t sample;         /* the number of the next sample */
    uint64_t voiced_sample;  /* where the last voiced frame ends */
    int32_t voiced_run;      /* voiced frames in a row, up to DVX_ONSET_FRAMES */
    int32_t since_onset;     /* frames, up to DVX_SETTLING_FRAMES; negative before the first frame */
    int32_t newest, waiting; /* the queue is a ring; when it is full, the oldest frame is dropped */
    uint8_t levels[DVX_PRE_ROLL_FRAMES];
    dvx_mean mean;
    dvx_spectrum spectrum;
    dvx_frame frames[DVX_PRE_ROLL_FRAMES];
    dvx_speaker speaker;
} dvx_frontend;

/* `frontend` is null if the arena only counts. */
void dvx_frontend_place(dvx_frontend *frontend, dvx_arena *arena);
void dvx_frontend_init(dvx_frontend *frontend, const dvx_tables *tables, uint64_t first_sample);
/* Starts a new input. The sample count, the CMN mean and the profile carry over. */
void dvx_frontend_restart(dvx_frontend *frontend);
/* Goes back to the profile that the tables were built with, if any. */
void dvx_frontend_reset_profile(dvx_frontend *frontend, const dvx_tables *tables);

/* Takes samples up to the end of a frame and adds their number to `*done`. Returns true if it queued a frame. */
bool dvx_frontend_feed(dvx_frontend *frontend, const dvx_tables *tables, const int16_t *samples, size_t count,
                       size_t *done, const dvx_trace *trace);
/* Queues a frame that is given as log-mel bands. */
void dvx_frontend_feed_frame(dvx_frontend *frontend, const dvx_tables *tables, const int16_t *bands_q8,
                             const dvx_trace *trace);
/* Removes the oldest frame from the queue, which is not empty. The frame lasts until the next one is queued. */
const dvx_frame *dvx_frontend_take(dvx_frontend *frontend, uint8_t *level);

/* Where the oldest waiting frame starts. Call it right after a frame was queued. */
static inline uint64_t dvx_frontend_queue_start(const dvx_frontend *frontend)
{
    return frontend->sample - (uint32_t)(DVX_FRAME_SAMPLES + (frontend->waiting - 1) * DVX_HOP_SAMPLES);
}

#endif
