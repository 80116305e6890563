#include "unit.h"

#include "cycles.h"
#include "intake.h"
#include "link.h"
#include "lists.h"
#include "messages.h"
#include "trace.h"

#define PROTOCOL_VERSION 1
#define MOST_INTENTS 128

enum { LISTEN_CONFIRM = 1, LISTEN_MEANINGS = 2 };

static unsigned char memory[DASHVOX_MEMORY_BYTES];
static link_receiver receiver;
static link_sender sender;
static dvx_decoder *decoder;
static dvx_config config;
static uint8_t grammar, next_number;
static bool sends_events;
static uint32_t results_sent, events_sent; /* since the decoder was started */

/* How far the audio has come. The sender counts its frames from `origin`. */
typedef struct {
    uint64_t next;
    uint32_t origin;
} position;

static position samples_heard, frames_heard;
static bool may_count_anew; /* no audio has come since a command that ends an utterance */

static struct {
    bool exists;
    uint8_t number, status;
    uint16_t crc;
} last_message;

/* What the messages with audio, and FINISH, have taken since GET_CYCLES. */
static struct {
    bool is_counting;
    uint32_t most;
    uint64_t total;
} cycles;

/* Little-endian. */
static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    uint32_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

static void send_info(void)
{
    const uint16_t info[] = {PROTOCOL_VERSION, UNIT_RING_BYTES, DASHVOX_GRAMMARS, DASHVOX_NBEST, DASHVOX_CONTACTS};
    link_send(&sender, INFO, info, sizeof info);
}

static void send_book(void)
{
    uint32_t book[] = {0, 0, 0, DASHVOX_SPELLING};
    lists_count(book);
    link_send(&sender, BOOK, book, sizeof book);
}

void unit_report(unit_fault fault, uint32_t count)
{
    const uint32_t report[] = {fault, count};
    link_send(&sender, FAULT, report, sizeof report);
}

void unit_report_crash(uint32_t status, uint32_t address)
{
    const uint32_t report[] = {UNIT_CRASHED, status, address};
    link_send(&sender, FAULT, report, sizeof report);
}

static void add_text(void *user, const char *text, size_t length)
{
    link_add(user, text, length);
}

static void send_results(void)
{
    const dvx_result *result;
    results_sent++;
    link_begin(&sender, RESULT);
    for (size_t rank = 0; (result = dvx_get_result(decoder, rank)) != NULL; rank++) {
        dvx_result_json(result, add_text, &sender);
        link_add(&sender, "\n", 1);
    }
    link_end(&sender);
}

static void send_event(void *user, const dvx_event *event)
{
    events_sent++;
    link_begin(user, EVENT);
    dvx_event_json(event, add_text, user);
    link_end(user);
}

/* The decoder has just been given the present grammar. */
static dvx_status begin_grammar(void)
{
    dvx_set_tracer(decoder, NULL, NULL);
    trace_reset(&sender);
    results_sent = events_sent = 0;
    return lists_attach(decoder, dashvox_grammars[grammar]);
}

/* Starts a new decoder. Unless `scratch` is null, the speaker profile is carried over through it. */
static dvx_status restart(uint8_t *scratch)
{
    if (scratch)
        dvx_save_profile(decoder, scratch, DVX_PROFILE_BYTES);
    config.first_sample = samples_heard.next;
    dvx_init(&decoder, memory, sizeof memory, dashvox_grammars[grammar], &config);
    dvx_set_listener(decoder, sends_events ? send_event : NULL, &sender);
#if DASHVOX_CONVERTER_BYTES
    intake_serve(decoder);
#endif
    if (scratch)
        dvx_load_profile(decoder, scratch, DVX_PROFILE_BYTES);
    return begin_grammar();
}

static void feed(const int16_t *samples, size_t count)
{
    samples_heard.next += count;
    for (size_t done = 0, used; done < count; done += used)
        if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
            send_results();
}

/* By how many frames a message of audio starts after the one that is due; negative if that has been heard. */
static int32_t gap_before(const link_message *message, const position *heard)
{
    return (int32_t)(number_at(message->contents, 4) + heard->origin - (uint32_t)heard->next);
}

