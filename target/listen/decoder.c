/* The decoder's public functions. They check their arguments, and leave the work to the parts. */
#include "decoder.h"

#include "intents.h"
#include "list.h"
#include "listening.h"

struct dvx_decoder {
    dvx_listening listening;
    dvx_pipeline pipeline;
    size_t memory_bytes;  /* that the caller gave */
    dvx_tables *fillable; /* the copy of the tables that the pipeline reads, if they have reserved slots; else null */
    uint8_t *disabled;    /* room for the search's disabled intents */
};

dvx_config dvx_default_config(void)
{
    return (dvx_config){
        .mode = DVX_PUSH_TO_TALK,
        .sensitivity = 500,
        .nbest = 1,
        .trailing_silence_ms = 570,
        .max_utterance_ms = 20000,
        .wake_sensitivity = -1,
        .wake_wait_ms = 5000,
    };
}

static bool within(int32_t value, int32_t low, int32_t high)
{
    return low <= value && value <= high;
}

static bool is_usable(const dvx_tables *tables, const dvx_config *config)
{
    return tables && config && (config->mode == DVX_PUSH_TO_TALK || config->mode == DVX_ALWAYS_ON) &&
           within(config->sensitivity, 0, 1000) && within(config->nbest, 1, DVX_MOST_RESULTS) &&
           within(config->trailing_silence_ms, 100, 10000) && within(config->max_utterance_ms, 1000, 600000) &&
           (!tables->wake_start ||
            (within(config->wake_sensitivity, -1, 1000) && within(config->wake_wait_ms, 500, 60000) &&
             within(config->follow_up_ms, 0, 60000)));
}

/* Divides the memory among the parts. With a null `decoder` it only counts bytes, and the parts write to dummies. */
static dvx_arena place(dvx_decoder *decoder, unsigned char *scratch, const dvx_tables *tables,
                       const dvx_config *config)
{
    dvx_arena arena = {.base = (unsigned char *)decoder, .scratch = scratch};
    dvx_pipeline *pipeline = decoder ? &decoder->pipeline : NULL;
    union {
        dvx_scorer scorer;
        dvx_step_log log;
        dvx_estimator estimator;
        dvx_listening listening;
    } dummy;

    (void)dvx_take(&arena, 1, sizeof *decoder);
    dvx_tables *const fillable = tables->contact_labels_count ? dvx_take(&arena, 1, sizeof *tables) : NULL;
    uint8_t *const disabled = dvx_take(&arena, dvx_disabled_bytes(tables), 1);
    if (decoder != NULL) {
        decoder->fillable = fillable;
        decoder->disabled = disabled;
    }
    dvx_frontend_place(decoder ? &pipeline->frontend : NULL, &arena);
    dvx_scorer_place(decoder ? &pipeline->scorer : &dummy.scorer, tables, &arena);
    dvx_step_log_place(decoder ? &pipeline->log : &dummy.log, tables, &arena);
    dvx_estimator_place(decoder ? &pipeline->estimator : &dummy.estimator, tables, decoder ? &pipeline->log : NULL,
                        decoder ? &pipeline->scorer.mixtures : NULL, &arena);
    dvx_listening_place(decoder ? &decoder->listening : &dummy.listening, tables, config, &arena);
    return arena;
}

static void take_tables(dvx_decoder *decoder, const dvx_tables *tables, const dvx_config *config)
{
    (void)place(decoder, (unsigned char *)decoder + place(NULL, NULL, tables, config).used, tables, config);
    if (decoder->fillable != NULL) {
        *decoder->fillable = *tables;
    }
    decoder->pipeline.tables = decoder->fillable ? decoder->fillable : tables;
}

size_t dvx_memory_size(const dvx_tables *tables, const dvx_config *config)
{
    if (!is_usable(tables, config)) {
        return 0;
    }
    const dvx_arena counted = place(NULL, NULL, tables, config);
    return counted.used + counted.scratch_bytes + DVX_ALIGNMENT - 1u;
}

