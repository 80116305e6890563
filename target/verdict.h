/* The chances, in thousandths, that a reading is what the driver said. Each judge is a small network over measures. */
#ifndef DVX_VERDICT_H
#define DVX_VERDICT_H

#include "foreground.h"
#include "reading.h"

#define DVX_EVEN 500

typedef struct {
    int32_t confidence; /* no more than that of any deciding word, nor than `nothing_left` */
    int32_t nothing_left; /* that the foreground said no other words */
    int32_t level;
    bool promising; /* so far it sounds like a command */
    bool uncarried; /* none of the words around the slots was heard */
} dvx_verdict;

/* Also sets each word's confidence. */
dvx_verdict dvx_judge(const dvx_tables *tables, const dvx_foreground *foreground, dvx_reading *reading,
                      const dvx_trace *trace);
dvx_verdict dvx_judge_wake(const dvx_tables *tables, const dvx_foreground *foreground, dvx_reading *reading,
                           const dvx_trace *trace);

/* Whether the search's best token so far sounds like a command. `room` is as for dvx_read_path. */
bool dvx_is_promising(dvx_spoken *room, const dvx_tables *tables, const dvx_search *search,
                      const dvx_foreground *foreground);

/* Whether `count` weights make a judge of so many measures. */
bool dvx_is_judge(size_t count, size_t measures);

#endif
