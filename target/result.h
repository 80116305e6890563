/* A path of the search as text, intent, slots and confidence. */
#ifndef DVX_RESULT_H
#define DVX_RESULT_H

#include "verdict.h"

/* The circumstances of a path. */
typedef struct {
    const dvx_search *search;
    const dvx_foreground *foreground;
    const dvx_trace *trace;
    uint64_t start_sample;   /* where the search began */
    uint64_t decided_sample; /* where the input stands */
    int32_t sensitivity;
    bool cut;    /* the search did not follow the utterance to its end */
    bool steady; /* no frame of it stood out from the background, so it is a hum or a hiss at most */
} dvx_occasion;

typedef struct {
    dvx_result result;
    dvx_verdict verdict;
    bool awake; /* with tables of version 1 that have a wake phrase, it was clearly heard; else there are words */
    dvx_spoken *spoken;
    dvx_word *words;
    dvx_slot *slots;
    char *text;
} dvx_report;

void dvx_report_place(dvx_report *report, const dvx_tables *tables, dvx_arena *arena);
void dvx_report_path(dvx_report *report, const dvx_tables *tables, const dvx_path *path, const dvx_occasion *occasion);

#endif
