/* Dashvox: a streaming, integer-only speech decoder. It has no heap and no mutable globals.
 *
 *     dvx_config config = dvx_default_config();
 *     dvx_decoder *decoder;
 *     dvx_init(&decoder, memory, sizeof memory, &dashvox_tables, &config);  // see dvx_memory_size
 *
 *     while (count > 0) {                          // 16 kHz mono samples, in chunks of any size
 *         size_t used;
 *         if (dvx_feed(decoder, samples, count, &used) == DVX_RESULT)       // always-on only
 *             act_on(dvx_get_result(decoder, 0));
 *         samples += used;
 *         count -= used;
 *     }
 *     if (dvx_finish(decoder) == DVX_RESULT)       // the button is released, or the stream ends
 *         act_on(dvx_get_result(decoder, 0));
 *
 * Decoders share nothing but their read-only tables, so each may run in its own thread. */
#ifndef DASHVOX_H
#define DASHVOX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#pragma push_macro("slots") /* Qt defines it as nothing */
#undef slots
extern "C" {
#endif

#define DVX_VERSION "0.3.0"
#define DVX_SAMPLE_RATE 16000
#define DVX_MOST_RESULTS 16

typedef struct dvx_tables dvx_tables;
typedef struct dvx_decoder dvx_decoder;
typedef struct dvx_speller dvx_speller;
typedef struct dvx_list dvx_list;

typedef enum {
    DVX_OK = 0,
    DVX_RESULT = 1,        /* an utterance has ended; dvx_get_result has it */
    DVX_BAD_ARGUMENT = -1, /* a null pointer, or a setting out of its range */
    DVX_NO_ROOM = -2,      /* the memory given is too small */
    DVX_DAMAGED = -3,      /* stored data fails its checksum or its checks */
    DVX_TOO_NEW = -4,      /* stored data has a later format than this decoder */
    DVX_WRONG_MODEL = -5,  /* the profile or the list was made for another model */
    DVX_FULL = -6,         /* the memory holds no more contacts */
    DVX_BAD_CONTACT = -7,  /* a name or its phones are empty, too long or not UTF-8, or cannot be said */
    DVX_UNKNOWN_NAME = -8, /* the grammar has no such intent or reserved slot */
    DVX_WRONG_LANGUAGE = -9 /* the tables or the G2P models lack a language */
} dvx_status;

/* The DVX_VERSION of the decoder that is linked. */
const char *dvx_version(void);

/* A sentence in English that says what a status means. */
const char *dvx_status_text(dvx_status status);

/* The number of an intent, a slot or a value, as dashvox_names.h has it. It is 0 for null, and else positive. */
int32_t dvx_id(const char *name);

/* ---- Setting up ---- */

typedef enum {
    DVX_PUSH_TO_TALK = 0, /* all that is fed before dvx_finish is one utterance */
    DVX_ALWAYS_ON = 1     /* the decoder finds the utterances, and idles in silence */
} dvx_mode;

/* Start from dvx_default_config: later releases add fields. */
typedef struct {
    dvx_mode mode;
    int32_t sensitivity;         /* 0 to 1000; a result is accepted from a confidence of 1000 less this */
    int32_t nbest;               /* 1 to DVX_MOST_RESULTS results per utterance; memory grows with it */
    int32_t trailing_silence_ms; /* 100 to 10000; always on, this much silence ends a sentence */
    int32_t max_utterance_ms;    /* 1000 to 600000; always on, a longer utterance is cut off and rejected */
    uint64_t first_sample;       /* the number of the first sample that is fed */
    /* For tables that were built with --wake: */
    int32_t wake_sensitivity; /* 0 to 1000, for the phrase; -1 for the same as `sensitivity` */
    int32_t wake_wait_ms;     /* 500 to 60000; always on, the command must begin this soon after the phrase */
    int32_t follow_up_ms;     /* 0 to 60000; always on, so long after an accepted command the next needs no phrase */
    bool confirm;             /* mark the results that are worth asking about */
    bool meanings;            /* of `nbest` results, no two have the same intent and slots */
} dvx_config;

dvx_config dvx_default_config(void);

/* Bytes that dvx_init needs, at any alignment; 0 if an argument is bad. */
size_t dvx_memory_size(const dvx_tables *tables, const dvx_config *config);

/* Makes a fresh decoder inside `memory`. There is nothing to free. The tables must outlive it. */
dvx_status dvx_init(dvx_decoder **decoder, void *memory, size_t size, const dvx_tables *tables,
                    const dvx_config *config);

#define DVX_IMAGE_MEMORY 2048

/* Checks a table image and opens it in place. `image` is aligned to 4 bytes, and `size` may exceed the image's own.
 * `memory` has DVX_IMAGE_MEMORY bytes. Both must outlive the tables. */
dvx_status dvx_open_image(const dvx_tables **tables, void *memory, const void *image, size_t size);

/* An update: all that one build knows. */
typedef struct {
    const char *label;    /* from `dashvox build --label`; may be empty */
    const char *metadata; /* JSON */
    size_t memory_bytes;  /* at least dvx_memory_size, for any of its grammars and the build's --nbest */
    size_t grammar_count;
    const dvx_tables *const *grammars;
    const char *const *grammar_names;
    const dvx_speller *const *spellers; /* its G2P models, ended by null */
} dvx_bundle;

#define DVX_BUNDLE_MEMORY(grammars) (((grammars) + 1) * DVX_IMAGE_MEMORY)

/* Checks all of a dashvox.bundle and opens it in place, as dvx_open_image does a table image. `memory` has
 * DVX_BUNDLE_MEMORY bytes, and is not that of a bundle which is in use. */
dvx_status dvx_open_bundle(const dvx_bundle **bundle, void *memory, size_t memory_size, const void *data, size_t size);

/* ---- Decoding ---- */

/* Takes samples until they run out (DVX_OK) or an utterance ends (DVX_RESULT). `*used` says how many it took;
 * `used` may be null in push-to-talk, which takes all. How the input is chunked changes no result. */
dvx_status dvx_feed(dvx_decoder *decoder, const int16_t *samples, size_t count, size_t *used);

/* Ends the input. Push-to-talk always gives DVX_RESULT; always-on gives it if a sentence was under way.
 * Feeding may then start again: the sample count and what was learnt of the microphone carry over. */
dvx_status dvx_finish(dvx_decoder *decoder);

/* False while an always-on decoder hears no voice and runs its front end alone. */
bool dvx_is_awake(const dvx_decoder *decoder);

/* ---- Audio as hardware gives it. A converter's frames go to a canceller, or with no playback to dvx_feed. ---- */

#define DVX_MOST_CHANNELS 32

/* All are signed and little-endian. */
typedef enum {
    DVX_S16 = 0,
    DVX_S24 = 1,       /* in three bytes */
    DVX_S24_IN_32 = 2, /* in the low three bytes of four */
    DVX_S32 = 3        /* also 24 bits in the high three bytes, as I2S gives them */
} dvx_encoding;

typedef struct {
    int32_t rate; /* 8000 to 48000 */
    dvx_encoding encoding;
    const char *channels; /* a letter each: 'm' a microphone, 'p' what the car plays (two at most), '-' unused */
} dvx_format;

typedef struct dvx_converter dvx_converter;

/* Bytes that dvx_converter_init needs, at any alignment; 0 if the format is bad. */
size_t dvx_converter_size(const dvx_format *format);
dvx_status dvx_converter_init(dvx_converter **converter, void *memory, size_t size, const dvx_format *format);

/* Takes `count` interleaved frames at any alignment, and returns how many it wrote to `out`: DVX_CONVERTED at most.
 * Those have 16 kHz, and hold the mean of the microphones and then each channel of the playback. The macro takes whole
 * seconds apart, so that no product overflows 32 bits. */
#define DVX_CONVERTED(count, hz) ((count) / (hz) * DVX_SAMPLE_RATE + (count) % (hz) * DVX_SAMPLE_RATE / (hz) + 2)
size_t dvx_convert(dvx_converter *converter, const void *frames, size_t count, int16_t *out);

/* On a full scale of 32768. */
typedef struct {
    uint32_t frames;  /* how many were measured; it stops counting at 2^31 */
    uint32_t clipped; /* samples of the microphones, within 0.2 dB of full scale */
    int32_t peak, root_mean_square;
    int32_t playback_peak;
} dvx_levels;

/* Returns the levels of what was converted since the last call. */
dvx_levels dvx_take_levels(dvx_converter *converter);

/* ---- Echo cancellation. A program that calls none of these links none of it. ---- */

#define DVX_ECHO_BLOCK 256

typedef struct dvx_canceller dvx_canceller;

/* `played` is the playback's channels, 1 or 2. The size is for any alignment; 0 if the argument is bad. */
size_t dvx_canceller_size(int32_t played);

/* It borrows the FFT of any `tables`, which must outlive it. Keep it going between utterances. */
dvx_status dvx_canceller_init(dvx_canceller **canceller, void *memory, size_t size, const dvx_tables *tables,
                              int32_t played);

/* Takes `count` frames at 16 kHz: the microphone, then the playback, which its echo follows by 0 to 250 ms.
 * Returns how many samples it wrote to `out` for dvx_feed: up to DVX_ECHO_BLOCK more than `count`.
 * They trail the input by 16 to 32 ms, but keep their numbers. How the input is chunked changes none. */
size_t dvx_cancel(dvx_canceller *canceller, const int16_t *frames, size_t count, int16_t *out);

/* Before dvx_finish: writes the samples that still trail, 2 * DVX_ECHO_BLOCK at most, and returns their number. */
size_t dvx_cancel_finish(dvx_canceller *canceller, int16_t *out);

/* Makes the decoder reject residual echo: any command or wake phrase that is 20 dB fainter than the echo around it.
 * Call it after each dvx_init. From then on, feed that decoder all that the canceller gives, each piece before the
 * canceller has taken DVX_ECHO_LEAD more frames. */
#define DVX_ECHO_LEAD 16000
void dvx_set_canceller(dvx_decoder *decoder, const dvx_canceller *canceller);

/* How late the echo is, to within 16 ms; -1 until one has been heard. Until then the microphone passes unchanged. */
int32_t dvx_echo_delay_ms(const dvx_canceller *canceller);

/* ---- Dialogue. A call that fails changes nothing. ---- */

/* Enables the intents with these ids, and disables all others; with null `intents` it enables all. A disabled command
 * is rejected as DVX_DISABLED. */
dvx_status dvx_enable_intents(dvx_decoder *decoder, const int32_t *intents, size_t count);

/* Switches to another grammar, within the memory that dvx_init was given. All its intents are enabled, and its reserved
 * slots are empty. What was learnt of the driver, the level and the noise stays. An utterance under way is dropped. */
dvx_status dvx_set_tables(dvx_decoder *decoder, const dvx_tables *tables);

/* Call it when the car has asked a question. It is like dvx_wake, but also for tables without a wake phrase: always
 * on, the listener gets DVX_EVENT_TIMEOUT unless a command is accepted that begins within 500 to 60000 ms. */
dvx_status dvx_await_answer(dvx_decoder *decoder, int32_t wait_ms);

/* ---- Wake phrases, for tables that were built with --wake ---- */

typedef enum {
    DVX_EVENT_WAKE = 0,   /* a wake phrase was heard, and the decoder now listens for a command */
    DVX_EVENT_TIMEOUT = 1 /* no command was accepted in time; the next needs the wake phrase, if there is one */
} dvx_event_kind;

typedef struct {
    dvx_event_kind kind;
    const char *phrase;    /* as it was given to the build; null in a timeout */
    uint64_t start_sample; /* of the phrase, or of the wait */
    uint64_t end_sample;
    int32_t confidence; /* thousandths; 0 in a timeout */
} dvx_event;

/* It is called from within dvx_feed and dvx_finish, and must not call this decoder. */
typedef void dvx_listener(void *user, const dvx_event *event);

void dvx_set_listener(dvx_decoder *decoder, dvx_listener *listen, void *user);

/* Acts as if the wake phrase was heard: for a button, or after the car has asked a question. It gives no event. An
 * utterance under way is dropped, and the next sample that is fed starts a new one. */
dvx_status dvx_wake(dvx_decoder *decoder);

/* ---- Driver profiles, from `dashvox adapt` or dvx_save_profile. Change them between utterances. ---- */

#define DVX_PROFILE_BYTES 2388

/* Switches to a driver. The bytes are copied, and need no alignment. If they are refused, nothing changes. */
dvx_status dvx_load_profile(dvx_decoder *decoder, const void *profile, size_t size);

/* Writes the profile with what has been learnt since it was loaded: the CMN mean, and the second pass's VTLN warp and
 * bias. `size` is at least DVX_PROFILE_BYTES. */
dvx_status dvx_save_profile(const dvx_decoder *decoder, void *profile, size_t size);

/* Forgets the driver. What remains is the profile that the tables were built with, if any. */
dvx_status dvx_reset_profile(dvx_decoder *decoder);

/* ---- Run-time lists, for tables that were built with --reserve ---- */

#define DVX_MOST_LISTS 8
#define DVX_CONTACT_NAME_BYTES 95
#define DVX_CONTACT_PHONES 64

/* One way to reach a person or a song. Give "Anna Weber", "Anna" and "Weber" the same value. Where entries with
 * different values sound alike, the result is DVX_AMBIGUOUS. Texts have up to DVX_CONTACT_NAME_BYTES, on one line. */
typedef struct {
    const char *name;     /* what is said */
    const char *phones;   /* of its language, separated by spaces; null to have G2P derive them from the name */
    const char *value;    /* what the slot holds; null for the name */
    const char *language; /* such as "en"; null for the slot's own */
    uint16_t weight;      /* how likely it is beside the others; 0 counts as 1 */
} dvx_list_entry;

/* In these functions, `spellers` are the models for grapheme-to-phoneme conversion (G2P), ended by null: a build's
 * dashvox_all_spellers, or a bundle's. If it is null, entries need their phones. */

/* Returns DVX_OK, or the status with which this entry would stop dvx_make_list. It is quick. */
dvx_status dvx_check_list_entry(const dvx_tables *tables, const dvx_speller *const *spellers,
                                const dvx_list_entry *entry);

/* Bytes with which dvx_make_list takes all of these with all their pronunciations; 0 if one is bad. It runs G2P, with
 * 3 KiB of stack. */
size_t dvx_list_size(const dvx_tables *tables, const dvx_speller *const *spellers, const dvx_list_entry *entries,
                     size_t count);

/* Makes a list in `memory`, at any alignment, and touches no decoder. The entries are copied. It stops at DVX_FULL,
 * DVX_BAD_CONTACT or DVX_WRONG_LANGUAGE; then too `*list` is usable, and holds the first `*taken`. `taken` may be null.
 * G2P gives a name up to four pronunciations, and fewer if the memory is short. */
dvx_status dvx_make_list(const dvx_list **list, void *memory, size_t size, const dvx_tables *tables,
                         const dvx_speller *const *spellers, const dvx_list_entry *entries, size_t count,
                         size_t *taken);

/* To save a list, write this many bytes from its address. */
size_t dvx_list_bytes(const dvx_list *list);

/* Checks a saved list and opens it in place. `data` is aligned to 4 bytes, and `size` may exceed the list's own. */
dvx_status dvx_open_list(const dvx_list **list, const dvx_tables *tables, const void *data, size_t size);

/* Puts a list in the reserved slot with this id, or with null empties it. The list must last until it is replaced. It
 * suits every grammar with the same model and languages. An utterance under way is dropped. */
dvx_status dvx_set_list(dvx_decoder *decoder, int32_t slot, const dvx_list *list);

/* ---- Tables with a list in their first reserved slot. The functions above do all that these do. ---- */

typedef struct {
    const char *name;   /* UTF-8; what results report. Give it twice for two pronunciations. */
    const char *phones; /* separated by spaces, such as "AE1 N AH0"; manifest.json lists them */
} dvx_contact;

/* Bytes with which dvx_fill_contacts takes all of these; 0 if an argument or a contact is bad. */
size_t dvx_contacts_size(const dvx_tables *tables, const dvx_contact *contacts, size_t count);

/* Makes tables in `memory`, at any alignment, whose reserved slot holds the contacts. It stops at DVX_FULL or
 * DVX_BAD_CONTACT; either way `*filled` is usable, and holds the first `*taken`. `taken` may be null.
 * Pass `*filled` to dvx_init, which needs no more memory for it than for `tables`. The contacts are copied.
 * To change them, fill the original tables again, and start the decoder again. */
dvx_status dvx_fill_contacts(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                             const dvx_contact *contacts, size_t count, size_t *taken);

/* As dvx_list_entry, in the slot's own language. */
typedef struct {
    const char *name;
    const char *phones;
    const char *value;
    uint16_t weight;
} dvx_entry;

/* Returns DVX_OK, or DVX_BAD_CONTACT for an entry that would stop the filling, such as a name that is all emoji. It is
 * quick. `speller` may be null; then an entry needs its phones. */
dvx_status dvx_check_entry(const dvx_tables *tables, const dvx_speller *speller, const dvx_entry *entry);

/* As dvx_fill_contacts, for entries that have their phones. DASHVOX_BOOK_BYTES is a suitable size. */
dvx_status dvx_fill_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const dvx_entry *entries, size_t count, size_t *taken);

