/* A loop of phones: the rival that can explain any speech. Each Gaussian belongs to one phone. */
#ifndef DVX_PHONE_LOOP_H
#define DVX_PHONE_LOOP_H

#include "common.h"

typedef struct {
    uint8_t scores_q3[DVX_MOST_LOOP_PHONES]; /* behind the best, and no more than a change of phone costs */
    uint8_t cost_q3;                         /* what the last step added to the best path */
    uint8_t phone;                           /* in which that path ends */
} dvx_loop;

void dvx_loop_restart(dvx_loop *loop);
void dvx_loop_step(dvx_loop *loop, const dvx_tables *tables, const uint8_t *costs_q3);

#endif
