#include "unit.h"

#include "intake.h"
#include "link.h"
#include "phonebook.h"

#define PROTOCOL_VERSION 1

enum { HELLO = 1, AUDIO, FINISH, LISTEN, GRAMMAR, SET_PROFILE, GET_PROFILE, ADD_CONTACT, CLEAR_CONTACTS, WAKE };
enum { FRAMES = 11, GET_LEVELS, LEVELS = 0x87 };
enum { INFO = 0x81, DONE, RESULT, FAULT, PROFILE, EVENT };
enum { ADD_ENTRY = 13, GET_BOOK = 14, BOOK = 0x88 };
enum { LISTEN_CONFIRM = 1, LISTEN_MEANINGS = 2 };

static unsigned char memory[DASHVOX_MEMORY_BYTES];
static link_receiver receiver;
static link_sender sender;
static dvx_decoder *decoder;
static dvx_config config;
static uint8_t grammar, next_number;
static uint64_t next_sample;
static bool sends_events;

/* Little-endian. */
static uint32_t number_at(const uint8_t *bytes, size_t size)
{
    uint32_t value = 0;
    while (size--)
        value = value << 8 | bytes[size];
    return value;
}

static void send(uint8_t type, const void *contents, size_t size)
{
    link_begin(&sender, type);
    link_add(&sender, contents, size);
    link_end(&sender);
}

static void send_info(void)
{
    const uint16_t info[] = {PROTOCOL_VERSION, UNIT_RING_BYTES, DASHVOX_GRAMMARS, DASHVOX_NBEST, DASHVOX_CONTACTS};
    send(INFO, info, sizeof info);
}

static void send_book(void)
{
    uint32_t book[] = {0, 0, DASHVOX_ENTRIES, DASHVOX_SPELLING};
    phonebook_count(book);
    send(BOOK, book, sizeof book);
}

void unit_report(unit_fault fault, uint32_t count)
{
    const uint32_t report[] = {fault, count};
    send(FAULT, report, sizeof report);
}

void unit_report_crash(uint32_t status, uint32_t address)
{
    const uint32_t report[] = {UNIT_CRASHED, status, address};
    send(FAULT, report, sizeof report);
}

static void add_text(void *user, const char *text, size_t length)
{
    link_add(user, text, length);
}

static void send_results(void)
{
    const dvx_result *result;
    link_begin(&sender, RESULT);
    for (size_t rank = 0; (result = dvx_get_result(decoder, rank)) != NULL; rank++) {
        dvx_result_json(result, add_text, &sender);
        link_add(&sender, "\n", 1);
    }
    link_end(&sender);
}

static void send_event(void *user, const dvx_event *event)
{
    link_begin(user, EVENT);
    dvx_event_json(event, add_text, user);
    link_end(user);
}

/* Starts a new decoder with the present contacts. Unless `scratch` is null, the speaker profile is carried over through
 * it. */
static dvx_status restart(uint8_t *scratch)
{
    const dvx_tables *tables = dashvox_grammars[grammar];
    if (scratch)
        dvx_save_profile(decoder, scratch, DVX_PROFILE_BYTES);
    const dvx_status status = phonebook_fill(grammar, &tables);
    config.first_sample = next_sample;
    dvx_init(&decoder, memory, sizeof memory, tables, &config);
    dvx_set_listener(decoder, sends_events ? send_event : NULL, &sender);
#if DASHVOX_CONVERTER_BYTES
    intake_serve(decoder);
#endif
    if (scratch)
        dvx_load_profile(decoder, scratch, DVX_PROFILE_BYTES);
    return status;
}

static void feed(const int16_t *samples, size_t count)
{
    next_sample += count;
    for (size_t done = 0, used; done < count; done += used)
        if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
            send_results();
}

/* Up to a second that was lost is made up for by repeating these frames, so that times stay true and the background
 * does not drop. `next` is the number that is due, and `take` moves it on. */
static dvx_status hear(const link_message *message, size_t frame_bytes, size_t rate, uint64_t *next,
                       void (*take)(const uint8_t *frames, size_t count))
{
    if (message->size <= 4 || (message->size - 4) % frame_bytes)
        return DVX_BAD_ARGUMENT;
    const size_t count = (message->size - 4) / frame_bytes;
    size_t gap = number_at(message->contents, 4) - (uint32_t)*next;
    if (gap > rate) {
        *next += gap;
        gap = 0;
    }
    for (size_t part; gap; gap -= part)
        take(message->contents + 4, part = gap < count ? gap : count);
    take(message->contents + 4, count);
    return DVX_OK;
}