/* The same for any entries. `speller` is the grammar's G2P model in dashvox_spellers. */
dvx_status dvx_spell_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                          const dvx_speller *speller, const dvx_entry *entries, size_t count, size_t *taken);

/* ---- Results. All strings are UTF-8. ---- */

typedef struct {
    const char *text;
    const char *language; /* such as "en" */
    uint64_t start_sample;
    uint64_t end_sample;
    int32_t confidence; /* thousandths */
} dvx_word;

typedef struct {
    const char *name;
    const char *text;
    int32_t confidence; /* thousandths; that of its weakest word */
} dvx_slot;

/* Why a result is not accepted. Later releases may add reasons; treat those as DVX_NO_COMMAND. */
typedef enum {
    DVX_NO_REASON = 0,       /* it is accepted */
    DVX_NO_COMMAND = 1,      /* what was said, if anything, is not in the grammar */
    DVX_DOUBTFUL_SLOT = 2,   /* a command, but its `doubtful_slot` is unclear or holds what the grammar lacks */
    DVX_WORDS_LEFT_OVER = 3, /* a command, but the driver said more */
    DVX_CUT_OFF = 4,         /* the speech, or the decoder's room, ended before the command did */
    DVX_AMBIGUOUS = 5,       /* a command, but several `candidates` fit what was said in its `doubtful_slot` */
    DVX_DISABLED = 6         /* a command, but its intent is not enabled */
} dvx_reason;

