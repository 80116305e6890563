/* A frozen copy of the first release's dashvox.h, as checks. This compiles only while the present header agrees:
 * enums keep their values, functions their types, and fields their types and places. Limits may grow. */
#include "dashvox_tables.h"

#define HOLDS(condition) extern char holds[(condition) ? 1 : -1]

HOLDS(DVX_SAMPLE_RATE == 16000 && DVX_MOST_RESULTS >= 16);
HOLDS(DVX_IMAGE_MEMORY >= 2048 && DVX_PROFILE_BYTES >= 2388);
HOLDS(DVX_CONTACT_NAME_BYTES >= 95 && DVX_CONTACT_PHONES >= 64);
HOLDS(DVX_OK == 0 && DVX_RESULT == 1 && DVX_BAD_ARGUMENT == -1 && DVX_NO_ROOM == -2 && DVX_DAMAGED == -3);
HOLDS(DVX_TOO_NEW == -4 && DVX_WRONG_MODEL == -5 && DVX_FULL == -6 && DVX_BAD_CONTACT == -7);
HOLDS(DVX_PUSH_TO_TALK == 0 && DVX_ALWAYS_ON == 1);
HOLDS(DVX_STAGE_TABLES == 0 && DVX_STAGE_WINDOW == 1 && DVX_STAGE_SPECTRUM == 2 && DVX_STAGE_MEL == 3);
HOLDS(DVX_STAGE_MEAN == 4 && DVX_STAGE_SPEAKER == 5 && DVX_STAGE_TRANSFORM == 6 && DVX_STAGE_CODEBOOK == 7);
HOLDS(DVX_STAGE_BEST == 8 && DVX_STAGE_MIXTURES == 9 && DVX_STAGE_SEARCH == 10 && DVX_STAGE_WARPING == 11);

typedef struct {
    dvx_mode mode;
    int32_t sensitivity, nbest, trailing_silence_ms, max_utterance_ms;
    uint64_t first_sample;
} old_config;

typedef struct {
    const char *name, *phones;
} old_contact;

typedef struct {
    const char *text, *language;
    uint64_t start_sample, end_sample;
    int32_t confidence;
} old_word;

typedef struct {
    const char *name, *text;
} old_slot;

typedef struct {
    bool accepted, complete;
    int32_t confidence;
    const char *text, *intent;
    const dvx_slot *slots;
    size_t slot_count;
    const dvx_word *words;
    size_t word_count;
    int32_t cost_q3;
    uint64_t decided_sample;
} old_result;

/* To compare pointers of two types is an error under -Werror. */
#define FIELD(type, name)                                             \
    HOLDS(offsetof(dvx_##type, name) == offsetof(old_##type, name) && \
          sizeof(&((dvx_##type *)0)->name == &((old_##type *)0)->name))

FIELD(config, mode);
FIELD(config, sensitivity);
FIELD(config, nbest);
FIELD(config, trailing_silence_ms);
FIELD(config, max_utterance_ms);
FIELD(config, first_sample);
FIELD(contact, name);
FIELD(contact, phones);
FIELD(word, text);
FIELD(word, language);
FIELD(word, start_sample);
FIELD(word, end_sample);
FIELD(word, confidence);
FIELD(slot, name);
FIELD(slot, text);
FIELD(result, accepted);
FIELD(result, complete);
FIELD(result, confidence);
FIELD(result, text);
FIELD(result, intent);
FIELD(result, slots);
FIELD(result, slot_count);
FIELD(result, words);
FIELD(result, word_count);
FIELD(result, cost_q3);
FIELD(result, decided_sample);

/* So is to declare a function again with another type. */
const char *dvx_status_text(dvx_status);
dvx_config dvx_default_config(void);
size_t dvx_memory_size(const dvx_tables *, const dvx_config *);
dvx_status dvx_init(dvx_decoder **, void *, size_t, const dvx_tables *, const dvx_config *);
dvx_status dvx_open_image(const dvx_tables **, void *, const void *, size_t);
dvx_status dvx_feed(dvx_decoder *, const int16_t *, size_t, size_t *);
dvx_status dvx_finish(dvx_decoder *);
bool dvx_is_awake(const dvx_decoder *);
dvx_status dvx_load_profile(dvx_decoder *, const void *, size_t);
dvx_status dvx_save_profile(const dvx_decoder *, void *, size_t);
dvx_status dvx_reset_profile(dvx_decoder *);
size_t dvx_contacts_size(const dvx_tables *, const dvx_contact *, size_t);
dvx_status dvx_fill_contacts(const dvx_tables **, void *, size_t, const dvx_tables *, const dvx_contact *, size_t,
                             size_t *);
const dvx_result *dvx_get_result(dvx_decoder *, size_t);
const dvx_result *dvx_get_partial(dvx_decoder *);
const char *dvx_find_slot(const dvx_result *, const char *);
void dvx_result_json(const dvx_result *, void (*)(void *, const char *, size_t), void *);
void dvx_set_tracer(dvx_decoder *, void (*)(void *, dvx_stage, const void *, size_t, int), void *);
void dvx_trace_tables(const dvx_tables *, void (*)(void *, dvx_stage, const void *, size_t, int), void *);
