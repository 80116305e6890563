/* The stages joined up: frames wait in a ring, and pass on while the decoder is awake. */
#include "decoder.h"

#include "acoustics.h"
#include "endpoint.h"
#include "graph.h"
#include "result.h"
#include "wake.h"
#include "warping.h"

#define ONSET_FRAMES 3     /* this many voiced frames in a row wake the decoder */
#define PRE_ROLL_FRAMES 40 /* it then starts this far back */
#define CATCH_UP_FRAMES 3  /* and passes on this many frames for each new one */
#define SETTLING_FRAMES 64 /* then it has caught up: no utterance ends sooner, nor sleep comes after an onset */
#define ANSWERED_FRAMES 24 /* after a wake phrase, this much speech gets a result even if it is no command */
#define RESPITE_FRAMES 32  /* always on, the second pass is spread over so many, which wait in the ring */

/* What the next sample that is fed must first set going. */
typedef enum { GO_ON, NEXT_UTTERANCE, FRESH_START, SLEEP, NEW_INPUT, BUTTON } resumption;

struct dvx_decoder {
    dvx_spectrum spectrum;
    dvx_frame ring[PRE_ROLL_FRAMES];
    uint8_t ring_levels[PRE_ROLL_FRAMES];
    dvx_mean mean;
    dvx_speaker speaker;
    dvx_utterance utterance;
    dvx_frame passed; /* the last that the transform was given */
    dvx_transform transform;
    dvx_codebook codebook;
    dvx_mixtures mixtures;
    dvx_foreground foreground;
    dvx_waker waker;
    dvx_search search;
    dvx_endpoint endpoint;
    dvx_report report;
    dvx_path paths[DVX_MOST_RESULTS];
    size_t path_count;

    const dvx_tables *tables;
    dvx_config config;
    dvx_trace trace;
    dvx_listener *listen;
    void *listener;
    const dvx_echo_tests *echo;
    const dvx_canceller *canceller;
    uint32_t echo_offset; /* of the canceller's numbers of samples */
    dvx_event wait; /* for a command, while `attentive` */
    bool attentive; /* commands are searched for; with wake phrases, only after one */
    bool repeating; /* from the start of a second pass, for as long as its result lasts */
    bool was_steady; /* the utterance that is repeated */
    int32_t repeated; /* parts of the second pass, of RESPITE_FRAMES */
    resumption after_repeating;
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
    const dvx_config config = {DVX_PUSH_TO_TALK, 500, 1, 570, 20000, 0, -1, 5000, 0};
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
           within(config->trailing_silence_ms, 100, 10000) && within(config->max_utterance_ms, 1000, 600000) &&
           (!tables->wake_start ||
            (within(config->wake_sensitivity, -1, 1000) && within(config->wake_wait_ms, 500, 60000) &&
             within(config->follow_up_ms, 0, 60000)));
}

/* With a null `decoder`, it only counts. */
static dvx_arena place(dvx_decoder *decoder, unsigned char *scratch, const dvx_tables *tables, int32_t nbest)
{
    dvx_arena arena = {(unsigned char *)decoder, 0, scratch, 0};
    dvx_transform transform;
    dvx_codebook codebook;
    dvx_mixtures mixtures;
    dvx_search search;
    dvx_report report;
    dvx_utterance utterance;
    dvx_foreground foreground;
    dvx_waker waker;

    dvx_take(&arena, 1, sizeof *decoder);
    dvx_utterance_place(decoder ? &decoder->utterance : &utterance, tables, &arena);
    dvx_transform_place(decoder ? &decoder->transform : &transform, tables, &arena);
    dvx_codebook_place(decoder ? &decoder->codebook : &codebook, tables, &arena);
    dvx_foreground_place(decoder ? &decoder->foreground : &foreground, tables, &arena);
    dvx_waker_place(decoder ? &decoder->waker : &waker, tables, &arena);
    dvx_search_place(decoder ? &decoder->search : &search, tables->max_active, tables->history_records, nbest, &arena);
    dvx_report_place(decoder ? &decoder->report : &report, tables, &arena);
    dvx_mixtures_place(decoder ? &decoder->mixtures : &mixtures, tables, &arena);
    int32_t *bins_q5 = dvx_borrow(&arena, DVX_SPECTRUM_WORDS, sizeof(int32_t));
    if (decoder)
        decoder->spectrum.bins_q5 = bins_q5;
    return arena;
}