typedef struct {
    bool accepted;      /* act on the result only if this is set */
    bool complete;      /* a whole sentence of the grammar, within the decoder's limits */
    int32_t confidence; /* thousandths */
    const char *text;   /* the best hypothesis, also when it is rejected */
    const char *intent; /* null if there are no words, or too few to tell */
    const dvx_slot *slots;
    size_t slot_count;
    const dvx_word *words;
    size_t word_count;
    int32_t cost_q3;         /* the cost above the garbage model, in eighths of a nat; lower is better */
    uint64_t decided_sample; /* how far the input had come */
    dvx_reason reason;
    const char *doubtful_slot; /* its name; null for any other reason */
    /* The values that the doubtful slot may have, best first and separated by line feeds; null if there are none. An
     * ambiguous slot has them. With `confirm` and an `nbest` above 1, so has a doubtful slot. */
    const char *candidates;
    bool confirm;     /* not accepted, but plausible: ask "Did you mean ...?" */
    bool may_confirm; /* the configuration's `confirm`; without it, the JSON has no such field */
} dvx_result;

/* After DVX_RESULT: rank 0 is the best sentence, and further ranks are the next best; null past the last. Act only on
 * rank 0. A result and its strings last until the next call on this decoder. */
const dvx_result *dvx_get_result(dvx_decoder *decoder, size_t rank);