static void take_samples(const uint8_t *samples, size_t count)
{
    feed((const void *)samples, count);
}

#if DASHVOX_CONVERTER_BYTES
static uint64_t next_frame;

static void pass_on(dvx_stage stage, const int16_t *samples, size_t count)
{
    if (stage == INTAKE_LAST_STAGE)
        feed(samples, count);
}

static void drop(dvx_stage stage, const int16_t *samples, size_t count)
{
    (void)stage, (void)samples, (void)count;
}

static void take_frames(const uint8_t *frames, size_t count)
{
    next_frame += count;
    intake_take(frames, count, pass_on);
}

static void send_levels(void)
{
    const dvx_levels levels = dvx_take_levels(converter);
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
    if (!dvx_memory_size(dashvox_grammars[grammar], &asked))
        return DVX_BAD_ARGUMENT;
    config = asked;
    sends_events = has_wake_fields && message->contents[6];
    next_sample = 0;
#if DASHVOX_CONVERTER_BYTES
    next_frame = 0;
    intake_finish(drop);
#endif
    return restart(message->contents);
}

static dvx_status obey(const link_message *message)
{
    switch (message->type) {
    case HELLO:
        send_info();
        return DVX_OK;
    case AUDIO:
        return hear(message, sizeof(int16_t), DVX_SAMPLE_RATE, &next_sample, take_samples);
#if DASHVOX_CONVERTER_BYTES
    case FRAMES:
        if (message->size)
            return hear(message, DASHVOX_FRAME_BYTES, DASHVOX_RATE, &next_frame, take_frames);
        intake_start();
        intake_serve(decoder);
        return DVX_OK;
    case GET_LEVELS:
        send_levels();
        return DVX_OK;
#endif
    case FINISH:
#if DASHVOX_CONVERTER_BYTES
        intake_finish(pass_on);
#endif
        if (dvx_finish(decoder) == DVX_RESULT)
            send_results();
        return DVX_OK;
    case LISTEN:
        return listen(message);
    case GRAMMAR:
        if (!message->size || message->contents[0] >= DASHVOX_GRAMMARS)
            return DVX_BAD_ARGUMENT;
        grammar = message->contents[0];
        return restart(message->contents);
    case SET_PROFILE:
        return message->size ? dvx_load_profile(decoder, message->contents, message->size) : dvx_reset_profile(decoder);
    case GET_PROFILE:
        dvx_save_profile(decoder, message->contents, DVX_PROFILE_BYTES);
        send(PROFILE, message->contents, DVX_PROFILE_BYTES);
        return DVX_OK;
    case ADD_CONTACT:
        return phonebook_add((const char *)message->contents, message->size);
    case ADD_ENTRY:
        return phonebook_add_entry(message->contents, message->size);
    case GET_BOOK:
        send_book();
        return DVX_OK;
    case CLEAR_CONTACTS:
        phonebook_clear();
        return DVX_OK;
    case WAKE:
        return dvx_wake(decoder);
    }
    return DVX_BAD_ARGUMENT;
}

void unit_start(void)
{
    receiver.filled = 0;
    receiver.escaped = receiver.broken = false;
    next_sample = grammar = next_number = 0;
    config = dvx_default_config();
    sends_events = false;
#if DASHVOX_CONVERTER_BYTES
    next_frame = 0;
    intake_start();
#endif
    phonebook_clear();
    restart(NULL);
    send_info();
}

void unit_take(uint8_t byte)
{
    link_message message;
    const link_event event = link_take(&receiver, byte, &message);
    if (event == LINK_DAMAGE)
        unit_report(UNIT_DAMAGED, 1);
    if (event != LINK_MESSAGE)
        return;
    if (message.number != next_number && message.type != HELLO)
        unit_report(UNIT_LOST, (uint8_t)(message.number - next_number));
    next_number = (uint8_t)(message.number + 1);
    const uint8_t done[] = {message.number, (uint8_t)-obey(&message)};
    send(DONE, done, sizeof done);
}
