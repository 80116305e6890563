/* The stages joined up: frames wait in a ring, and pass on while the decoder is awake. */
#include "acoustics.h"
#include "endpoint.h"
#include "result.h"
#include "warping.h"

#define ONSET_FRAMES 3     /* this many voiced frames in a row wake the decoder */
#define PRE_ROLL_FRAMES 40 /* it then starts this far back */
#define CATCH_UP_FRAMES 3  /* and passes on this many frames for each new one */
#define SETTLING_FRAMES 64 /* then it has caught up: no utterance ends sooner, nor sleep comes after an onset */

/* What the next sample that is fed must first set going. */
typedef enum { GO_ON, NEXT_UTTERANCE, FRESH_START, SLEEP, NEW_INPUT } resumption;

struct dvx_decoder {
    dvx_spectrum spectrum;
    dvx_frame ring[PRE_ROLL_FRAMES];
    dvx_mean mean;
    dvx_speaker speaker;
    dvx_utterance utterance;
    dvx_frame passed; /* the last that the transform was given */
    dvx_transform transform;
    dvx_codebook codebook;
    uint8_t *costs_q3;
    dvx_search search;
    dvx_endpoint endpoint;
    dvx_report report;
    dvx_path paths[DVX_MOST_RESULTS];
    size_t path_count;

    const dvx_tables *tables;
    dvx_config config;
    dvx_trace trace;
    uint64_t sample;      /* the number of the next one */
    uint64_t step_sample; /* where the next step starts */
    uint64_t search_sample;
    uint64_t voiced_sample; /* where the last voiced frame ends */
    int32_t newest, waiting;                       /* in the ring */
    int32_t voiced_run, since_onset, since_waking; /* frames; each stops counting at its threshold */
    bool awake;
    resumption pending;
};

dvx_config dvx_default_config(void)
{
    const dvx_config config = {DVX_PUSH_TO_TALK, 500, 1, 570, 20000, 0};
    return config;
}

static bool within(int32_t value, int32_t low, int32_t high)
{
    return low <= value && value <= high;
}

static bool is_usable(const dvx_tables *tables, const dvx_config *config)
{
    return tables && config && (config->mode == DVX_PUSH_TO_TALK || config->mode == DVX_ALWAYS_ON) &&
           within(config->sensitivity, 0, 1000) && within(config->nbest, 1, DVX_MOST_RESULTS) &&
           within(config->trailing_silence_ms, 100, 10000) && within(config->max_utterance_ms, 1000, 600000);
}

/* Returns the bytes used. With a null `decoder`, it only counts. */
static size_t place(dvx_decoder *decoder, const dvx_tables *tables, int32_t nbest)
{
    dvx_arena arena = {(unsigned char *)decoder, 0};
    dvx_transform transform;
    dvx_codebook codebook;
    dvx_search search;
    dvx_report report;
    dvx_utterance utterance;

    dvx_take(&arena, 1, sizeof *decoder);
    dvx_utterance_place(decoder ? &decoder->utterance : &utterance, tables, &arena);
    dvx_transform_place(decoder ? &decoder->transform : &transform, tables, &arena);
    dvx_codebook_place(decoder ? &decoder->codebook : &codebook, tables, &arena);
    dvx_search_place(decoder ? &decoder->search : &search, tables, nbest, &arena);
    dvx_report_place(decoder ? &decoder->report : &report, tables, &arena);
    uint8_t *costs_q3 = dvx_take(&arena, (size_t)tables->columns, 1);
    if (decoder)
        decoder->costs_q3 = costs_q3;
    return arena.used;
}

size_t dvx_memory_size(const dvx_tables *tables, const dvx_config *config)
{
    return is_usable(tables, config) ? place(NULL, tables, config->nbest) + DVX_ALIGNMENT - 1 : 0;
}

static void start_utterance(dvx_decoder *decoder)
{
    const dvx_endpoint fresh = {0, 0, 0, false};
    dvx_search_restart(&decoder->search);
    decoder->endpoint = fresh;
    decoder->search_sample = decoder->step_sample;
    decoder->utterance.held = decoder->transform.owed;
}

