/* A hypothesis as text, word times, intent and slots. */
#ifndef DVX_RESULT_H
#define DVX_RESULT_H

#include "decision.h"

/* A result, and the memory that it points into. */
typedef struct {
    dvx_result result;
    dvx_word *words;
    dvx_slot *slots;
    char *text;
    bool is_disabled; /* the result's intent */
} dvx_report;

void dvx_report_place(dvx_report *report, const dvx_tables *tables, dvx_arena *arena);

/* Sets all fields of the result but those that dvx_decide sets. The hypothesis's words have their confidences.
 * `first_sample` is where the search began, and `decided_sample` how far the input has come. `disabled` is the
 * search's. */
dvx_ambiguity dvx_report_fill(dvx_report *report, const dvx_tables *tables, const dvx_hypothesis *hypothesis,
                              const uint8_t *disabled, uint64_t first_sample, uint64_t decided_sample);

#endif
