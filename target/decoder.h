/* A way into the decoder that is no part of its public interface. */
#ifndef DVX_DECODER_H
#define DVX_DECODER_H

#include "dashvox.h"

/* In place of samples, one log-mel frame of 32 values from 0 to 16383. Training stages its trials as such frames. */
dvx_status dvx_feed_frame(dvx_decoder *decoder, const int16_t *frame_q8);

/* What a decoder asks its canceller. The numbers of samples are the canceller's. */
typedef struct {
    /* Whether what lies between two samples is only the remains of an echo. */
    bool (*is_echo)(const dvx_canceller *canceller, uint32_t start, uint32_t end, uint32_t now);
    /* Whether the first echo, whose beginning passed, came under control between them. */
    bool (*settles)(const dvx_canceller *canceller, uint32_t start, uint32_t end);
} dvx_echo_tests;

/* `next` is the number of the next sample that is fed. */
void dvx_set_echo_tests(dvx_decoder *decoder, const dvx_echo_tests *tests, const dvx_canceller *canceller,
                        uint32_t next);

#endif
