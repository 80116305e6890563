/* Online cepstral mean normalisation (CMN) of log-mel frames, and voice activity detection (VAD) by energy. */
#ifndef DVX_MEAN_H
#define DVX_MEAN_H

#include "common.h"

typedef struct {
    DVX_ALIGNED int32_t mean_q16[DVX_BANDS];
    int32_t count;
    int32_t background_q16; /* negative before the first frame */
    int32_t peak_q16;       /* the level of the loudest recent speech */
} dvx_mean;

void dvx_mean_init(dvx_mean *mean, const dvx_tables *tables);
/* Normalises the frame in place, and says whether it is voiced. */
bool dvx_mean_subtract(dvx_mean *mean, const dvx_tables *tables, dvx_frame *frame);

#endif
