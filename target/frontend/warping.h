/* Unsupervised vocal tract length normalisation (VTLN) and bias removal, estimated from one utterance for the second
 * pass. */
#ifndef DVX_WARPING_H
#define DVX_WARPING_H

#include "speaker.h"

#define DVX_CEPSTRA 12
#define DVX_WARP_PARTS 4

typedef struct {
    dvx_warp warp;
    int64_t least; /* the smallest squared error of any warp so far */
} dvx_warp_choice;

/* The frames of the utterance so far, and their alignment. */
typedef struct {
    dvx_frame *frames; /* a ring of the tables' second_pass_frames */
    uint16_t *columns; /* of the best token after each step */
    dvx_warp_choice *choice;
    int32_t next; /* in the ring */
    int32_t held; /* frames since the search began; one more than the ring holds means too many */
} dvx_warp_buffer;

void dvx_warp_buffer_place(dvx_warp_buffer *buffer, const dvx_tables *tables, dvx_arena *arena);
void dvx_warp_buffer_add(dvx_warp_buffer *buffer, const dvx_tables *tables, const dvx_frame *frame);
/* Frame 0 is the search's first. */
const dvx_frame *dvx_warp_buffer_frame(const dvx_warp_buffer *buffer, const dvx_tables *tables, int32_t number);

void dvx_warp_apply(const dvx_warp *warp, const dvx_frame *frame, dvx_frame *out);
/* Tries one of DVX_WARP_PARTS shares of the warps. After the last share, `choice` holds the warp and bias that bring
 * the frames closest to the means of the states that they are aligned with. */
void dvx_warp_estimate(const dvx_warp_buffer *buffer, const dvx_tables *tables, int32_t steps, int32_t part);

#endif