/* A number that goes back is no repeat if it is 0 between utterances, or lies before all that has been heard. */
static bool counts_anew(const link_message *message, const position *heard)
{
    const int64_t behind = -(int64_t)gap_before(message, heard);
    return (may_count_anew && !number_at(message->contents, 4)) || (behind > 0 && (uint64_t)behind > heard->next);
}

/* Frames that have been heard are dropped. Up to a second that was lost is made up for by repeating the new ones, so
 * that times stay true and the background does not drop. `take` moves the position on. */
static dvx_status hear(const link_message *message, size_t frame_bytes, size_t rate, position *heard,
                       void (*take)(const uint8_t *frames, size_t count))
{
    if (message->size <= 4 || (message->size - 4) % frame_bytes)
        return DVX_BAD_ARGUMENT;
    if (counts_anew(message, heard))
        heard->origin = (uint32_t)heard->next - number_at(message->contents, 4);
    may_count_anew = false;
    const uint8_t *const frames = message->contents + 4;
    const size_t count = (message->size - 4) / frame_bytes;
    const int32_t ahead = gap_before(message, heard);
    const size_t repeated = ahead < 0 ? 0u - (uint32_t)ahead : 0;
    size_t gap = ahead > 0 ? (size_t)ahead : 0;
    if (gap > rate) {
        heard->next += gap;
        gap = 0;
    }
    for (size_t part; gap; gap -= part)
        take(frames, part = gap < count ? gap : count);
    if (repeated < count)
        take(frames + repeated * frame_bytes, count - repeated);
    return DVX_OK;
}

static void take_samples(const uint8_t *samples, size_t count)
{
    feed((const void *)samples, count);
}

#if DASHVOX_CONVERTER_BYTES
static void pass_on(dvx_stage stage, const int16_t *samples, size_t count)
{
    trace_take(NULL, stage, samples, count, -2);
    if (stage == INTAKE_LAST_STAGE)
        feed(samples, count);
}

static void drop(dvx_stage stage, const int16_t *samples, size_t count)
{
    (void)stage, (void)samples, (void)count;
}

static void take_frames(const uint8_t *frames, size_t count)
{
    frames_heard.next += count;
    intake_take(frames, count, pass_on);
}

/* A repeated question gets the same answer, as the first may have been lost. */
static void send_levels(bool is_repeat)
{
    static dvx_levels levels;
    if (!is_repeat)
        levels = dvx_take_levels(converter);
    const uint32_t counts[] = {levels.frames, levels.clipped};
    const int32_t sizes[] = {levels.peak, levels.root_mean_square, levels.playback_peak, intake_echo_delay_ms()};
    link_begin(&sender, LEVELS);
    link_add(&sender, counts, sizeof counts);
    link_add(&sender, sizes, sizeof sizes);
    link_end(&sender);
}
#endif

static dvx_status listen(const link_message *message)
{
    dvx_config asked = dvx_default_config();
    if (message->size < 6 || message->contents[0] > DVX_ALWAYS_ON || message->contents[1] > DASHVOX_NBEST)
        return DVX_BAD_ARGUMENT;
    asked.mode = (dvx_mode)message->contents[0];
    asked.nbest = message->contents[1];
    asked.sensitivity = (int32_t)number_at(message->contents + 2, 2);
    asked.trailing_silence_ms = (int32_t)number_at(message->contents + 4, 2);
    const bool has_wake_fields = message->size >= 13;
    if (has_wake_fields) {
        asked.wake_sensitivity = (int32_t)number_at(message->contents + 7, 2);
        asked.wake_wait_ms = (int32_t)number_at(message->contents + 9, 2);
        asked.follow_up_ms = (int32_t)number_at(message->contents + 11, 2);
    }
    const uint8_t options = message->size >= 14 ? message->contents[13] : 0;
    asked.confirm = options & LISTEN_CONFIRM;
    asked.meanings = options & LISTEN_MEANINGS;
    if (message->size >= 26) {
        asked.max_utterance_ms = (int32_t)number_at(message->contents + 14, 4);
        asked.first_sample = (uint64_t)number_at(message->contents + 22, 4) << 32 | number_at(message->contents + 18, 4);
    }
    if (!dvx_memory_size(dashvox_grammars[grammar], &asked))
        return DVX_BAD_ARGUMENT;
    config = asked;
    sends_events = has_wake_fields && message->contents[6];
    samples_heard = (position){asked.first_sample, (uint32_t)asked.first_sample};
    frames_heard = (position){0, 0};
#if DASHVOX_CONVERTER_BYTES
    intake_finish(drop);
#endif
    return restart(message->contents);
}

