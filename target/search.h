/* Viterbi beam search. No rule depends on the order in which tokens are visited. */
#ifndef DVX_SEARCH_H
#define DVX_SEARCH_H

#include "candidates.h"

/* The end of a word or a pause. Deficit and speech are totals since the search began. */
typedef struct {
    uint32_t label; /* 0 for a pause */
    int32_t deficit;
    int32_t speech;
    uint16_t step;
    uint16_t previous;
} dvx_record;

typedef struct {
    dvx_token *tokens, *next_tokens;
    size_t token_count;
    size_t leader; /* the best token */
    dvx_candidates candidates;
    dvx_record *records;
    uint16_t *new_places; /* of the records, while they are collected */
    size_t record_count, most_records;
    int32_t steps;
    int32_t speech; /* how much speech there has been, in the tables' speech_span_q3 per step */
    bool full;      /* out of steps or records; the search stands still */
} dvx_search;

typedef struct {
    const dvx_token *token;
    int32_t score;
    bool ended; /* the token is in a pause where a sentence ends */
} dvx_path;

void dvx_search_place(dvx_search *search, const dvx_tables *tables, int32_t nbest, dvx_arena *arena);
void dvx_search_restart(dvx_search *search);
/* Changes the pauses' entries of `costs_q3`. */
void dvx_search_step(dvx_search *search, const dvx_tables *tables, uint8_t *costs_q3);
void dvx_search_show(dvx_search *search, const dvx_trace *trace);
dvx_path dvx_search_leader(const dvx_search *search);
/* Whole sentences, all different and best first; if there is none, the best unfinished one. Returns how many. */
size_t dvx_search_best_paths(const dvx_search *search, const dvx_tables *tables, dvx_path *paths);

#endif
