/* The listening state machine. It takes frames from the pipeline, runs the searches, and makes the results.
 *
 *     asleep          only the front end runs, until the VAD reports an onset
 *     awake           frames are scored; with wake phrases, only these are searched for
 *     attentive       commands are searched for too, until an endpoint or a timeout
 *     second pass     the utterance is decoded again, while new frames wait
 *
 * Without wake phrases, a decoder that is awake is attentive. In push-to-talk it never sleeps. */
#ifndef DVX_LISTENING_H
#define DVX_LISTENING_H

#include "outcome.h"
#include "wake.h"

/* What follows an utterance. It is put off until the next call, because a result lasts until then. */
typedef enum {
    DVX_NEXT_NOTHING,
    DVX_NEXT_UTTERANCE,   /* a new search */
    DVX_NEXT_FRESH_START, /* the same with an empty scorer, from the oldest waiting frame */
    DVX_NEXT_SLEEP,
    DVX_NEXT_INPUT, /* after dvx_finish */
    DVX_NEXT_BUTTON /* the same, but attentive as after a wake phrase */
} dvx_transition;

typedef struct {
    bool awake;
    bool waiting; /* for a command, until `timeout` */
    dvx_transition pending, after_second_pass;
    int32_t since_waking; /* frames, up to one more than DVX_SETTLING_FRAMES */
    dvx_config config;
    dvx_listener *listen;
    void *listener;
    dvx_echo_guard echo;
    dvx_event timeout; /* the event that ends the wait for a command */
    dvx_utterance utterance;
    dvx_spotter spotter;
    dvx_outcome outcome; /* of the utterance that has just ended */
} dvx_listening;

void dvx_listening_place(dvx_listening *listening, const dvx_tables *tables, const dvx_config *config,
                         dvx_arena *arena);
void dvx_listening_init(dvx_listening *listening, dvx_pipeline *pipeline, const dvx_config *config);

/* Makes the pending transition. Call it before any input. */
void dvx_listening_resume(dvx_listening *listening, dvx_pipeline *pipeline);
/* Drops the utterance under way, with no transition pending. A wait goes on, and the last level is remembered. */
void dvx_listening_restart(dvx_listening *listening, dvx_pipeline *pipeline);
/* Call it each time the front end has queued a frame. Returns DVX_RESULT if an utterance has ended, else DVX_OK. */
dvx_status dvx_listening_advance(dvx_listening *listening, dvx_pipeline *pipeline);
/* As dvx_finish, dvx_wake and dvx_await_answer. */
dvx_status dvx_listening_finish(dvx_listening *listening, dvx_pipeline *pipeline);
dvx_status dvx_listening_wake(dvx_listening *listening, dvx_pipeline *pipeline);
dvx_status dvx_listening_await(dvx_listening *listening, dvx_pipeline *pipeline, int32_t wait_ms);

static inline dvx_ended dvx_listening_ended(const dvx_listening *listening, const dvx_pipeline *pipeline)
{
    return (dvx_ended){.utterance = &listening->utterance,
                       .pipeline = pipeline,
                       .config = &listening->config,
                       .echo = &listening->echo};
}

#endif