static void wake(dvx_decoder *decoder, uint64_t first_sample)
{
    dvx_transform_restart(&decoder->transform, decoder->tables);
    decoder->awake = true;
    decoder->since_waking = 0;
    decoder->step_sample = first_sample;
    start_utterance(decoder);
}

/* A result lasts until the next call, so what follows it is put off until then. */
static void resume(dvx_decoder *decoder)
{
    if (decoder->pending == NEW_INPUT) {
        dvx_spectrum_restart(&decoder->spectrum);
        decoder->newest = decoder->waiting = decoder->voiced_run = 0;
        decoder->since_onset = -1; /* the first frame counts as an onset */
        wake(decoder, decoder->sample);
    } else if (decoder->pending == FRESH_START) {
        wake(decoder, decoder->sample - (DVX_FRAME_SAMPLES - DVX_HOP_SAMPLES));
    } else if (decoder->pending != GO_ON) {
        decoder->awake = decoder->pending != SLEEP;
        start_utterance(decoder);
    }
    decoder->pending = GO_ON;
    decoder->path_count = 0;
}

dvx_status dvx_init(dvx_decoder **decoder, void *memory, size_t size, const dvx_tables *tables,
                    const dvx_config *config)
{
    if (decoder)
        *decoder = NULL;
    if (!decoder || !memory || !is_usable(tables, config))
        return DVX_BAD_ARGUMENT;
    if (size < dvx_memory_size(tables, config))
        return DVX_NO_ROOM;
    dvx_decoder *fresh = (void *)dvx_align(memory);
    place(fresh, tables, config->nbest);
    fresh->tables = tables;
    fresh->config = *config;
    fresh->sample = fresh->voiced_sample = config->first_sample;
    fresh->pending = NEW_INPUT;
    dvx_set_tracer(fresh, NULL, NULL);
    dvx_reset_profile(fresh);
    resume(fresh);
    *decoder = fresh;
    return DVX_OK;
}

static void run_step(dvx_decoder *decoder)
{
    const dvx_tables *tables = decoder->tables;
    const dvx_trace *trace = &decoder->trace;

    dvx_show(trace, DVX_STAGE_TRANSFORM, decoder->transform.features_q8, DVX_FEATURES, -2);
    dvx_codebook_run(&decoder->codebook, tables, decoder->transform.features_q8);
    dvx_show(trace, DVX_STAGE_CODEBOOK, decoder->codebook.costs_q3, tables->gaussian_costs_q3_count, -4);
    dvx_show(trace, DVX_STAGE_BEST, decoder->codebook.best, (size_t)tables->best_count, -4);
    dvx_mixtures(tables, decoder->codebook.best, decoder->costs_q3);
    dvx_show(trace, DVX_STAGE_MIXTURES, decoder->costs_q3, (size_t)tables->columns, 1);
    dvx_search_step(&decoder->search, tables, decoder->costs_q3);
    dvx_search_show(&decoder->search, trace);
    if (decoder->search.steps <= tables->second_pass_frames && !decoder->search.full)
        decoder->utterance.columns[decoder->search.steps - 1] =
            tables->node_columns[dvx_search_leader(&decoder->search).token->node];
    decoder->step_sample += (uint32_t)tables->stride * DVX_HOP_SAMPLES;
}

static const dvx_result *report(dvx_decoder *decoder, const dvx_path *path)
{
    const dvx_occasion occasion = {decoder->search_sample, decoder->sample, decoder->config.sensitivity,
                                   decoder->search.full || decoder->endpoint.overlong,
                                   decoder->voiced_sample < decoder->search_sample + DVX_FRAME_SAMPLES};
    dvx_report_path(&decoder->report, decoder->tables, &decoder->search, path, &occasion);
    return &decoder->report.result;
}

/* True if the frame made a step. */
static bool push(dvx_decoder *decoder, const dvx_frame *frame, const dvx_warp *warp)
{
    if (decoder->tables->second_pass_frames)
        dvx_warp_apply(warp, frame, &decoder->passed);
    else
        decoder->passed = *frame;
    if (!dvx_transform_push(&decoder->transform, decoder->tables, &decoder->passed))
        return false;
    run_step(decoder);
    return true;
}