/* At any time: the best words so far. It is never accepted. */
const dvx_result *dvx_get_partial(dvx_decoder *decoder);

/* The text of the slot `name`, or null if the result did not fill it. */
const char *dvx_find_slot(const dvx_result *result, const char *name);

/* The same by the slot's id. */
const char *dvx_slot_text(const dvx_result *result, int32_t slot);

/* One of the result's slots, or null past the last. It serves where `slots` is a macro, as in Qt. */
const dvx_slot *dvx_get_slot(const dvx_result *result, size_t index);

/* Writes a result or an event as one JSON object, piece by piece, with no line end. */
typedef void dvx_writer(void *user, const char *text, size_t length);
void dvx_result_json(const dvx_result *result, dvx_writer *write, void *user);
void dvx_event_json(const dvx_event *event, dvx_writer *write, void *user);

/* ---- Tracing, for `dashvox verify`. Stages and their rows may change with the tables' format. ---- */

typedef enum {
    DVX_STAGE_TABLES = 0,
    DVX_STAGE_WINDOW = 1,
    DVX_STAGE_SPECTRUM = 2,
    DVX_STAGE_MEL = 3,
    DVX_STAGE_MEAN = 4,
    DVX_STAGE_SPEAKER = 5,
    DVX_STAGE_TRANSFORM = 6,
    DVX_STAGE_CODEBOOK = 7,
    DVX_STAGE_BEST = 8,
    DVX_STAGE_MIXTURES = 9,
    DVX_STAGE_SEARCH = 10,
    DVX_STAGE_WARPING = 11,
    DVX_STAGE_FOREGROUND = 12,
    DVX_STAGE_WAKE = 13,
    DVX_STAGE_VERDICT = 14, /* the confidence features */
    DVX_STAGE_INPUT = 15,
    DVX_STAGE_ECHO = 16,
    DVX_STAGE_COMPETITORS = 17
} dvx_stage;

/* Takes one row of `count` integers of `width` bytes each. A negative width means that they are signed. */
typedef void dvx_tracer(void *user, dvx_stage stage, const void *values, size_t count, int width);

void dvx_set_tracer(dvx_decoder *decoder, dvx_tracer *trace, void *user);

/* One row for all the scalars, then one for each table. */
void dvx_trace_tables(const dvx_tables *tables, dvx_tracer *trace, void *user);

#ifdef __cplusplus
}
#pragma pop_macro("slots")
#endif

#endif
