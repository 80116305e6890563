/* Frames as hardware gives them, to 16 bits at 16 kHz. The resampler is a windowed sinc that is 2 ms long, or 4 ms at
 * 8 kHz. It has a row of taps for each phase; if there are too many phases, it interpolates between two rows. */
#include "input_kernels.h"

#define MOST_PHASES 32
#define MOST_LINES 3     /* the microphone and the playback */
#define PIECE 128        /* frames that are taken at a time */
#define CUTOFF_Q16 63488 /* as a share of the lower rate's Nyquist frequency */
#define CLIPPED (32000 * 256)
#define MOST_FRAMES ((uint32_t)1 << 31)

struct dvx_converter {
    uint8_t microphones[DVX_MOST_CHANNELS], played[MOST_LINES - 1]; /* where they lie in a frame */
    size_t microphone_count, line_count, frame_bytes;
    dvx_encoding encoding;
    int32_t rate, phases;
    size_t length; /* of a row of taps; 0 at 16 kHz */
    size_t filled; /* of each line */
    int32_t time;  /* of the next output after the lines' start, in 16,000ths of a sample */
    int16_t *taps_q14, *lines;
    dvx_levels levels;
    uint64_t squares;
};

typedef struct {
    uint64_t squares;
    uint32_t clipped;
    int32_t peak;
} loudness;

static int32_t common_divisor(int32_t a, int32_t b)
{
    for (int32_t rest; b; a = b, b = rest) {
        rest = a % b;
    }
    return a;
}

/* Fills in all but the pointers. False if the format is bad. */
static bool describe(dvx_converter *converter, const dvx_format *format)
{
    if (!format || !format->channels || format->rate < 8000 || format->rate > 48000 ||
        (unsigned)format->encoding > DVX_S32) {
        return false;
    }
    const size_t width = format->encoding == DVX_S16 ? 2 : format->encoding == DVX_S24 ? 3 : 4;
    dvx_clear(converter, sizeof *converter);
    converter->line_count = 1;
    for (const char *letter = format->channels; *letter; letter++, converter->frame_bytes += width) {
        if (letter - format->channels == DVX_MOST_CHANNELS) {
            return false;
        }
        if (*letter == 'm') {
            converter->microphones[converter->microphone_count++] = (uint8_t)converter->frame_bytes;
        } else if (*letter == 'p' && converter->line_count < MOST_LINES) {
            converter->played[converter->line_count++ - 1u] = (uint8_t)converter->frame_bytes;
        } else if (*letter != '-') {
            return false;
        }
    }
    converter->encoding = format->encoding;
    converter->rate = format->rate;
    converter->phases = dvx_min(DVX_SAMPLE_RATE / common_divisor(format->rate, DVX_SAMPLE_RATE), MOST_PHASES);
    if (format->rate != DVX_SAMPLE_RATE) {
        converter->length = 16u * (size_t)dvx_max((format->rate + 7999) / 8000, 2);
        converter->filled = converter->length / 2u - 1u; /* so that the first output lies on the first input */
    }
    return converter->microphone_count > 0u;
}

static size_t tap_count(const dvx_converter *converter)
{
    return (size_t)(converter->phases + 1) * converter->length;
}

static size_t line_size(const dvx_converter *converter)
{
    return converter->length ? converter->length + PIECE : 0;
}

size_t dvx_converter_size(const dvx_format *format)
{
    dvx_converter plan;
    if (!describe(&plan, format)) {
        return 0;
    }
    return sizeof plan + (tap_count(&plan) + plan.line_count * line_size(&plan)) * sizeof(int16_t) + DVX_ALIGNMENT - 1u;
}