static void flush(dvx_decoder *decoder)
{
    while (dvx_transform_flush(&decoder->transform, decoder->tables, &decoder->passed))
        run_step(decoder);
}

static bool has_begun(const dvx_decoder *decoder)
{
    return dvx_search_leader(&decoder->search).token->history != DVX_NONE;
}

/* Decodes the utterance again, with a warp and a bias of its own. False if there is to be no second pass. */
static bool pass_again(dvx_decoder *decoder, dvx_warp *warp)
{
    const dvx_tables *tables = decoder->tables;
    const dvx_utterance *utterance = &decoder->utterance;
    if (!tables->second_pass_frames || utterance->held > tables->second_pass_frames || !has_begun(decoder) ||
        decoder->search.full || decoder->endpoint.overlong)
        return false;
    dvx_warp_estimate(warp, tables, utterance, decoder->search.steps);
    dvx_show(&decoder->trace, DVX_STAGE_WARPING, warp, 2 * DVX_BANDS, -2);
    dvx_transform_restart(&decoder->transform, tables);
    dvx_search_restart(&decoder->search);
    for (int32_t number = 0; number < utterance->held; number++)
        push(decoder, dvx_utterance_frame(utterance, tables, number), warp);
    flush(decoder);
    return true;
}

/* Always on, only an utterance that began a sentence is reported. */
static dvx_status end_utterance(dvx_decoder *decoder, resumption next)
{
    dvx_warp warp = decoder->speaker.voice.warp;
    const bool twice = pass_again(decoder, &warp);
    decoder->pending = twice && next == NEXT_UTTERANCE ? FRESH_START : next;
    decoder->path_count = dvx_search_best_paths(&decoder->search, decoder->tables, decoder->paths);
    const bool accepted = report(decoder, &decoder->paths[0])->accepted;
    if (decoder->config.mode == DVX_ALWAYS_ON && !(decoder->report.awake && has_begun(decoder))) {
        resume(decoder);
        return DVX_OK;
    }
    if (accepted)
        decoder->speaker.voice.warp = warp;
    return DVX_RESULT;
}

/* Passes the oldest waiting frame on. True if that made a step. */
static bool pass_frame(dvx_decoder *decoder)
{
    decoder->waiting--;
    decoder->since_waking += decoder->since_waking <= SETTLING_FRAMES;
    const dvx_frame *frame = &decoder->ring[(decoder->newest + PRE_ROLL_FRAMES - decoder->waiting) % PRE_ROLL_FRAMES];
    if (decoder->tables->second_pass_frames)
        dvx_utterance_add(&decoder->utterance, decoder->tables, frame);
    return push(decoder, frame, &decoder->speaker.voice.warp);
}

static dvx_status take_frame(dvx_decoder *decoder)
{
    decoder->newest = (decoder->newest + 1) % PRE_ROLL_FRAMES;
    decoder->waiting += decoder->waiting < PRE_ROLL_FRAMES;
    dvx_frame *frame = &decoder->ring[decoder->newest];
    dvx_mel(decoder->tables, decoder->spectrum.bins_q5, frame);
    dvx_show(&decoder->trace, DVX_STAGE_MEL, frame->q8, DVX_BANDS, -2);
    const bool voiced = dvx_mean_subtract(&decoder->mean, decoder->tables, frame);
    dvx_show(&decoder->trace, DVX_STAGE_MEAN, frame->q8, DVX_BANDS, -2);
    dvx_speaker_apply(&decoder->speaker, frame);
    dvx_show(&decoder->trace, DVX_STAGE_SPEAKER, frame->q8, DVX_BANDS, -2);

    decoder->voiced_sample = voiced ? decoder->sample : decoder->voiced_sample;
    decoder->voiced_run = voiced ? dvx_min(decoder->voiced_run + 1, ONSET_FRAMES) : 0;
    decoder->since_onset = decoder->voiced_run == ONSET_FRAMES ? 0 : dvx_min(decoder->since_onset + 1, SETTLING_FRAMES);
    if (!decoder->awake && !decoder->since_onset)
        wake(decoder, decoder->sample - (uint32_t)(DVX_FRAME_SAMPLES + (decoder->waiting - 1) * DVX_HOP_SAMPLES));

    bool stepped = false;
    for (int32_t i = 0; decoder->awake && decoder->waiting && i < CATCH_UP_FRAMES; i++)
        stepped = pass_frame(decoder);
    if (!stepped || decoder->config.mode != DVX_ALWAYS_ON || decoder->since_waking <= SETTLING_FRAMES)
        return DVX_OK;
    const bool may_sleep = decoder->since_onset == SETTLING_FRAMES;
    if (!dvx_endpoint_is_reached(&decoder->endpoint, &decoder->search, decoder->tables, &decoder->config, may_sleep))
        return DVX_OK;
    return end_utterance(decoder, may_sleep ? SLEEP : NEXT_UTTERANCE);
}