size_t dvx_memory_size(const dvx_tables *tables, const dvx_config *config)
{
    if (!is_usable(tables, config))
        return 0;
    const dvx_arena counted = place(NULL, NULL, tables, config->nbest);
    return counted.used + counted.scratch_bytes + DVX_ALIGNMENT - 1;
}

static uint32_t step_samples(const dvx_decoder *decoder)
{
    return (uint32_t)decoder->tables->stride * DVX_HOP_SAMPLES;
}

/* It begins `late` steps ago. */
static void start_utterance(dvx_decoder *decoder, int32_t late)
{
    const dvx_endpoint fresh = {0, 0, 0, 0, 0, false};
    dvx_search_restart(&decoder->search, 0);
    dvx_foreground_forget(&decoder->foreground);
    decoder->endpoint = fresh;
    decoder->search_sample = decoder->step_sample - (uint32_t)late * step_samples(decoder);
    decoder->utterance.held = decoder->transform.owed + late * decoder->tables->stride;
}

static void start_afresh(dvx_decoder *decoder, uint64_t first_sample)
{
    dvx_transform_restart(&decoder->transform, decoder->tables);
    dvx_foreground_restart(&decoder->foreground, 0);
    dvx_waker_restart(&decoder->waker, decoder->tables, first_sample);
    decoder->awake = true;
    decoder->since_waking = 0;
    decoder->step_sample = first_sample;
    start_utterance(decoder, 0);
}

static void await_command(dvx_decoder *decoder, uint64_t from_sample, int32_t wait_ms)
{
    const dvx_event wait = {DVX_EVENT_TIMEOUT, NULL, from_sample, from_sample + 16 * (uint64_t)wait_ms, 0};
    decoder->wait = wait;
    decoder->attentive = wait_ms || !decoder->tables->wake_start;
}

/* At the end of a frame. */
static uint64_t first_waiting_sample(const dvx_decoder *decoder)
{
    return decoder->sample - (uint32_t)(DVX_FRAME_SAMPLES + (decoder->waiting - 1) * DVX_HOP_SAMPLES);
}

