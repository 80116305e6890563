/* The phone loop: a Viterbi search over any sequence of phones, whose cost shows how well any speech could fit. */
#ifndef DVX_PHONE_LOOP_H
#define DVX_PHONE_LOOP_H

#include "common.h"

typedef struct {
    uint8_t scores_q3[DVX_MOST_LOOP_PHONES]; /* relative to the best, and at most the cost of a change of phone */
    uint8_t cost_q3;                         /* what the last step added to the best path */
    uint8_t phone;                           /* the phone in which that path ends */
} dvx_loop;

void dvx_loop_restart(dvx_loop *loop);
void dvx_loop_step(dvx_loop *loop, const dvx_tables *tables, const uint8_t *costs_q3);

#endif
