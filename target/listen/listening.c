#include "listening.h"

#include "rules.h"

void dvx_listening_place(dvx_listening *listening, const dvx_tables *tables, const dvx_config *config,
                         dvx_arena *arena)
{
    dvx_utterance_place(&listening->utterance, tables, config, arena);
    dvx_spotter_place(&listening->spotter, tables, arena);
    dvx_outcome_place(&listening->outcome, tables, config->nbest, arena);
}

void dvx_listening_init(dvx_listening *listening, dvx_pipeline *pipeline, const dvx_config *config)
{
    listening->config = *config;
    listening->listen = NULL;
    listening->echo.tests = NULL;
    listening->pending = DVX_NEXT_INPUT;
    dvx_listening_resume(listening, pipeline);
}

/* ---- Transitions ---- */

static void start_afresh(dvx_listening *listening, dvx_pipeline *pipeline, uint64_t first_sample)
{
    dvx_pipeline_restart(pipeline, 0);
    pipeline->step_sample = first_sample;
    dvx_spotter_restart(&listening->spotter, pipeline->tables, first_sample);
    dvx_utterance_start(&listening->utterance, pipeline, 0);
    listening->awake = true;
    listening->since_waking = 0;
}

static void start_wait(dvx_listening *listening, uint64_t from_sample, int32_t wait_ms)
{
    const uint64_t end_sample = from_sample + (uint32_t)wait_ms * (DVX_SAMPLE_RATE / 1000);
    listening->timeout = (dvx_event){.kind = DVX_EVENT_TIMEOUT, .start_sample = from_sample, .end_sample = end_sample};
    listening->waiting = wait_ms > 0;
}

/* Without a wake phrase, only dvx_await_answer starts a wait. */
static void await_command(dvx_listening *listening, const dvx_tables *tables, uint64_t from_sample, int32_t wait_ms)
{
    start_wait(listening, from_sample, tables->wake_start ? wait_ms : 0);
}

static bool is_attentive(const dvx_listening *listening, const dvx_tables *tables)
{
    return listening->waiting || !tables->wake_start;
}

void dvx_listening_restart(dvx_listening *listening, dvx_pipeline *pipeline)
{
    listening->utterance.second_pass = false;
    dvx_frontend_restart(&pipeline->frontend);
    start_afresh(listening, pipeline, pipeline->frontend.sample);
}

void dvx_listening_resume(dvx_listening *listening, dvx_pipeline *pipeline)
{
    const dvx_transition next = listening->pending;
    listening->pending = DVX_NEXT_NOTHING;
    listening->outcome.count = 0;
    if (next == DVX_NEXT_NOTHING) {
        return;
    }
    listening->utterance.second_pass = false;
    if (next == DVX_NEXT_INPUT || next == DVX_NEXT_BUTTON) {
        const uint64_t now = pipeline->frontend.sample;
        dvx_foreground_carry_over(&listening->utterance.foreground, 0, 0);
        await_command(listening, pipeline->tables, now, next == DVX_NEXT_BUTTON ? listening->config.wake_wait_ms : 0);
        dvx_listening_restart(listening, pipeline);
    } else if (next == DVX_NEXT_FRESH_START) {
        start_afresh(listening, pipeline, dvx_frontend_queue_start(&pipeline->frontend));
    } else {
        listening->awake = next != DVX_NEXT_SLEEP;
        dvx_utterance_start(&listening->utterance, pipeline, 0);
    }
}

static void announce(const dvx_listening *listening, const dvx_event *event)
{
    if (listening->listen != NULL) {
        listening->listen(listening->listener, event);
    }
}

/* ---- Each step ---- */

/* When a much louder voice sets in, or the echo canceller first converges, all before was background. The utterance
 * then starts again, unless it sounds like a command so far. */
static void listen_for_command(dvx_listening *listening, dvx_pipeline *pipeline)
{
    dvx_utterance *utterance = &listening->utterance;
    dvx_utterance_step(utterance, pipeline, 0);
    const bool taken_over = utterance->foreground.taken_over;
    const bool settles = dvx_guard_settles(&listening->echo, pipeline->step_sample, dvx_step_samples(pipeline->tables));
    if ((taken_over || settles) && !dvx_utterance_is_promising(utterance, pipeline)) {
        dvx_utterance_start(utterance, pipeline, taken_over ? pipeline->log.best_room : 0);
    }
}