static dvx_status enable_intents(const link_message *message)
{
    int32_t intents[MOST_INTENTS];
    const size_t count = message->size ? message->contents[0] : 0;
    if (count > MOST_INTENTS || (message->size && message->size != 1 + 4 * count))
        return DVX_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++)
        intents[i] = (int32_t)number_at(message->contents + 1 + 4 * i, 4);
    return dvx_enable_intents(decoder, message->size ? intents : NULL, count);
}

static dvx_status start_trace(const link_message *message)
{
    if (message->size && message->size < 5)
        return DVX_BAD_ARGUMENT;
    trace_reset(&sender);
    if (message->size)
        trace_values(message->contents[0], number_at(message->contents + 1, 4));
    else
        trace_checksums();
    dvx_set_tracer(decoder, trace_take, NULL);
    return DVX_OK;
}

static void send_totals(void)
{
    const uint32_t counts[] = {results_sent, events_sent};
    link_begin(&sender, TOTALS);
    link_add(&sender, counts, sizeof counts);
    trace_add_totals();
    link_end(&sender);
}

/* The first question starts the counter. A repeated one gets the same answer. */
static void send_cycles(bool is_repeat)
{
    static uint32_t answer[3];
    if (!is_repeat) {
        answer[0] = (uint32_t)cycles.total;
        answer[1] = (uint32_t)(cycles.total >> 32);
        answer[2] = cycles.most;
        cycles.total = cycles.most = 0;
    }
    if (!cycles.is_counting)
        cycles_start();
    cycles.is_counting = true;
    link_send(&sender, CYCLES, answer, sizeof answer);
}

/* From sections.ld. A linker script that lacks them leaves the spans empty. */
extern const uint8_t code_start[] __attribute__((weak)), code_end[] __attribute__((weak));
extern const uint8_t constants_start[] __attribute__((weak)), constants_end[] __attribute__((weak));

static void send_identity(void)
{
    static const uint8_t *const volatile borders[] = {code_start, code_end, constants_start, constants_end};
    uint32_t crc = 0;
    for (size_t span = 0; span < 4; span += 2)
        crc = trace_crc(crc, borders[span], (uintptr_t)borders[span + 1] - (uintptr_t)borders[span]);
    link_begin(&sender, IDENTITY);
    link_add(&sender, &crc, sizeof crc);
    trace_add_tables(dashvox_grammars[grammar]);
    link_end(&sender);
}

