/* A user's program, written against the second release. It is never brought up to date.
 *
 * It reads its files from the working directory. Each line that it prints is a label, a tab and a JSON value. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frozen.h"

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))
#define PIECE 80 /* frames of the hardware at a time */

typedef struct {
    void *data;
    size_t size;
} file;

static unsigned char memory[DASHVOX_MEMORY_BYTES], room[DASHVOX_BOOK_BYTES], image_memory[DVX_IMAGE_MEMORY];
static unsigned char for_converter[DASHVOX_CONVERTER_BYTES], for_canceller[DASHVOX_CANCELLER_BYTES];
static const char *label;

static file read_file(const char *name)
{
    FILE *stream = fopen(name, "rb");
    file whole = {malloc(1 << 21), 0};
    CHECK(stream && whole.data);
    whole.size = fread(whole.data, 1, 1 << 21, stream);
    fclose(stream);
    return whole;
}

static void write_text(void *user, const char *text, size_t length)
{
    fwrite(text, 1, length, user);
}

static void show_event(void *user, const dvx_event *event)
{
    printf("%s\t[", label);
    dvx_event_json(event, write_text, user);
    printf(",%d,\"%s\",%" PRIu64 ",%" PRIu64 ",%d]\n", (int)event->kind, event->phrase ? event->phrase : "",
           event->start_sample, event->end_sample, (int)event->confidence);
}

static void show_result(const dvx_result *result)
{
    printf("%s\t[", label);
    dvx_result_json(result, write_text, stdout);
    printf(",%d,\"%s\",\"", (int)result->reason, result->doubtful_slot ? result->doubtful_slot : "");
    for (const char *letter = result->candidates; letter && *letter; letter++)
        putchar(*letter == '\n' ? '|' : *letter);
    putchar('"');
    for (size_t slot = 0; slot < result->slot_count; slot++)
        printf(",%d", (int)result->slots[slot].confidence);
    puts("]");
}

static dvx_decoder *start(const dvx_tables *tables, dvx_mode mode)
{
    dvx_config config = dvx_default_config();
    dvx_listener *listener = show_event;
    dvx_decoder *decoder;
    CHECK(config.wake_sensitivity == -1 && config.wake_wait_ms == 5000 && config.follow_up_ms == 0);
    config.mode = mode;
    config.trailing_silence_ms = 570;
    config.wake_sensitivity = 600;
    config.wake_wait_ms = 3000;
    config.follow_up_ms = 500;
    const size_t size = dvx_memory_size(tables, &config);
    CHECK(dvx_init(&decoder, size <= sizeof memory ? memory : malloc(size), size, tables, &config) == DVX_OK);
    dvx_set_listener(decoder, listener, stdout);
    return decoder;
}

static void feed(dvx_decoder *decoder, const int16_t *samples, size_t count)
{
    for (size_t used; count; count -= used, samples += used) {
        const dvx_status status = dvx_feed(decoder, samples, count, &used);
        CHECK(status == DVX_OK || status == DVX_RESULT);
        if (status == DVX_RESULT)
            show_result(dvx_get_result(decoder, 0));
    }
}

static void finish(dvx_decoder *decoder)
{
    if (dvx_finish(decoder) == DVX_RESULT)
        show_result(dvx_get_result(decoder, 0));
}

/* Presses the button, and says "ten of clubs". */
static const dvx_result *call(const dvx_tables *tables)
{
    const file audio = read_file("ten.raw");
    dvx_decoder *decoder = start(tables, DVX_PUSH_TO_TALK);
    CHECK(dvx_wake(decoder) == DVX_OK);
    feed(decoder, audio.data, audio.size / 2);
    CHECK(dvx_finish(decoder) == DVX_RESULT);
    return dvx_get_result(decoder, 0);
}