dvx_status dvx_feed(dvx_decoder *decoder, const int16_t *samples, size_t count, size_t *used)
{
    dvx_status status = DVX_OK;
    size_t done = 0;
    if (used)
        *used = 0;
    if (!decoder || (count && !samples) || (!used && decoder->config.mode == DVX_ALWAYS_ON))
        return DVX_BAD_ARGUMENT;
    resume(decoder);
    while (done < count && status == DVX_OK) {
        const size_t taken = dvx_spectrum_fill(&decoder->spectrum, samples + done, count - done);
        done += taken;
        decoder->sample += taken;
        if (dvx_spectrum_run(&decoder->spectrum, decoder->tables, &decoder->trace))
            status = take_frame(decoder);
    }
    if (used)
        *used = done;
    return status;
}

dvx_status dvx_finish(dvx_decoder *decoder)
{
    if (!decoder)
        return DVX_BAD_ARGUMENT;
    resume(decoder);
    while (decoder->awake && decoder->waiting)
        pass_frame(decoder);
    if (decoder->awake)
        flush(decoder);
    return end_utterance(decoder, NEW_INPUT);
}

bool dvx_is_awake(const dvx_decoder *decoder)
{
    return decoder && decoder->awake && decoder->pending != SLEEP;
}

dvx_status dvx_load_profile(dvx_decoder *decoder, const void *profile, size_t size)
{
    const dvx_status status = decoder && profile ? dvx_profile_check(decoder->tables, profile, size) : DVX_BAD_ARGUMENT;
    if (status == DVX_OK)
        dvx_speaker_load(&decoder->speaker, &decoder->mean, decoder->tables, profile);
    return status;
}

dvx_status dvx_save_profile(const dvx_decoder *decoder, void *profile, size_t size)
{
    if (!decoder || !profile)
        return DVX_BAD_ARGUMENT;
    if (size < DVX_PROFILE_BYTES)
        return DVX_NO_ROOM;
    dvx_speaker_save(&decoder->speaker, &decoder->mean, decoder->tables, profile);
    return DVX_OK;
}

dvx_status dvx_reset_profile(dvx_decoder *decoder)
{
    if (!decoder)
        return DVX_BAD_ARGUMENT;
    const dvx_tables *tables = decoder->tables;
    dvx_speaker_load(&decoder->speaker, &decoder->mean, tables, tables->profile_count ? tables->profile : NULL);
    return DVX_OK;
}

const dvx_result *dvx_get_result(dvx_decoder *decoder, size_t rank)
{
    return decoder && rank < decoder->path_count ? report(decoder, &decoder->paths[rank]) : NULL;
}

const dvx_result *dvx_get_partial(dvx_decoder *decoder)
{
    if (!decoder)
        return NULL;
    const dvx_path path = dvx_search_leader(&decoder->search);
    return report(decoder, &path);
}

void dvx_set_tracer(dvx_decoder *decoder, dvx_tracer *trace, void *user)
{
    if (decoder) {
        decoder->trace.call = trace;
        decoder->trace.user = user;
    }
}