static dvx_status obey(const link_message *message, bool is_repeat)
{
    const uint8_t type = message->type;
    may_count_anew |= type == HELLO || type == FINISH || type == GRAMMAR || type == WAKE;
    if (is_repeat && (type == FINISH || type == ADD_CONTACT || type == ADD_ENTRY))
        return (dvx_status)-last_message.status;
    switch (type) {
    case HELLO:
        dvx_set_tracer(decoder, NULL, NULL);
        trace_reset(&sender);
        send_info();
        return DVX_OK;
    case AUDIO:
        return hear(message, sizeof(int16_t), DVX_SAMPLE_RATE, &samples_heard, take_samples);
#if DASHVOX_CONVERTER_BYTES
    case FRAMES:
        if (message->size)
            return hear(message, DASHVOX_FRAME_BYTES, DASHVOX_RATE, &frames_heard, take_frames);
        intake_start();
        intake_serve(decoder);
        return DVX_OK;
    case GET_LEVELS:
        send_levels(is_repeat);
        return DVX_OK;
#endif
    case FINISH:
#if DASHVOX_CONVERTER_BYTES
        intake_finish(pass_on);
#endif
        trace_finish();
        if (dvx_finish(decoder) == DVX_RESULT)
            send_results();
        return DVX_OK;
    case LISTEN:
        return listen(message);
    case GRAMMAR:
        if (!message->size || message->contents[0] >= DASHVOX_GRAMMARS)
            return DVX_BAD_ARGUMENT;
        grammar = message->contents[0];
        dvx_set_tables(decoder, dashvox_grammars[grammar]);
        return begin_grammar();
    case INTENTS:
        return enable_intents(message);
    case SLOT:
        return message->size < 5 ? DVX_BAD_ARGUMENT : lists_select((int32_t)number_at(message->contents, 4), message->contents[4]);
    case GET_LIST:
        link_send(&sender, LIST, lists_selected(), dvx_list_bytes(lists_selected()));
        return DVX_OK;
    case SET_LIST:
        if (message->size <= 4)
            return DVX_BAD_ARGUMENT;
        return lists_load(decoder, number_at(message->contents, 4), message->contents + 4, message->size - 4);
    case SET_PROFILE:
        return message->size ? dvx_load_profile(decoder, message->contents, message->size) : dvx_reset_profile(decoder);
    case GET_PROFILE:
        dvx_save_profile(decoder, message->contents, DVX_PROFILE_BYTES);
        link_send(&sender, PROFILE, message->contents, DVX_PROFILE_BYTES);
        return DVX_OK;
    case ADD_CONTACT:
        return lists_add_contact((const char *)message->contents, message->size);
    case ADD_ENTRY:
        return lists_add_entry(message->contents, message->size);
    case GET_BOOK:
        send_book();
        return DVX_OK;
    case CLEAR_CONTACTS:
        lists_clear();
        return DVX_OK;
    case WAKE:
        return message->size < 2 ? dvx_wake(decoder) : dvx_await_answer(decoder, (int32_t)number_at(message->contents, 2));
    case TRACE:
        return start_trace(message);
    case GET_TOTALS:
        send_totals();
        return DVX_OK;
    case GET_IDENTITY:
        send_identity();
        return DVX_OK;
    case GET_CYCLES:
        send_cycles(is_repeat);
        return DVX_OK;
    }
    return DVX_BAD_ARGUMENT;
}

static dvx_status obey_and_count(const link_message *message, bool is_repeat)
{
    const bool counts = cycles.is_counting && (message->type == AUDIO || message->type == FRAMES || message->type == FINISH);
    const uint32_t start = counts ? cycles_now() : 0;
    const dvx_status status = obey(message, is_repeat);
    const uint32_t spent = counts ? cycles_now() - start : 0;
    cycles.total += spent;
    cycles.most = spent > cycles.most ? spent : cycles.most;
    return status;
}

void unit_start(void)
{
    receiver.filled = 0;
    receiver.escaped = receiver.broken = false;
    grammar = next_number = 0;
    samples_heard = frames_heard = (position){0, 0};
    last_message.exists = may_count_anew = false;
    config = dvx_default_config();
    sends_events = false;
#if DASHVOX_CONVERTER_BYTES
    intake_start();
#endif
    lists_clear();
    restart(NULL);
    send_info();
}

/* Audio that is sent again with its old number, after later messages. */
static bool is_late_audio(const link_message *message)
{
    const position *const heard = message->type == AUDIO ? &samples_heard : &frames_heard;
    return (message->type == AUDIO || message->type == FRAMES) && message->size > 4 &&
           (int8_t)(message->number - next_number) < 0 && gap_before(message, heard) < 0 && !counts_anew(message, heard);
}

void unit_take(uint8_t byte)
{
    link_message message;
    const link_event event = link_take(&receiver, byte, &message);
    if (event == LINK_DAMAGE)
        unit_report(UNIT_DAMAGED, 1);
    if (event != LINK_MESSAGE)
        return;
    const bool is_repeat = last_message.exists && message.number == last_message.number && message.crc == last_message.crc;
    if (!is_repeat && !is_late_audio(&message)) {
        if (message.number != next_number && message.type != HELLO)
            unit_report(UNIT_LOST, (uint8_t)(message.number - next_number));
        next_number = (uint8_t)(message.number + 1);
    }
    last_message.status = (uint8_t)-obey_and_count(&message, is_repeat);
    last_message.number = message.number;
    last_message.crc = message.crc;
    last_message.exists = true;
    trace_flush();
    const uint8_t done[] = {message.number, last_message.status};
    link_send(&sender, DONE, done, sizeof done);
}
