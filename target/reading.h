/* A path of the search, taken apart into its words. */
#ifndef DVX_READING_H
#define DVX_READING_H

#include "search.h"

typedef struct {
    uint32_t label;
    int32_t first_step, steps;
    int32_t deficit, speech;
    int32_t stray_speech; /* in the pause after it */
    uint8_t misfit;
    uint8_t margin_q3; /* the least that a deciding word answers for */
    uint8_t absences_q2, worst_absence_q3; /* of its phones */
    /* Set by the verdict: */
    uint8_t level;
    int16_t confidence; /* thousandths */
    int32_t loop_q3;
} dvx_spoken;

typedef struct {
    dvx_spoken *wake_words, *words; /* wake words only with tables of version 1 */
    size_t wake_count, count;
    int32_t steps;        /* of the search */
    int32_t lead_speech;  /* before the first word */
    uint32_t ending;      /* the label after the last word */
    uint8_t margin_q3;    /* the least of all */
    bool fits;
} dvx_reading;

/* `room` has the tables' max_words. Of a path with more, the last ones are kept. */
dvx_reading dvx_read_path(dvx_spoken *room, const dvx_tables *tables, const dvx_search *search, const dvx_path *path);

/* The label's first mark of this kind, or the number of marks. */
uint32_t dvx_find_mark(const dvx_tables *tables, uint32_t label, uint8_t kind);

#endif