/* The sinc times (1 - x^2)^3, before its row is scaled. */
static int32_t raw_tap(const dvx_converter *converter, int32_t phase, int32_t number)
{
    const int32_t half = (int32_t)converter->length / 2, offset = (number + 1 - half) * converter->phases - phase;
    const int32_t apart = dvx_abs(offset), x_q15 = apart * 32768 / (half * converter->phases);
    const int32_t cutoff_q16 = CUTOFF_Q16 * dvx_min(converter->rate, DVX_SAMPLE_RATE) / converter->rate;
    const int32_t half_turns_q16 = apart * cutoff_q16 / converter->phases, window_q15 = 32768 - (x_q15 * x_q15 >> 15);
    int32_t tap = apart ? dvx_sine_q30(half_turns_q16) / half_turns_q16 : 51472; /* pi in Q14 */
    for (int32_t i = 0; i < 3; i++) {
        tap = dvx_shift_round(tap * window_q15, 15);
    }
    return tap;
}

/* Each row sums to 1. */
static void make_taps(dvx_converter *converter)
{
    const int32_t length = (int32_t)converter->length;
    for (int32_t phase = 0; length && phase <= converter->phases; phase++) {
        int16_t *row_q14 = converter->taps_q14 + phase * length;
        int32_t sum = 0, missing_q14 = 16384;
        for (int32_t number = 0; number < length; number++) {
            sum += raw_tap(converter, phase, number);
        }
        for (int32_t number = 0; number < length; number++) {
            missing_q14 -= row_q14[number] =
                (int16_t)dvx_shift_round(raw_tap(converter, phase, number) * 32768 / sum, 1);
        }
        row_q14[length / 2] = (int16_t)(row_q14[length / 2] + missing_q14);
    }
}

dvx_status dvx_converter_init(dvx_converter **converter, void *memory, size_t size, const dvx_format *format)
{
    const size_t needed = dvx_converter_size(format);
    if (converter != NULL) {
        *converter = NULL;
    }
    if (!converter || !memory || !needed) {
        return DVX_BAD_ARGUMENT;
    }
    if (size < needed) {
        return DVX_NO_ROOM;
    }
    dvx_clear(memory, needed);
    dvx_converter *fresh = *converter = (void *)dvx_align(memory);
    (void)describe(fresh, format);
    fresh->taps_q14 = (void *)(fresh + 1);
    fresh->lines = fresh->taps_q14 + tap_count(fresh);
    make_taps(fresh);
    return DVX_OK;
}

/* On a scale of 24 bits. */
DVX_ALWAYS_INLINE int32_t sample_at(const uint8_t *bytes, dvx_encoding encoding)
{
    if (encoding == DVX_S16) {
        return (int8_t)bytes[1] * 65536 + bytes[0] * 256;
    }
    bytes += encoding == DVX_S32;
    return (int8_t)bytes[2] * 65536 + bytes[1] * 256 + bytes[0];
}

/* The mean of the samples at `places` in each frame goes to `out`, by steps of `stride`. */
DVX_ALWAYS_INLINE loudness mix(const uint8_t *frames, size_t frame_bytes, size_t count, const uint8_t *places,
                               size_t place_count, dvx_encoding encoding, int16_t *out, size_t stride)
{
    loudness found = {0, 0, 0};
    for (; count; count--, frames += frame_bytes, out += stride) {
        int32_t sum = 0;
        for (size_t number = 0; number < place_count; number++) {
            const int32_t sample = sample_at(frames + places[number], encoding);
            found.clipped += dvx_abs(sample) >= CLIPPED;
            sum += sample;
        }
        const int32_t mean = dvx_to_sample(dvx_shift_round(place_count > 1u ? sum / (int32_t)place_count : sum, 8));
        found.peak = dvx_max(found.peak, dvx_abs(mean));
        found.squares += (uint32_t)(mean * mean);
        *out = (int16_t)mean;
    }
    return found;
}

static loudness take_line(const dvx_converter *converter, const uint8_t *frames, size_t count, const uint8_t *places,
                          size_t place_count, int16_t *out, size_t stride)
{
    const uint8_t only = 0;
    if (place_count == 1u && converter->encoding == DVX_S16) {
        return mix(frames + *places, converter->frame_bytes, count, &only, 1, DVX_S16, out, stride);
    }
    return mix(frames, converter->frame_bytes, count, places, place_count, converter->encoding, out, stride);
}

