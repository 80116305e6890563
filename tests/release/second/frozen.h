/* What the second release added to dashvox.h and dashvox_tables.h, as checks. The first release's header says how. */
#include "../frozen.h"

HOLDS(DVX_MOST_CHANNELS >= 32 && DVX_ECHO_BLOCK == 256 && DVX_ECHO_LEAD >= 16000 && DVX_CONVERTED(480, 48000) >= 162);
HOLDS(DVX_S16 == 0 && DVX_S24 == 1 && DVX_S24_IN_32 == 2 && DVX_S32 == 3);
HOLDS(DVX_EVENT_WAKE == 0 && DVX_EVENT_TIMEOUT == 1);
HOLDS(DVX_NO_REASON == 0 && DVX_NO_COMMAND == 1 && DVX_DOUBTFUL_SLOT == 2 && DVX_WORDS_LEFT_OVER == 3);
HOLDS(DVX_CUT_OFF == 4 && DVX_AMBIGUOUS == 5);
HOLDS(DVX_STAGE_FOREGROUND == 12 && DVX_STAGE_WAKE == 13 && DVX_STAGE_VERDICT == 14 && DVX_STAGE_INPUT == 15);
HOLDS(DVX_STAGE_ECHO == 16);
HOLDS(DASHVOX_RATE == 8000 && DASHVOX_ENCODING == DVX_S24 && DASHVOX_PLAYED == 1 && DASHVOX_FRAME_BYTES == 6);
HOLDS(DASHVOX_CONTACTS == 20 && DASHVOX_ENTRIES >= 80 && DASHVOX_SPELLING == 1);

typedef struct {
    dvx_mode mode;
    int32_t sensitivity, nbest, trailing_silence_ms, max_utterance_ms;
    uint64_t first_sample;
    int32_t wake_sensitivity, wake_wait_ms, follow_up_ms;
} second_config;

typedef struct {
    int32_t rate;
    dvx_encoding encoding;
    const char *channels;
} second_format;

typedef struct {
    uint32_t frames, clipped;
    int32_t peak, root_mean_square, playback_peak;
} second_levels;

typedef struct {
    dvx_event_kind kind;
    const char *phrase;
    uint64_t start_sample, end_sample;
    int32_t confidence;
} second_event;

typedef struct {
    const char *name, *phones, *value;
    uint16_t weight;
} second_entry;

typedef struct {
    const char *name, *text;
    int32_t confidence;
} second_slot;

typedef struct {
    old_result first;
    dvx_reason reason;
    const char *doubtful_slot, *candidates;
} second_result;

#define ADDED(type, name)                                                \
    HOLDS(offsetof(dvx_##type, name) == offsetof(second_##type, name) && \
          sizeof(&((dvx_##type *)0)->name == &((second_##type *)0)->name))

ADDED(config, wake_sensitivity);
ADDED(config, wake_wait_ms);
ADDED(config, follow_up_ms);
ADDED(format, rate);
ADDED(format, encoding);
ADDED(format, channels);
ADDED(levels, frames);
ADDED(levels, clipped);
ADDED(levels, peak);
ADDED(levels, root_mean_square);
ADDED(levels, playback_peak);
ADDED(event, kind);
ADDED(event, phrase);
ADDED(event, start_sample);
ADDED(event, end_sample);
ADDED(event, confidence);
ADDED(entry, name);
ADDED(entry, phones);
ADDED(entry, value);
ADDED(entry, weight);
ADDED(slot, confidence);
ADDED(result, reason);
ADDED(result, doubtful_slot);
ADDED(result, candidates);

size_t dvx_converter_size(const dvx_format *);
dvx_status dvx_converter_init(dvx_converter **, void *, size_t, const dvx_format *);
size_t dvx_convert(dvx_converter *, const void *, size_t, int16_t *);
dvx_levels dvx_take_levels(dvx_converter *);
size_t dvx_canceller_size(int32_t);
dvx_status dvx_canceller_init(dvx_canceller **, void *, size_t, const dvx_tables *, int32_t);
size_t dvx_cancel(dvx_canceller *, const int16_t *, size_t, int16_t *);
size_t dvx_cancel_finish(dvx_canceller *, int16_t *);
void dvx_set_canceller(dvx_decoder *, const dvx_canceller *);
int32_t dvx_echo_delay_ms(const dvx_canceller *);
void dvx_set_listener(dvx_decoder *, void (*)(void *, const dvx_event *), void *);
dvx_status dvx_wake(dvx_decoder *);
dvx_status dvx_check_entry(const dvx_tables *, const dvx_speller *, const dvx_entry *);
dvx_status dvx_fill_book(const dvx_tables **, void *, size_t, const dvx_tables *, const dvx_entry *, size_t, size_t *);
dvx_status dvx_spell_book(const dvx_tables **, void *, size_t, const dvx_tables *, const dvx_speller *,
                          const dvx_entry *, size_t, size_t *);
void dvx_event_json(const dvx_event *, void (*)(void *, const char *, size_t), void *);
