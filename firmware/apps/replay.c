/* Replays one recording through the decoder, for `dashvox run` and `dashvox verify`.
 *
 * input.bin is a `request` and then the audio, as the build's hardware gives it. With the option INTENTS, their number
 * and their ids come between the two. With LISTS, there follow their number, and each one's slot, size and bytes.
 *
 * output.bin is a series of records: three 32-bit words (kind, bytes per value, count) and the values. A kind is a
 * dvx_stage or one of those below. All is little-endian. */
#include "dashvox_tables.h"
#include "intake.h"
#include "io.h"

enum { RESULT_START = 100, RESULT_TEXT = 101, REFUSAL = 102, EVENT_START = 103 };
enum { TRACE_STAGES = 1, TRACE_TABLES = 2 };
enum { CONFIRM = 1, MEANINGS = 2, INTENTS = 4, LISTS = 8 };

#define MOST_INTENTS 128

typedef struct {
    int32_t trace, always_on, sensitivity, nbest, trailing_silence_ms, max_utterance_ms;
    uint32_t grammar, unused;
    uint64_t first_sample;
    int32_t wake_sensitivity, wake_wait_ms, follow_up_ms, options;
} request;

static unsigned char memory[DASHVOX_MEMORY_BYTES] __attribute__((section(".noinit")));
static request asked;
static dvx_decoder *decoder;
static int16_t input[320];
static char text[256];
static size_t text_length;

static void write_record(int32_t kind, const void *values, size_t count, int width)
{
    const int32_t header[] = {kind, width, (int32_t)count};
    io_write(header, sizeof header);
    if (count)
        io_write(values, count * (size_t)(width < 0 ? -width : width));
}

static void write_row(void *user, dvx_stage stage, const void *values, size_t count, int width)
{
    (void)user;
    write_record((int32_t)stage, values, count, width);
}

static void flush_text(void)
{
    write_record(RESULT_TEXT, text, text_length, 1);
    text_length = 0;
}

static void write_text(void *user, const char *piece, size_t length)
{
    (void)user;
    while (length--) {
        text[text_length++] = *piece++;
        if (text_length == sizeof text)
            flush_text();
    }
}

/* One JSON object a line, best first. */
static void write_results(void)
{
    const dvx_result *result;
    write_record(RESULT_START, NULL, 0, 1);
    for (size_t rank = 0; (result = dvx_get_result(decoder, rank)) != NULL; rank++) {
        dvx_result_json(result, write_text, NULL);
        write_text(NULL, "\n", 1);
    }
    flush_text();
}

static void write_event(void *user, const dvx_event *event)
{
    write_record(EVENT_START, NULL, 0, 1);
    dvx_event_json(event, write_text, user);
    flush_text();
}

static uint32_t read_word(void)
{
    uint32_t word = 0;
    io_read(&word, sizeof word);
    return word;
}

static dvx_status read_intents(void)
{
    int32_t intents[MOST_INTENTS];
    const size_t count = read_word();
    if (count > MOST_INTENTS || (count && io_read(intents, 4 * count) != 4 * count))
        return DVX_DAMAGED;
    return dvx_enable_intents(decoder, intents, count);
}

#if DASHVOX_LISTS
static dvx_status read_lists(const dvx_tables *tables)
{
    static uint32_t lists[DASHVOX_LIST_BYTES / 4] __attribute__((section(".noinit")));
    dvx_status status = DVX_OK;
    for (size_t left = read_word(), used = 0; left && status == DVX_OK; left--) {
        const int32_t slot = (int32_t)read_word();
        const size_t size = read_word();
        const dvx_list *list;
        if (size > sizeof lists - 4 * used)
            return DVX_FULL;
        status = dvx_open_list(&list, tables, lists + used, io_read(lists + used, size));
        status = status == DVX_OK ? dvx_set_list(decoder, slot, list) : status;
        used += size / 4;
    }
    return status;
}
#else
#define read_lists(tables) DVX_UNKNOWN_NAME
#endif

static dvx_status start(void)
{
    dvx_config config = dvx_default_config();
    if (io_read(&asked, sizeof asked) != sizeof asked || asked.grammar >= DASHVOX_GRAMMARS)
        return DVX_DAMAGED;
    config.mode = asked.always_on ? DVX_ALWAYS_ON : DVX_PUSH_TO_TALK;
    config.sensitivity = asked.sensitivity;
    config.nbest = asked.nbest;
    config.trailing_silence_ms = asked.trailing_silence_ms;
    config.max_utterance_ms = asked.max_utterance_ms;
    config.first_sample = asked.first_sample;
    config.wake_sensitivity = asked.wake_sensitivity;
    config.wake_wait_ms = asked.wake_wait_ms;
    config.follow_up_ms = asked.follow_up_ms;
    config.confirm = asked.options & CONFIRM;
    config.meanings = asked.options & MEANINGS;
    const dvx_tables *tables = dashvox_grammars[asked.grammar];
    dvx_status status = dvx_init(&decoder, memory, sizeof memory, tables, &config);
    if (status == DVX_OK && asked.options & INTENTS)
        status = read_intents();
    if (status == DVX_OK && asked.options & LISTS)
        status = read_lists(tables);
    dvx_trace_tables(tables, asked.trace & TRACE_TABLES ? write_row : NULL, NULL);
    dvx_set_tracer(decoder, asked.trace & TRACE_STAGES ? write_row : NULL, NULL);
    dvx_set_listener(decoder, write_event, NULL);
    return status;
}

static void feed(const int16_t *samples, size_t count)
{
    for (size_t done = 0, used; done < count; done += used)
        if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
            write_results();
}

#if DASHVOX_CONVERTER_BYTES
static void pass_on(dvx_stage stage, const int16_t *samples, size_t count)
{
    if (asked.trace & TRACE_STAGES)
        write_record((int32_t)stage, samples, count, -2);
    if (stage == INTAKE_LAST_STAGE)
        feed(samples, count);
}

static void feed_all(void)
{
    intake_start();
    intake_serve(decoder);
    for (size_t size; (size = io_read(input, sizeof input / DASHVOX_FRAME_BYTES * DASHVOX_FRAME_BYTES)) > 0;)
        intake_take((const uint8_t *)input, size / DASHVOX_FRAME_BYTES, pass_on);
    intake_finish(pass_on);
}
#else
static void feed_all(void)
{
    for (size_t size; (size = io_read(input, sizeof input)) > 0;)
        feed(input, size / sizeof *input);
}
#endif

int main(void)
{
    const dvx_status status = start();
    if (status != DVX_OK) {
        const int32_t code = status;
        write_record(REFUSAL, &code, 1, -4);
        return 0;
    }
    feed_all();
    if (dvx_finish(decoder) == DVX_RESULT)
        write_results();
    return 0;
}
