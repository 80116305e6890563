/* A way into the decoder that is no part of its public interface. */
#ifndef DVX_DECODER_H
#define DVX_DECODER_H

#include "dashvox.h"

/* In place of samples, one log-mel frame of 32 values from 0 to 16383. Training stages its trials as such frames. */
dvx_status dvx_feed_frame(dvx_decoder *decoder, const int16_t *frame_q8);

#endif