/* Deinterleaves the frames. Each channel's line starts `apart` samples after the previous one. */
static void sort_out(dvx_converter *converter, const uint8_t *frames, size_t count, int16_t *out, size_t stride,
                     size_t apart)
{
    dvx_levels *levels = &converter->levels;
    const loudness heard =
        take_line(converter, frames, count, converter->microphones, converter->microphone_count, out, stride);
    for (size_t line = 1; line < converter->line_count; line++) {
        const loudness played =
            take_line(converter, frames, count, converter->played + line - 1, 1, out + line * apart, stride);
        levels->playback_peak = dvx_max(levels->playback_peak, played.peak);
    }
    levels->peak = dvx_max(levels->peak, heard.peak);
    levels->clipped += levels->clipped < MOST_FRAMES ? heard.clipped : 0;
    if (levels->frames < MOST_FRAMES) {
        levels->frames += (uint32_t)count;
        converter->squares += heard.squares;
    }
}

/* Writes all the frames that the lines have enough for, and drops what no later one needs. */
static size_t resample(dvx_converter *converter, int16_t *out)
{
    const size_t length = converter->length, size = line_size(converter);
    size_t written = 0, first;
    for (; (first = (size_t)converter->time / DVX_SAMPLE_RATE) + length <= converter->filled; written++) {
        const int32_t place = converter->time % DVX_SAMPLE_RATE * converter->phases, between = place % DVX_SAMPLE_RATE;
        const int16_t *row_q14 = converter->taps_q14 + (size_t)place / DVX_SAMPLE_RATE * length;
        for (size_t line = 0; line < converter->line_count; line++) {
            const int16_t *samples = converter->lines + line * size + first;
            int32_t sum = DVX_INPUT_KERNEL(fir)(row_q14, samples, length);
            if (between != 0) {
                sum += dvx_mul_q31(DVX_INPUT_KERNEL(fir)(row_q14 + length, samples, length) - sum,
                                   between * (INT32_MAX / DVX_SAMPLE_RATE));
            }
            *out++ = dvx_to_sample(dvx_shift_round(sum, 14));
        }
        converter->time += converter->rate;
    }
    converter->time %= DVX_SAMPLE_RATE;
    converter->filled -= first;
    for (int16_t *line = converter->lines; line < converter->lines + converter->line_count * size; line += size) {
        for (size_t i = 0; i < converter->filled; i++) {
            line[i] = line[i + first];
        }
    }
    return written;
}

size_t dvx_convert(dvx_converter *converter, const void *frames, size_t count, int16_t *out)
{
    size_t written = 0;
    for (size_t done = 0, taken; converter && frames && out && done < count; done += taken) {
        const uint8_t *piece = (const uint8_t *)frames + done * converter->frame_bytes;
        int16_t *next = out + written * converter->line_count;
        taken = count - done < PIECE ? count - done : PIECE;
        if (converter->length != 0u) {
            sort_out(converter, piece, taken, converter->lines + converter->filled, 1, line_size(converter));
            converter->filled += taken;
            written += resample(converter, next);
        } else {
            sort_out(converter, piece, taken, next, converter->line_count, 1);
            written += taken;
        }
    }
    return written;
}

dvx_levels dvx_take_levels(dvx_converter *converter)
{
    const dvx_levels none = {0, 0, 0, 0, 0};
    if (!converter || !converter->levels.frames) {
        return none;
    }
    dvx_levels levels = converter->levels;
    const uint32_t mean_square = (uint32_t)(converter->squares / levels.frames);
    for (int32_t bit = 1 << 15; bit; bit /= 2) {
        const uint32_t tried = (uint32_t)(levels.root_mean_square + bit);
        levels.root_mean_square += tried * tried <= mean_square ? bit : 0;
    }
    converter->levels = none;
    converter->squares = 0;
    return levels;
}
