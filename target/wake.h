/* The search for the wake phrases. It has a graph of its own, and runs beside the search for a command. */
#ifndef DVX_WAKE_H
#define DVX_WAKE_H

#include "verdict.h"

typedef struct {
    dvx_search search;
    uint64_t first_sample; /* of that search */
    dvx_event event; /* the phrase that was last heard */
    int32_t level;   /* its level */
    int32_t late;    /* and how many steps ago it ended, as far as they are searched again */
} dvx_waker;

void dvx_waker_place(dvx_waker *waker, const dvx_tables *tables, dvx_arena *arena);
void dvx_waker_restart(dvx_waker *waker, const dvx_tables *tables, uint64_t first_sample);

/* After dvx_foreground_step. True if a phrase has ended with a confidence of `threshold`. `room` is scratch. */
bool dvx_waker_step(dvx_waker *waker, const dvx_tables *tables, const dvx_foreground *foreground,
                    uint8_t *costs_q3, int32_t threshold, dvx_spoken *room, const dvx_trace *trace);

#endif
