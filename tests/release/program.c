/* A user's program, written against the first release. It is never brought up to date.
 *
 * It reads its files from the working directory. For each result it prints a label, what dvx_result_json writes,
 * and the same again from the struct's fields, parted by tabs. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "frozen.h"

#define CHECK(condition) ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))

typedef struct {
    void *data;
    size_t size;
} file;

static unsigned char memory[DASHVOX_MEMORY_BYTES], room[DASHVOX_CONTACT_BYTES], image_memory[DVX_IMAGE_MEMORY];

static file read_file(const char *name)
{
    FILE *stream = fopen(name, "rb");
    file whole = {malloc(1 << 20), 0};
    CHECK(stream && whole.data);
    whole.size = fread(whole.data, 1, 1 << 20, stream);
    fclose(stream);
    return whole;
}

static void write_text(void *user, const char *text, size_t length)
{
    fwrite(text, 1, length, user);
}

static void note_stage(void *user, dvx_stage stage, const void *values, size_t count, int width)
{
    CHECK(!count || (values && width));
    *(uint64_t *)user |= (uint64_t)1 << stage;
}

static void show(const char *label, const dvx_result *result)
{
    dvx_writer *writer = write_text;
    printf("%s\t", label);
    dvx_result_json(result, writer, stdout);
    printf("\t{\"text\":\"%s\",\"intent\":\"%s\",\"accepted\":%d,\"complete\":%d,\"confidence\":%.3f,\"cost\":%.3f,"
           "\"decided_sample\":%" PRIu64 ",\"slots\":{",
           result->text, result->intent, result->accepted, result->complete, result->confidence / 1000.0,
           result->cost_q3 / 8.0, result->decided_sample);
    for (const dvx_slot *slot = result->slots; slot < result->slots + result->slot_count; slot++) {
        CHECK(!strcmp(dvx_find_slot(result, slot->name), slot->text));
        printf("%s\"%s\":\"%s\"", slot == result->slots ? "" : ",", slot->name, slot->text);
    }
    printf("},\"words\":[");
    for (const dvx_word *word = result->words; word < result->words + result->word_count; word++)
        printf("%s{\"word\":\"%s\",\"language\":\"%s\",\"start_sample\":%" PRIu64 ",\"end_sample\":%" PRIu64
               ",\"confidence\":%.3f}",
               word == result->words ? "" : ",", word->text, word->language, word->start_sample, word->end_sample,
               word->confidence / 1000.0);
    puts("]}");
    CHECK(!dvx_find_slot(result, "no such slot"));
}

static dvx_config settings(dvx_mode mode)
{
    dvx_config config = dvx_default_config();
    CHECK(config.mode == DVX_PUSH_TO_TALK && config.sensitivity == 500 && config.nbest == 1);
    CHECK(config.max_utterance_ms == 20000 && config.first_sample == 0);
    config.mode = mode;
    config.nbest = DASHVOX_NBEST;
    config.trailing_silence_ms = 570;
    return config;
}

static dvx_decoder *start(const dvx_tables *tables)
{
    const dvx_config config = settings(DVX_PUSH_TO_TALK);
    dvx_decoder *decoder;
    CHECK(dvx_init(&decoder, memory, sizeof memory, tables, &config) == DVX_OK);
    return decoder;
}

static void show_ranks(const char *label, dvx_decoder *decoder)
{
    const dvx_result *result;
    for (size_t rank = 0; (result = dvx_get_result(decoder, rank)) != NULL; rank++)
        show(label, result);
}

/* dvx_feed gives no status but the two that it had. */
static void hear(const char *label, dvx_decoder *decoder, const char *name)
{
    const file audio = read_file(name);
    const int16_t *samples = audio.data;
    for (size_t left = audio.size / 2, used; left; left -= used, samples += used) {
        const dvx_status status = dvx_feed(decoder, samples, left < 1000 ? left : 1000, &used);
        CHECK(status == DVX_OK || status == DVX_RESULT);
        if (status == DVX_RESULT)
            show_ranks(label, decoder);
    }
    const dvx_status status = dvx_finish(decoder);
    CHECK(status == DVX_OK || status == DVX_RESULT);
    if (status == DVX_RESULT)
        show_ranks(label, decoder);
}

static void use_image(const char *name)
{
    const file image = read_file(name);
    const dvx_config config = settings(DVX_ALWAYS_ON);
    const dvx_tables *tables;
    dvx_decoder *decoder;
    CHECK(dvx_open_image(&tables, image_memory, image.data, image.size + 100) == DVX_OK);
    const size_t size = dvx_memory_size(tables, &config);
    CHECK(dvx_init(&decoder, (char *)malloc(size + 1) + 1, size, tables, &config) == DVX_OK);
    hear(name, decoder, "stream.raw");

    ((unsigned char *)image.data)[900] ^= 1;
    CHECK(dvx_open_image(&tables, image_memory, image.data, image.size) == DVX_DAMAGED);
    ((unsigned char *)image.data)[4] = 200;
    CHECK(dvx_open_image(&tables, image_memory, image.data, image.size) == DVX_TOO_NEW);
}

