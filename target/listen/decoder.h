/* An entry to the decoder that is no part of its public interface. */
#ifndef DVX_DECODER_H
#define DVX_DECODER_H

#include "dashvox.h"

/* Takes one log-mel frame of 32 values from 0 to 16383 in place of samples. Calibration augments its speech as frames.
 */
dvx_status dvx_feed_frame(dvx_decoder *decoder, const int16_t *frame_q8);

#endif
