#include "unit.h"

#include "link.h"
#include "phonebook.h"

#define PROTOCOL_VERSION 1
#define LONGEST_GAP DVX_SAMPLE_RATE /* of lost samples that is filled in */

enum { HELLO = 1, AUDIO, FINISH, LISTEN, GRAMMAR, SET_PROFILE, GET_PROFILE, ADD_CONTACT, CLEAR_CONTACTS, WAKE };
enum { INFO = 0x81, DONE, RESULT, FAULT, PROFILE, EVENT };
enum { ADD_ENTRY = 13, GET_BOOK = 14, BOOK = 0x88 };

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

/* A new decoder, with the contacts as they are now. It inherits the driver, by way of `scratch`, unless that is null. */
static dvx_status restart(uint8_t *scratch)
{
    const dvx_tables *tables = dashvox_grammars[grammar];
    if (scratch)
        dvx_save_profile(decoder, scratch, DVX_PROFILE_BYTES);
    const dvx_status status = phonebook_fill(grammar, &tables);
    config.first_sample = next_sample;
    dvx_init(&decoder, memory, sizeof memory, tables, &config);
    dvx_set_listener(decoder, sends_events ? send_event : NULL, &sender);
    if (scratch)
        dvx_load_profile(decoder, scratch, DVX_PROFILE_BYTES);
    return status;
}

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
    if (!dvx_memory_size(dashvox_grammars[grammar], &asked))
        return DVX_BAD_ARGUMENT;
    config = asked;
    sends_events = has_wake_fields && message->contents[6];
    next_sample = 0;
    return restart(message->contents);
}

static void feed(const int16_t *samples, size_t count)
{
    next_sample += count;
    for (size_t done = 0, used; done < count; done += used)
        if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
            send_results();
}

/* Lost samples are made up for by repeating these, so that times stay true and the background does not drop. */
static dvx_status hear(const link_message *message)
{
    if (message->size < 6 || message->size % 2)
        return DVX_BAD_ARGUMENT;
    const int16_t *samples = (const void *)(message->contents + 4);
    const size_t count = (message->size - 4) / 2;
    size_t gap = number_at(message->contents, 4) - (uint32_t)next_sample;
    if (gap > LONGEST_GAP) {
        next_sample += gap;
        gap = 0;
    }
    for (size_t part; gap; gap -= part)
        feed(samples, part = gap < count ? gap : count);
    feed(samples, count);
    return DVX_OK;
}

static dvx_status obey(const link_message *message)
{
    switch (message->type) {
    case HELLO:
        send_info();
        return DVX_OK;
    case AUDIO:
        return hear(message);
    case FINISH:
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