static const dvx_tables *open_image(const char *name)
{
    const file image = read_file(name);
    const dvx_tables *tables;
    CHECK(dvx_open_image(&tables, image_memory, image.data, image.size) == DVX_OK);
    return tables;
}

static void use_images(void)
{
    const file audio = read_file("conversation.raw");
    dvx_decoder *decoder = start(open_image("tables.bin"), DVX_ALWAYS_ON);
    label = "wake";
    feed(decoder, audio.data, audio.size / 2);
    finish(decoder);
    label = "compiled book";
    show_result(call(open_image("tables-3.bin")));
}

static void use_hardware(void)
{
    const file audio = read_file("frames.raw");
    const dvx_format format = {DASHVOX_RATE, DASHVOX_ENCODING, DASHVOX_CHANNELS}, bad = {7999, DVX_S16, "m"};
    int16_t frames[2 * DVX_CONVERTED(PIECE, DASHVOX_RATE)], samples[2 * DVX_ECHO_BLOCK];
    dvx_decoder *decoder = start(&dashvox_tables, DVX_ALWAYS_ON);
    dvx_converter *converter;
    dvx_canceller *canceller;
    CHECK(dvx_converter_size(&format) && !dvx_converter_size(&bad) && dvx_canceller_size(2) && !dvx_canceller_size(3));
    CHECK(dvx_converter_init(&converter, for_converter, sizeof for_converter, &format) == DVX_OK);
    CHECK(dvx_canceller_init(&canceller, for_canceller, sizeof for_canceller, &dashvox_tables, 1) == DVX_OK);
    CHECK(dvx_echo_delay_ms(canceller) == -1);
    dvx_set_canceller(decoder, canceller);

    label = "hardware";
    for (size_t at = 0; at + PIECE * DASHVOX_FRAME_BYTES <= audio.size; at += PIECE * DASHVOX_FRAME_BYTES) {
        const size_t count = dvx_convert(converter, (const char *)audio.data + at, PIECE, frames);
        feed(decoder, samples, dvx_cancel(canceller, frames, count, samples));
    }
    feed(decoder, samples, dvx_cancel_finish(canceller, samples));
    finish(decoder);
    const dvx_levels levels = dvx_take_levels(converter);
    printf("levels\t[%u,%u,%d,%d,%d]\n", (unsigned)levels.frames, (unsigned)levels.clipped, (int)levels.peak,
           (int)levels.root_mean_square, (int)levels.playback_peak);
}

static void use_books(void)
{
    const dvx_entry said[] = {{"Josh", "JH AA SH", NULL, 0}, {"Tenn", "T EH N", "17", 5}, {"Ten", "T EH N", "18", 1}};
    const dvx_entry spelt[] = {{"Zoë O'Neil", NULL, NULL, 0}, {"Ten", NULL, "19", 1}, {"\xf0\x9f\x9a\x97", NULL, NULL, 0}};
    const dvx_speller *speller = dashvox_spellers[1];
    const dvx_tables *tables = open_image("tables-2.bin"), *filled;
    size_t taken;
    label = "book";
    for (size_t count = 2; count <= 3; count++) {
        CHECK(dvx_fill_book(&filled, room, sizeof room, dashvox_grammars[1], said, count, &taken) == DVX_OK);
        CHECK(taken == count);
        show_result(call(filled));
    }

    /* The G2P model is a built-in one, so no score is shown. It fills the stored image. */
    CHECK(speller && !dashvox_spellers[0]);
    CHECK(dvx_check_entry(tables, speller, spelt) == DVX_OK && dvx_check_entry(tables, NULL, spelt) == DVX_BAD_CONTACT);
    CHECK(dvx_spell_book(&filled, room, sizeof room, tables, speller, spelt, 3, &taken) == DVX_BAD_CONTACT);
    CHECK(taken == 2 && !strcmp(dvx_find_slot(call(filled), "contact"), "19"));
}

int main(void)
{
    use_images();
    use_hardware();
    use_books();
    return 0;
}