/* A wake phrase inside what sounds like a command is part of that command. */
static void listen_for_wake_phrase(dvx_listening *listening, dvx_pipeline *pipeline)
{
    const dvx_config *config = &listening->config;
    dvx_spotter *spotter = &listening->spotter;
    const dvx_event *event = &spotter->event;
    const int32_t threshold = 1000 - (config->wake_sensitivity < 0 ? config->sensitivity : config->wake_sensitivity);
    if (!dvx_spotter_step(spotter, pipeline, threshold) ||
        (listening->waiting && dvx_utterance_is_promising(&listening->utterance, pipeline)) ||
        dvx_guard_is_echo(&listening->echo, event->start_sample, event->end_sample, event->end_sample)) {
        return;
    }
    announce(listening, event);
    await_command(listening, pipeline->tables, event->end_sample, config->wake_wait_ms);
    dvx_foreground_carry_over(&listening->utterance.foreground, spotter->level, event->end_sample);
    dvx_utterance_start(&listening->utterance, pipeline, spotter->late);
}

static void search_step(dvx_listening *listening, dvx_pipeline *pipeline)
{
    const dvx_tables *tables = pipeline->tables;
    if (is_attentive(listening, tables)) {
        listen_for_command(listening, pipeline);
    } else {
        dvx_endpoint_count(&listening->utterance.endpoint, tables,
                           dvx_speech_of(tables, dvx_step_at(&pipeline->log, 0)));
    }
    if (tables->wake_start != 0) {
        listen_for_wake_phrase(listening, pipeline);
    }
}

/* Decodes the oldest waiting frame. Returns true if that completed a step. */
static bool decode_frame(dvx_listening *listening, dvx_pipeline *pipeline)
{
    uint8_t level;
    const dvx_frame *frame = dvx_frontend_take(&pipeline->frontend, &level);
    listening->since_waking += listening->since_waking <= DVX_SETTLING_FRAMES;
    dvx_step_log_add_frame(&pipeline->log, level);
    if (pipeline->tables->second_pass_frames != 0) {
        dvx_warp_buffer_add(&listening->utterance.buffer, pipeline->tables, frame);
    }
    const bool stepped = dvx_pipeline_push(pipeline, frame, &pipeline->frontend.speaker.voice.warp);
    if (stepped) {
        search_step(listening, pipeline);
    }
    return stepped;
}

/* ---- The end of an utterance ---- */

/* Always on, stray sounds give no result. After a wake phrase or a question any speech does, as the user expects one. */
static bool is_worth_reporting(const dvx_listening *listening, const dvx_tables *tables,
                               const dvx_confidence *confidence)
{
    const dvx_search *search = &listening->utterance.search;
    const int32_t threshold = 1000 - listening->config.sensitivity;
    const bool is_expected = tables->wake_start || listening->waiting;
    return dvx_is_reportable(tables, &listening->outcome.report.result, confidence, threshold, dvx_has_begun(search)) ||
           (is_expected && search->speech * tables->stride >= DVX_ANSWERED_FRAMES * tables->speech_span_q3);
}

static dvx_status conclude(dvx_listening *listening, dvx_pipeline *pipeline, dvx_transition next)
{
    const dvx_tables *tables = pipeline->tables;
    const dvx_result *result = &listening->outcome.report.result;
    dvx_utterance *utterance = &listening->utterance;
    const dvx_ended ended = dvx_listening_ended(listening, pipeline);
    const dvx_confidence confidence = dvx_outcome_conclude(&listening->outcome, &ended);
    if (result->accepted) {
        if (utterance->second_pass) {
            pipeline->frontend.speaker.voice.warp = utterance->buffer.choice->warp;
        }
        dvx_foreground_carry_over(&utterance->foreground, confidence.level,
                                  result->words[result->word_count - 1u].end_sample);
        await_command(listening, tables, pipeline->frontend.sample, listening->config.follow_up_ms);
    }
    if (next == DVX_NEXT_SLEEP && listening->waiting) {
        next = DVX_NEXT_UTTERANCE; /* asleep, it would miss the timeout */
    }
    if (next == DVX_NEXT_SLEEP && pipeline->frontend.since_onset < DVX_SETTLING_FRAMES) {
        next = DVX_NEXT_UTTERANCE; /* a voice set in during the second pass */
    }
    listening->pending = utterance->second_pass && next == DVX_NEXT_UTTERANCE ? DVX_NEXT_FRESH_START : next;
    if (listening->config.mode == DVX_PUSH_TO_TALK || is_worth_reporting(listening, tables, &confidence)) {
        return DVX_RESULT;
    }
    dvx_listening_resume(listening, pipeline);
    return DVX_OK;
}

