/* What all stages share: their sizes, the division of the caller's memory, and the tracer. */
#ifndef DVX_COMMON_H
#define DVX_COMMON_H

#include "arithmetic.h"
#include "dashvox.h"
#include "tables.h"
#include "thresholds.h"

#define DVX_FRAME_SAMPLES 400
#define DVX_HOP_SAMPLES 160
#define DVX_POINTS 256 /* of the complex FFT; real parts come first, then imaginary ones */
#define DVX_BANDS 32
#define DVX_FEATURES 32
#define DVX_TRIANGLE 640 /* values of a full Gaussian's factor */
#define DVX_ALIGNMENT 16

/* The log-mel bands of 10 ms. */
typedef struct {
    DVX_ALIGNED int16_t q8[DVX_BANDS];
} dvx_frame;

#ifdef __GNUC__
#define DVX_ALWAYS_INLINE __attribute__((always_inline)) static inline
#else
#define DVX_ALWAYS_INLINE static inline
#endif

/* The two areas do not overlap. Like any C code, the decoder may call memcpy and memset, and no other function. */
static inline void dvx_copy(void *to, const void *from, size_t bytes)
{
#ifdef __GNUC__
    __builtin_memcpy(to, from, bytes);
#else
    for (size_t i = 0; i < bytes; i++) {
        ((unsigned char *)to)[i] = ((const unsigned char *)from)[i];
    }
#endif
}

/* A word of a table or a buffer of narrower values, at an address that is a multiple of 4. Told nothing of that, a
 * compiler that must avoid unaligned accesses would call memcpy. */
#if defined(__GNUC__) && defined(__arm__) && !defined(__ARM_FEATURE_UNALIGNED)
#define DVX_STRICT_ALIGNMENT
typedef uint32_t __attribute__((may_alias)) dvx_any_word;
#endif

static inline uint32_t dvx_load_word(const void *place)
{
#ifdef DVX_STRICT_ALIGNMENT
    return *(const dvx_any_word *)place;
#else
    uint32_t word;
    dvx_copy(&word, place, sizeof word);
    return word;
#endif
}

static inline void dvx_store_word(void *place, uint32_t word)
{
#ifdef DVX_STRICT_ALIGNMENT
    *(dvx_any_word *)place = word;
#else
    dvx_copy(place, &word, sizeof word);
#endif
}

static inline void dvx_clear(void *memory, size_t bytes)
{
#ifdef __GNUC__
    __builtin_memset(memory, 0, bytes);
#else
    for (size_t i = 0; i < bytes; i++) {
        ((unsigned char *)memory)[i] = 0;
    }
#endif
}

static inline uint32_t dvx_step_samples(const dvx_tables *tables)
{
    return (uint32_t)tables->stride * DVX_HOP_SAMPLES;
}

static inline const char *dvx_string(const dvx_tables *tables, uint32_t offset)
{
    return (const char *)tables->strings + offset;
}

static inline size_t dvx_length(const char *text)
{
    size_t length = 0;
    while (text[length] != 0) {
        length++;
    }
    return length;
}

static inline bool dvx_same_text(const char *a, const char *b)
{
    size_t same = 0;
    while (a[same] && a[same] == b[same]) {
        same++;
    }
    return a[same] == b[same];
}

/* The natural logarithm of a number below 2^24; 0 counts as 1. */
static inline int32_t dvx_ln_q3(const dvx_tables *tables, size_t number)
{
    int32_t bits = 0;
    while (number >> (bits + 1) != 0u) {
        bits++;
    }
    return dvx_shift_round((256 * bits + tables->log2_q8[(number << 8 >> bits) % 256u]) * 1420, 16); /* by 8 ln 2 */
}

/* The cost of the sum of two probabilities, from their costs. */
static inline int32_t dvx_log_add_by(const uint8_t *log_add_q3, int32_t a_q3, int32_t b_q3)
{
    const int32_t apart = a_q3 < b_q3 ? b_q3 - a_q3 : a_q3 - b_q3;
    return dvx_min(a_q3, b_q3) - (apart < 32 ? log_add_q3[apart] : 0);
}

static inline int32_t dvx_log_add(const dvx_tables *tables, int32_t a_q3, int32_t b_q3)
{
    return dvx_log_add_by(tables->log_add_q3, a_q3, b_q3);
}

/* Hands out the caller's memory. With a null `base`, it only counts the bytes. */
typedef struct {
    unsigned char *base;
    size_t used;
    unsigned char *scratch;
    size_t scratch_bytes;
} dvx_arena;

static inline void *dvx_take(dvx_arena *arena, size_t count, size_t size)
{
    void *piece = arena->base ? arena->base + arena->used : NULL;
    arena->used += (count * size + DVX_ALIGNMENT - 1u) / DVX_ALIGNMENT * DVX_ALIGNMENT;
    return piece;
}

/* Returns scratch memory that all stages share. It keeps nothing from one run of a stage to the next. */
static inline void *dvx_borrow(dvx_arena *arena, size_t count, size_t size)
{
    arena->scratch_bytes = count * size > arena->scratch_bytes ? count * size : arena->scratch_bytes;
    return arena->scratch;
}

static inline unsigned char *dvx_align(void *memory)
{
    return (unsigned char *)memory + (DVX_ALIGNMENT - (uintptr_t)memory % DVX_ALIGNMENT) % DVX_ALIGNMENT;
}

typedef struct {
    dvx_tracer *call;
    void *user;
} dvx_trace;

static inline void dvx_show(const dvx_trace *trace, dvx_stage stage, const void *values, size_t count, int width)
{
    if (trace->call != NULL) {
        trace->call(trace->user, stage, values, count, width);
    }
}

#endif
