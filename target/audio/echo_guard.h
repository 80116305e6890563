/* What a decoder asks its echo canceller. The calls are indirect, so that a program without a canceller links none of
 * it. */
#ifndef DVX_ECHO_GUARD_H
#define DVX_ECHO_GUARD_H

#include "dashvox.h"

/* The sample numbers are the canceller's. */
typedef struct {
    /* Whether the sound between two samples is only residual echo. */
    bool (*is_echo)(const dvx_canceller *canceller, uint32_t start, uint32_t end, uint32_t now);
    /* Whether the canceller first converged between them. Until then, the echo reached the decoder. */
    bool (*settles)(const dvx_canceller *canceller, uint32_t start, uint32_t end);
} dvx_echo_tests;

typedef struct {
    const dvx_echo_tests *tests; /* null without a canceller */
    const dvx_canceller *canceller;
    uint32_t offset; /* from the decoder's sample numbers to the canceller's */
} dvx_echo_guard;

/* The decoder implements this. `next` is the canceller's number for the next sample that is fed. */
void dvx_set_echo_tests(dvx_decoder *decoder, const dvx_echo_tests *tests, const dvx_canceller *canceller,
                        uint32_t next);

static inline bool dvx_guard_is_echo(const dvx_echo_guard *guard, uint64_t start, uint64_t end, uint64_t now)
{
    const uint32_t offset = guard->offset;
    return guard->tests && guard->tests->is_echo(guard->canceller, (uint32_t)start + offset, (uint32_t)end + offset,
                                                 (uint32_t)now + offset);
}

/* Whether the canceller first converged in the `samples` before `end`. */
static inline bool dvx_guard_settles(const dvx_echo_guard *guard, uint64_t end, uint32_t samples)
{
    const uint32_t last = (uint32_t)end + guard->offset;
    return guard->tests && guard->tests->settles(guard->canceller, last - samples, last);
}

#endif