dvx_status dvx_init(dvx_decoder **decoder, void *memory, size_t size, const dvx_tables *tables,
                    const dvx_config *config)
{
    if (decoder != NULL) {
        *decoder = NULL;
    }
    if (!decoder || !memory || !is_usable(tables, config)) {
        return DVX_BAD_ARGUMENT;
    }
    if (size < dvx_memory_size(tables, config)) {
        return DVX_NO_ROOM;
    }
    dvx_decoder *fresh = (void *)dvx_align(memory);
    fresh->memory_bytes = size;
    take_tables(fresh, tables, config);
    dvx_set_tracer(fresh, NULL, NULL);
    dvx_frontend_init(&fresh->pipeline.frontend, tables, config->first_sample);
    dvx_listening_init(&fresh->listening, &fresh->pipeline, config);
    *decoder = fresh;
    return DVX_OK;
}

dvx_status dvx_feed(dvx_decoder *decoder, const int16_t *samples, size_t count, size_t *used)
{
    dvx_status status = DVX_OK;
    size_t done = 0;
    if (used != NULL) {
        *used = 0;
    }
    if (!decoder || (count && !samples) || (!used && decoder->listening.config.mode == DVX_ALWAYS_ON)) {
        return DVX_BAD_ARGUMENT;
    }
    dvx_pipeline *pipeline = &decoder->pipeline;
    dvx_listening_resume(&decoder->listening, pipeline);
    while (done < count && status == DVX_OK) {
        if (dvx_frontend_feed(&pipeline->frontend, pipeline->tables, samples + done, count - done, &done,
                              &pipeline->trace)) {
            status = dvx_listening_advance(&decoder->listening, pipeline);
        }
    }
    if (used != NULL) {
        *used = done;
    }
    return status;
}

dvx_status dvx_feed_frame(dvx_decoder *decoder, const int16_t *frame_q8)
{
    dvx_pipeline *pipeline = &decoder->pipeline;
    dvx_listening_resume(&decoder->listening, pipeline);
    dvx_frontend_feed_frame(&pipeline->frontend, pipeline->tables, frame_q8, &pipeline->trace);
    return dvx_listening_advance(&decoder->listening, pipeline);
}

dvx_status dvx_finish(dvx_decoder *decoder)
{
    return decoder ? dvx_listening_finish(&decoder->listening, &decoder->pipeline) : DVX_BAD_ARGUMENT;
}

dvx_status dvx_wake(dvx_decoder *decoder)
{
    return decoder ? dvx_listening_wake(&decoder->listening, &decoder->pipeline) : DVX_BAD_ARGUMENT;
}

dvx_status dvx_await_answer(dvx_decoder *decoder, int32_t wait_ms)
{
    if (!decoder || !within(wait_ms, 500, 60000)) {
        return DVX_BAD_ARGUMENT;
    }
    return dvx_listening_await(&decoder->listening, &decoder->pipeline, wait_ms);
}

dvx_status dvx_enable_intents(dvx_decoder *decoder, const int32_t *intents, size_t count)
{
    if (!decoder || (count && !intents)) {
        return DVX_BAD_ARGUMENT;
    }
    const dvx_status status = dvx_disable_others(decoder->disabled, decoder->pipeline.tables, intents, count);
    if (status == DVX_OK) {
        decoder->listening.utterance.search.disabled = intents ? decoder->disabled : NULL;
    }
    return status;
}

dvx_status dvx_set_tables(dvx_decoder *decoder, const dvx_tables *tables)
{
    if (!decoder || !is_usable(tables, &decoder->listening.config)) {
        return DVX_BAD_ARGUMENT;
    }
    if (decoder->memory_bytes < dvx_memory_size(tables, &decoder->listening.config)) {
        return DVX_NO_ROOM;
    }
    dvx_pipeline *pipeline = &decoder->pipeline;
    const bool keeps_driver = dvx_takes_profiles_of(tables, (uint32_t)pipeline->tables->model_id);
    dvx_listening_resume(&decoder->listening, pipeline);
    take_tables(decoder, tables, &decoder->listening.config);
    if (!keeps_driver) {
        dvx_frontend_reset_profile(&pipeline->frontend, tables);
    }
    dvx_listening_restart(&decoder->listening, pipeline);
    return DVX_OK;
}