static dvx_status end_utterance(dvx_listening *listening, dvx_pipeline *pipeline, dvx_transition next)
{
    dvx_utterance *utterance = &listening->utterance;
    if (!utterance->second_pass && dvx_second_pass_start(utterance, pipeline)) {
        listening->after_second_pass = next;
        if (next != DVX_NEXT_INPUT && dvx_spreads_second_pass(pipeline->tables)) {
            return DVX_OK;
        }
    }
    while (utterance->second_pass && !dvx_second_pass_continue(utterance, pipeline)) {
        continue;
    }
    return conclude(listening, pipeline, next);
}

/* Always on, after each step: tests for an endpoint, for a timeout, and for the time to sleep. */
static dvx_status watch_for_ends(dvx_listening *listening, dvx_pipeline *pipeline)
{
    const dvx_tables *tables = pipeline->tables;
    const bool may_sleep = pipeline->frontend.since_onset == DVX_SETTLING_FRAMES;
    dvx_utterance *utterance = &listening->utterance;
    if (!is_attentive(listening, tables)) {
        listening->awake = !(may_sleep && dvx_endpoint_is_idle(&utterance->endpoint, tables));
        return DVX_OK;
    }
    if (dvx_utterance_has_ended(utterance, pipeline, &listening->config, may_sleep && !listening->waiting)) {
        return end_utterance(listening, pipeline, may_sleep ? DVX_NEXT_SLEEP : DVX_NEXT_UTTERANCE);
    }
    if (listening->waiting && pipeline->step_sample >= listening->timeout.end_sample &&
        !dvx_utterance_is_promising(utterance, pipeline)) {
        announce(listening, &listening->timeout);
        listening->waiting = false;
        if (tables->wake_start != 0) {
            dvx_utterance_start(utterance, pipeline, 0);
        }
    }
    return DVX_OK;
}

/* ---- Input ---- */

dvx_status dvx_listening_advance(dvx_listening *listening, dvx_pipeline *pipeline)
{
    const dvx_frontend *frontend = &pipeline->frontend;
    if (listening->utterance.second_pass) {
        const bool done = dvx_second_pass_continue(&listening->utterance, pipeline);
        return done ? conclude(listening, pipeline, listening->after_second_pass) : DVX_OK;
    }
    if (!listening->awake && !frontend->since_onset) {
        start_afresh(listening, pipeline, dvx_frontend_queue_start(frontend));
    }

    bool stepped = false;
    for (int32_t i = 0; listening->awake && frontend->waiting && i < DVX_CATCH_UP_FRAMES; i++) {
        stepped = decode_frame(listening, pipeline);
    }
    if (!stepped || listening->config.mode != DVX_ALWAYS_ON || listening->since_waking <= DVX_SETTLING_FRAMES) {
        return DVX_OK;
    }
    return watch_for_ends(listening, pipeline);
}

dvx_status dvx_listening_finish(dvx_listening *listening, dvx_pipeline *pipeline)
{
    dvx_listening_resume(listening, pipeline);
    if (listening->awake && !listening->utterance.second_pass) {
        while (pipeline->frontend.waiting != 0) {
            (void)decode_frame(listening, pipeline);
        }
        while (dvx_pipeline_flush(pipeline)) {
            search_step(listening, pipeline);
        }
    }
    return end_utterance(listening, pipeline, DVX_NEXT_INPUT);
}

dvx_status dvx_listening_wake(dvx_listening *listening, dvx_pipeline *pipeline)
{
    if (!dvx_has_wake_button(pipeline->tables)) {
        return DVX_BAD_ARGUMENT;
    }
    listening->pending = DVX_NEXT_BUTTON;
    dvx_listening_resume(listening, pipeline);
    return DVX_OK;
}

dvx_status dvx_listening_await(dvx_listening *listening, dvx_pipeline *pipeline, int32_t wait_ms)
{
    if (!dvx_has_wake_button(pipeline->tables)) {
        return DVX_BAD_ARGUMENT;
    }
    dvx_listening_resume(listening, pipeline);
    dvx_listening_restart(listening, pipeline);
    start_wait(listening, pipeline->frontend.sample, wait_ms);
    return DVX_OK;
}