static void use_profiles(void)
{
    const file own = read_file("lda.profile"), other = read_file("en.profile");
    unsigned char saved[DVX_PROFILE_BYTES];
    dvx_decoder *decoder = start(&dashvox_tables);
    CHECK(dvx_load_profile(decoder, own.data, own.size) == DVX_OK);
    CHECK(dvx_load_profile(decoder, other.data, other.size) == DVX_WRONG_MODEL);
    CHECK(dvx_save_profile(decoder, saved, sizeof saved) == DVX_OK);
    hear("profile", decoder, "ten.raw");
    CHECK(dvx_load_profile(decoder = start(&dashvox_tables), saved, sizeof saved) == DVX_OK);
    hear("saved", decoder, "ten.raw");
    CHECK(dvx_reset_profile(decoder) == DVX_OK);
    hear("reset", decoder, "ten.raw");
}

static void use_contacts(void)
{
    const dvx_contact contacts[] = {{"Josh Fischer", "JH AA1 SH F IH1 SH ER0"}, {"Tenn", "T EH N"}, {"Nobody", "QQ"}};
    const dvx_tables *tables = dashvox_grammars[DASHVOX_GRAMMARS - 1], *filled;
    const size_t size = dvx_contacts_size(tables, contacts, 2);
    size_t taken;
    CHECK(DASHVOX_CONTACTS >= 500 && size && size <= sizeof room && !dvx_contacts_size(tables, contacts, 3));
    CHECK(dvx_fill_contacts(&filled, room, dvx_contacts_size(tables, contacts, 1), tables, contacts, 2, &taken) ==
          DVX_FULL);
    CHECK(taken == 1);
    CHECK(dvx_fill_contacts(&filled, room, sizeof room, tables, contacts, 3, &taken) == DVX_BAD_CONTACT && taken == 2);
    CHECK(dvx_fill_contacts(&filled, room, size, tables, contacts, 2, NULL) == DVX_OK);
    hear("contact", start(filled), "ten.raw");
}

static void use_the_rest(void)
{
    const file audio = read_file("ten.raw");
    dvx_config config = settings(DVX_PUSH_TO_TALK);
    dvx_tracer *tracer = note_stage;
    dvx_decoder *decoder;
    uint64_t stages = 0;
    CHECK(dvx_init(&decoder, memory, 100, &dashvox_tables, &config) == DVX_NO_ROOM);
    CHECK(dvx_init(&decoder, memory, sizeof memory, NULL, &config) == DVX_BAD_ARGUMENT);
    CHECK(strcmp(dvx_status_text(DVX_NO_ROOM), dvx_status_text(DVX_BAD_ARGUMENT)));

    config.first_sample = (uint64_t)1 << 40;
    config.sensitivity = 0;
    CHECK(dvx_init(&decoder, memory, sizeof memory, dashvox_grammars[0], &config) == DVX_OK);
    dvx_trace_tables(&dashvox_tables, tracer, &stages);
    CHECK(stages == 1u << DVX_STAGE_TABLES);
    dvx_set_tracer(decoder, tracer, &stages);
    CHECK(dvx_feed(decoder, audio.data, audio.size / 2, NULL) == DVX_OK && dvx_is_awake(decoder));
    CHECK(stages >> DVX_STAGE_MEL & stages >> DVX_STAGE_SEARCH & 1);
    const dvx_result *result = dvx_get_partial(decoder);
    CHECK(!result->accepted && !strncmp(result->text, "ten of", 6));
    CHECK(dvx_finish(decoder) == DVX_RESULT);
    result = dvx_get_result(decoder, 0);
    CHECK(!result->accepted && result->complete && result->decided_sample == config.first_sample + audio.size / 2);

    static const int16_t silence[DVX_SAMPLE_RATE * 2];
    size_t used;
    config = settings(DVX_ALWAYS_ON);
    CHECK(dvx_init(&decoder, memory, sizeof memory, &dashvox_tables, &config) == DVX_OK);
    CHECK(dvx_feed(decoder, silence, DVX_SAMPLE_RATE * 2, &used) == DVX_OK && !dvx_is_awake(decoder));

    config.nbest = DVX_MOST_RESULTS;
    CHECK(dvx_memory_size(&dashvox_tables, &config));
    config.nbest++;
    CHECK(!dvx_memory_size(&dashvox_tables, &config));
}

int main(void)
{
    use_image("plain.bin");
    use_image("wake.bin");
    use_profiles();
    use_contacts();
    use_the_rest();
    return 0;
}