dvx_status dvx_set_list(dvx_decoder *decoder, int32_t slot, const dvx_list *list)
{
    if (!decoder) {
        return DVX_BAD_ARGUMENT;
    }
    const size_t number = dvx_find_reserved_slot(decoder->pipeline.tables, slot);
    const dvx_status status =
        number < DVX_MOST_LISTS ? dvx_attach_list(decoder->fillable, number, list) : DVX_UNKNOWN_NAME;
    if (status == DVX_OK) {
        dvx_listening_resume(&decoder->listening, &decoder->pipeline);
        dvx_listening_restart(&decoder->listening, &decoder->pipeline);
    }
    return status;
}

bool dvx_is_awake(const dvx_decoder *decoder)
{
    return decoder && decoder->listening.awake && decoder->listening.pending != DVX_NEXT_SLEEP;
}

const dvx_result *dvx_get_result(dvx_decoder *decoder, size_t rank)
{
    if (!decoder || rank >= decoder->listening.outcome.count) {
        return NULL;
    }
    const dvx_ended ended = dvx_listening_ended(&decoder->listening, &decoder->pipeline);
    return dvx_outcome_result(&decoder->listening.outcome, &ended, rank);
}

const dvx_result *dvx_get_partial(dvx_decoder *decoder)
{
    if (!decoder) {
        return NULL;
    }
    const dvx_ended ended = dvx_listening_ended(&decoder->listening, &decoder->pipeline);
    return dvx_outcome_partial(&decoder->listening.outcome, &ended);
}

dvx_status dvx_load_profile(dvx_decoder *decoder, const void *profile, size_t size)
{
    if (!decoder || !profile) {
        return DVX_BAD_ARGUMENT;
    }
    dvx_pipeline *pipeline = &decoder->pipeline;
    const dvx_status status = dvx_profile_check(pipeline->tables, profile, size);
    if (status == DVX_OK) {
        dvx_speaker_load(&pipeline->frontend.speaker, &pipeline->frontend.mean, pipeline->tables, profile);
    }
    return status;
}

dvx_status dvx_save_profile(const dvx_decoder *decoder, void *profile, size_t size)
{
    if (!decoder || !profile) {
        return DVX_BAD_ARGUMENT;
    }
    if (size < DVX_PROFILE_BYTES) {
        return DVX_NO_ROOM;
    }
    const dvx_pipeline *pipeline = &decoder->pipeline;
    dvx_speaker_save(&pipeline->frontend.speaker, &pipeline->frontend.mean, pipeline->tables, profile);
    return DVX_OK;
}

dvx_status dvx_reset_profile(dvx_decoder *decoder)
{
    if (!decoder) {
        return DVX_BAD_ARGUMENT;
    }
    dvx_frontend_reset_profile(&decoder->pipeline.frontend, decoder->pipeline.tables);
    return DVX_OK;
}

void dvx_set_listener(dvx_decoder *decoder, dvx_listener *listen, void *user)
{
    if (decoder != NULL) {
        decoder->listening.listen = listen;
        decoder->listening.listener = user;
    }
}

void dvx_set_echo_tests(dvx_decoder *decoder, const dvx_echo_tests *tests, const dvx_canceller *canceller,
                        uint32_t next)
{
    const uint32_t offset = next - (uint32_t)decoder->pipeline.frontend.sample;
    decoder->listening.echo = (dvx_echo_guard){.tests = tests, .canceller = canceller, .offset = offset};
}

void dvx_set_tracer(dvx_decoder *decoder, dvx_tracer *trace, void *user)
{
    if (decoder != NULL) {
        decoder->pipeline.trace = (dvx_trace){.call = trace, .user = user};
    }
}