/* A result lasts until the next call, so what follows it is put off until then. */
static void resume(dvx_decoder *decoder)
{
    decoder->repeating &= decoder->pending == GO_ON;
    if (decoder->pending == NEW_INPUT || decoder->pending == BUTTON) {
        dvx_spectrum_restart(&decoder->spectrum);
        decoder->newest = decoder->waiting = decoder->voiced_run = 0;
        decoder->since_onset = -1; /* the first frame counts as an onset */
        dvx_foreground_linger(&decoder->foreground, 0, 0);
        await_command(decoder, decoder->sample, decoder->pending == BUTTON ? decoder->config.wake_wait_ms : 0);
        start_afresh(decoder, decoder->sample);
    } else if (decoder->pending == FRESH_START) {
        start_afresh(decoder, first_waiting_sample(decoder));
    } else if (decoder->pending != GO_ON) {
        decoder->awake = decoder->pending != SLEEP;
        start_utterance(decoder, 0);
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
    place(fresh, dvx_align(memory) + place(NULL, NULL, tables, config->nbest).used, tables, config->nbest);
    fresh->tables = tables;
    fresh->config = *config;
    fresh->sample = fresh->voiced_sample = config->first_sample;
    fresh->pending = NEW_INPUT;
    fresh->repeating = false;
    dvx_set_tracer(fresh, NULL, NULL);
    dvx_set_listener(fresh, NULL, NULL);
    dvx_set_echo_tests(fresh, NULL, NULL, 0);
    dvx_reset_profile(fresh);
    resume(fresh);
    *decoder = fresh;
    return DVX_OK;
}

static void announce(const dvx_decoder *decoder, const dvx_event *event)
{
    if (decoder->listen)
        decoder->listen(decoder->listener, event);
}

static bool is_echo(const dvx_decoder *decoder, uint64_t start, uint64_t end, uint64_t now)
{
    const uint32_t offset = decoder->echo_offset;
    return decoder->echo && decoder->echo->is_echo(decoder->canceller, (uint32_t)start + offset,
                                                   (uint32_t)end + offset, (uint32_t)now + offset);
}

/* In the step that has just ended. */
static bool echo_settles(const dvx_decoder *decoder)
{
    const uint32_t end = (uint32_t)decoder->step_sample + decoder->echo_offset;
    return decoder->echo && decoder->echo->settles(decoder->canceller, end - step_samples(decoder), end);
}

static bool is_promising(dvx_decoder *decoder)
{
    return dvx_is_promising(decoder->report.spoken, decoder->tables, &decoder->search, &decoder->foreground);
}

static void score(dvx_decoder *decoder, const int32_t *best)
{
    dvx_mixtures_run(&decoder->mixtures, decoder->tables, best);
    if (dvx_has_judges(decoder->tables))
        dvx_phone_costs(decoder->tables, best, decoder->mixtures.costs_q3 + decoder->tables->columns);
}

/* With the state costs of the step `age` steps ago. */
static void search_step(dvx_decoder *decoder, int32_t age)
{
    const dvx_tables *tables = decoder->tables;
    dvx_search *search = &decoder->search;
    const uint64_t sample = decoder->search_sample + (uint32_t)search->steps * step_samples(decoder);
    const dvx_terms terms = dvx_foreground_weigh(&decoder->foreground, tables, age, sample);
    dvx_search_step(search, tables, decoder->mixtures.costs_q3, &terms);
    dvx_search_show(search, &decoder->trace, DVX_STAGE_SEARCH);
    dvx_endpoint_count(&decoder->endpoint, tables, terms.speech);
    if (search->steps <= tables->second_pass_frames && !search->full) {
        const dvx_columns columns = dvx_node_columns(tables);
        const uint32_t node = dvx_search_leader(search).token->node;
        decoder->utterance.columns[search->steps - 1] = (uint16_t)(columns.of[node] & columns.mask);
    }
}

/* Starts the utterance again, `late` steps ago. */
static void search_again(dvx_decoder *decoder, int32_t late)
{
    start_utterance(decoder, late);
    for (int32_t age = late - 1; age >= 0; age--) {
        score(decoder, dvx_best_at(&decoder->foreground, decoder->tables, age));
        search_step(decoder, age);
    }
}

/* When a far louder voice sets in or an echo is first removed, what came before was background, unless it sounds like
 * a command. */
static void listen_for_command(dvx_decoder *decoder)
{
    search_step(decoder, 0);
    if (decoder->foreground.overtaken && !decoder->repeating && !is_promising(decoder))
        search_again(decoder, decoder->foreground.best_room);
    else if (!decoder->repeating && echo_settles(decoder) && !is_promising(decoder))
        search_again(decoder, 0);
}

/* A phrase inside what sounds like a command belongs to that command. */
static void listen_for_wake_phrase(dvx_decoder *decoder)
{
    const dvx_tables *tables = decoder->tables;
    const dvx_config *config = &decoder->config;
    dvx_waker *waker = &decoder->waker;
    const int32_t threshold = 1000 - (config->wake_sensitivity < 0 ? config->sensitivity : config->wake_sensitivity);
    if (!dvx_waker_step(waker, tables, &decoder->foreground, decoder->mixtures.costs_q3, threshold,
                        decoder->report.spoken, &decoder->trace) ||
        (decoder->attentive && is_promising(decoder)) ||
        is_echo(decoder, waker->event.start_sample, waker->event.end_sample, waker->event.end_sample))
        return;
    announce(decoder, &waker->event);
    await_command(decoder, waker->event.end_sample, config->wake_wait_ms);
    dvx_foreground_linger(&decoder->foreground, waker->level, waker->event.end_sample);
    search_again(decoder, waker->late);
}

static void run_step(dvx_decoder *decoder)
{
    const dvx_tables *tables = decoder->tables;
    const dvx_trace *trace = &decoder->trace;

    dvx_show(trace, DVX_STAGE_TRANSFORM, decoder->transform.features_q8, DVX_FEATURES, -2);
    dvx_codebook_run(&decoder->codebook, tables, decoder->transform.features_q8);
    dvx_show(trace, DVX_STAGE_CODEBOOK, decoder->codebook.costs_q3, tables->gaussian_costs_q3_count, -4);
    dvx_show(trace, DVX_STAGE_BEST, decoder->codebook.best, (size_t)tables->best_count, -4);
    score(decoder, decoder->codebook.best);
    dvx_show(trace, DVX_STAGE_MIXTURES, decoder->mixtures.costs_q3, (size_t)tables->columns, 1);
    dvx_foreground_step(&decoder->foreground, tables, decoder->codebook.best, decoder->mixtures.costs_q3);
    if (dvx_has_judges(tables))
        dvx_show(trace, DVX_STAGE_FOREGROUND, dvx_heard_at(&decoder->foreground, 0), sizeof(dvx_heard), 1);
    decoder->step_sample += step_samples(decoder);
    if (decoder->attentive)
        listen_for_command(decoder);
    else
        dvx_endpoint_count(&decoder->endpoint, tables, dvx_speech_of(tables, dvx_heard_at(&decoder->foreground, 0)));
    if (tables->wake_start && !decoder->repeating)
        listen_for_wake_phrase(decoder);
}

static bool is_steady(const dvx_decoder *decoder)
{
    return decoder->voiced_sample < decoder->search_sample + DVX_FRAME_SAMPLES;
}

static const dvx_result *report(dvx_decoder *decoder, const dvx_path *path, bool traced)
{
    const dvx_trace trace = {traced ? decoder->trace.call : NULL, decoder->trace.user};
    const dvx_occasion occasion = {&decoder->search, &decoder->foreground, &trace,
                                   decoder->search_sample, decoder->sample, decoder->config.sensitivity,
                                   decoder->search.full || decoder->endpoint.overlong,
                                   decoder->repeating ? decoder->was_steady : is_steady(decoder)};
    dvx_report_path(&decoder->report, decoder->tables, path, &occasion);
    dvx_result *result = &decoder->report.result;
    if (result->word_count && is_echo(decoder, result->words->start_sample,
                                      result->words[result->word_count - 1].end_sample, decoder->sample)) {
        result->accepted = false;
        result->confidence = 0;
        result->reason = DVX_NO_COMMAND;
        result->doubtful_slot = result->candidates = NULL;
    }
    return result;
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

/* Does a part of decoding the utterance again, with a warp and a bias of its own. True after the last. */
static bool repeat_part(dvx_decoder *decoder)
{
    const dvx_tables *tables = decoder->tables;
    const dvx_utterance *utterance = &decoder->utterance;
    const int32_t part = decoder->repeated++ - DVX_WARP_PARTS, parts = RESPITE_FRAMES - DVX_WARP_PARTS;
    if (part < 0) {
        dvx_warp_estimate(utterance, tables, decoder->search.steps, part + DVX_WARP_PARTS);
        return false;
    }
    if (!part) {
        dvx_show(&decoder->trace, DVX_STAGE_WARPING, &utterance->choice->warp, 2 * DVX_BANDS, -2);
        dvx_transform_restart(&decoder->transform, tables);
        dvx_foreground_restart(&decoder->foreground, utterance->held);
        dvx_foreground_forget(&decoder->foreground);
        dvx_search_restart(&decoder->search, 0);
    }
    for (int32_t number = utterance->held * part / parts; number < utterance->held * (part + 1) / parts; number++) {
        dvx_foreground_repeat(&decoder->foreground);
        push(decoder, dvx_utterance_frame(utterance, tables, number), &utterance->choice->warp);
    }
    if (part + 1 == parts)
        flush(decoder);
    return part + 1 == parts;
}

/* Always on: a sentence that was begun or is accepted, and after a wake phrase any speech. */
static bool is_worth_reporting(const dvx_decoder *decoder)
{
    const dvx_tables *tables = decoder->tables;
    const dvx_search *search = &decoder->search;
    return (decoder->report.awake && dvx_has_begun(search)) ||
           (dvx_has_judges(tables) && (decoder->report.result.accepted || decoder->report.result.candidates)) ||
           (tables->wake_start && search->speech * tables->stride >= ANSWERED_FRAMES * tables->speech_span_q3);
}

static dvx_status conclude(dvx_decoder *decoder, resumption next)
{
    decoder->path_count = dvx_search_best_paths(&decoder->search, decoder->tables, decoder->paths);
    const dvx_result *result = report(decoder, &decoder->paths[0], true);
    if (result->accepted) {
        const uint64_t end_sample = result->words[result->word_count - 1].end_sample;
        if (decoder->repeating)
            decoder->speaker.voice.warp = decoder->utterance.choice->warp;
        dvx_foreground_linger(&decoder->foreground, decoder->report.verdict.level, end_sample);
        await_command(decoder, decoder->sample, decoder->config.follow_up_ms);
    }
    if (next == SLEEP && decoder->tables->wake_start && decoder->attentive)
        next = NEXT_UTTERANCE; /* the wait must run out in time */
    if (next == SLEEP && decoder->since_onset < SETTLING_FRAMES)
        next = NEXT_UTTERANCE; /* a voice set in during the second pass */
    decoder->pending = decoder->repeating && next == NEXT_UTTERANCE ? FRESH_START : next;
    if (decoder->config.mode == DVX_PUSH_TO_TALK || is_worth_reporting(decoder))
        return DVX_RESULT;
    resume(decoder);
    return DVX_OK;
}

static dvx_status end_utterance(dvx_decoder *decoder, resumption next)
{
    const dvx_tables *tables = decoder->tables;
    if (!decoder->repeating && tables->second_pass_frames && decoder->utterance.held <= tables->second_pass_frames &&
        dvx_has_begun(&decoder->search) && !decoder->search.full && !decoder->endpoint.overlong) {
        decoder->was_steady = is_steady(decoder);
        decoder->repeating = true;
        decoder->repeated = 0;
        decoder->after_repeating = next;
        if (next != NEW_INPUT && dvx_has_judges(tables))
            return DVX_OK;
    }
    while (decoder->repeating && !repeat_part(decoder))
        continue;
    return conclude(decoder, next);
}

/* Always on, after each step. */
static dvx_status watch_for_ends(dvx_decoder *decoder)
{
    const dvx_tables *tables = decoder->tables;
    const bool may_sleep = decoder->since_onset == SETTLING_FRAMES;
    if (!decoder->attentive) {
        decoder->awake = !(may_sleep && dvx_endpoint_is_idle(&decoder->endpoint, tables));
        return DVX_OK;
    }
    if (dvx_endpoint_is_reached(&decoder->endpoint, &decoder->search, &decoder->foreground, tables, &decoder->config,
                                may_sleep && !tables->wake_start, decoder->report.spoken))
        return end_utterance(decoder, may_sleep ? SLEEP : NEXT_UTTERANCE);
    if (tables->wake_start && decoder->step_sample >= decoder->wait.end_sample && !is_promising(decoder)) {
        announce(decoder, &decoder->wait);
        decoder->attentive = false;
        start_utterance(decoder, 0);
    }
    return DVX_OK;
}

/* Passes the oldest waiting frame on. True if that made a step. */
static bool pass_frame(dvx_decoder *decoder)
{
    decoder->waiting--;
    decoder->since_waking += decoder->since_waking <= SETTLING_FRAMES;
    const int32_t oldest = (decoder->newest + PRE_ROLL_FRAMES - decoder->waiting) % PRE_ROLL_FRAMES;
    const dvx_frame *frame = &decoder->ring[oldest];
    dvx_foreground_push(&decoder->foreground, decoder->ring_levels[oldest]);
    if (decoder->tables->second_pass_frames)
        dvx_utterance_add(&decoder->utterance, decoder->tables, frame);
    return push(decoder, frame, &decoder->speaker.voice.warp);
}

/* Where the next log-mel frame goes. */
static dvx_frame *next_frame(dvx_decoder *decoder)
{
    decoder->newest = (decoder->newest + 1) % PRE_ROLL_FRAMES;
    decoder->waiting += decoder->waiting < PRE_ROLL_FRAMES;
    return &decoder->ring[decoder->newest];
}

static dvx_status take_frame(dvx_decoder *decoder)
{
    dvx_frame *frame = &decoder->ring[decoder->newest];
    decoder->ring_levels[decoder->newest] = dvx_level(decoder->tables, frame);
    dvx_show(&decoder->trace, DVX_STAGE_MEL, frame->q8, DVX_BANDS, -2);
    const bool voiced = dvx_mean_subtract(&decoder->mean, decoder->tables, frame);
    dvx_show(&decoder->trace, DVX_STAGE_MEAN, frame->q8, DVX_BANDS, -2);
    dvx_speaker_apply(&decoder->speaker, frame);
    dvx_show(&decoder->trace, DVX_STAGE_SPEAKER, frame->q8, DVX_BANDS, -2);

    decoder->voiced_sample = voiced ? decoder->sample : decoder->voiced_sample;
    decoder->voiced_run = voiced ? dvx_min(decoder->voiced_run + 1, ONSET_FRAMES) : 0;
    decoder->since_onset = decoder->voiced_run == ONSET_FRAMES ? 0 : dvx_min(decoder->since_onset + 1, SETTLING_FRAMES);
    if (decoder->repeating)
        return repeat_part(decoder) ? conclude(decoder, decoder->after_repeating) : DVX_OK;
    if (!decoder->awake && !decoder->since_onset)
        start_afresh(decoder, first_waiting_sample(decoder));

    bool stepped = false;
    for (int32_t i = 0; decoder->awake && decoder->waiting && i < CATCH_UP_FRAMES; i++)
        stepped = pass_frame(decoder);
    if (!stepped || decoder->config.mode != DVX_ALWAYS_ON || decoder->since_waking <= SETTLING_FRAMES)
        return DVX_OK;
    return watch_for_ends(decoder);
}

dvx_status dvx_feed_frame(dvx_decoder *decoder, const int16_t *frame_q8)
{
    resume(decoder);
    decoder->sample += decoder->since_onset < 0 ? DVX_FRAME_SAMPLES : DVX_HOP_SAMPLES;
    dvx_copy(next_frame(decoder), frame_q8, sizeof(dvx_frame));
    return take_frame(decoder);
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
        if (dvx_spectrum_run(&decoder->spectrum, decoder->tables, &decoder->trace)) {
            dvx_mel(decoder->tables, decoder->spectrum.bins_q5, next_frame(decoder));
            status = take_frame(decoder);
        }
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
    if (decoder->awake && !decoder->repeating) {
        while (decoder->waiting)
            pass_frame(decoder);
        flush(decoder);
    }
    return end_utterance(decoder, NEW_INPUT);
}

dvx_status dvx_wake(dvx_decoder *decoder)
{
    if (!decoder || decoder->tables->has_wake_phrase)
        return DVX_BAD_ARGUMENT;
    decoder->pending = BUTTON;
    resume(decoder);
    return DVX_OK;
}

void dvx_set_listener(dvx_decoder *decoder, dvx_listener *listen, void *user)
{
    if (decoder) {
        decoder->listen = listen;
        decoder->listener = user;
    }
}

void dvx_set_echo_tests(dvx_decoder *decoder, const dvx_echo_tests *tests, const dvx_canceller *canceller,
                        uint32_t next)
{
    decoder->echo = tests;
    decoder->canceller = canceller;
    decoder->echo_offset = next - (uint32_t)decoder->sample;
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
    return decoder && rank < decoder->path_count ? report(decoder, &decoder->paths[rank], false) : NULL;
}

const dvx_result *dvx_get_partial(dvx_decoder *decoder)
{
    if (!decoder)
        return NULL;
    const dvx_path path = dvx_search_leader(&decoder->search);
    return report(decoder, &path, false);
}

void dvx_set_tracer(dvx_decoder *decoder, dvx_tracer *trace, void *user)
{
    if (decoder) {
        decoder->trace.call = trace;
        decoder->trace.user = user;
    }
}
