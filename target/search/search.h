/* Viterbi beam search. No rule depends on the order in which tokens are visited. */
#ifndef DVX_SEARCH_H
#define DVX_SEARCH_H

#include "candidates.h"

/* The end of a word or a pause, for the traceback. The cost and the speech are totals since the search began. */
typedef struct {
    uint32_t label; /* 0 for a pause */
    int32_t acoustic_q3;
    int32_t speech;
    uint16_t step;
    uint16_t previous;
    dvx_word_stats stats;
} dvx_record;

/* The filler model's view of one step: what it costs in a pause, which absorbs silence, noise and other speech. */
typedef struct {
    uint8_t lead_q3, pause_q3; /* its cost in the first and last pause, and in any other */
    uint8_t speech;            /* how much it is foreground speech, up to the tables' speech_span_q3 */
    uint8_t loop_q3;           /* its cost in the phone loop */
} dvx_filler;

typedef struct {
    dvx_token *tokens, *next_tokens;
    size_t token_count;
    size_t leader; /* the best token */
    dvx_candidates candidates;
    int32_t beam_factor;     /* on the tables' beam */
    const uint8_t *disabled; /* the intents, as labels.h has them */
    dvx_record *records;
    uint16_t *new_places; /* of the records, while they are collected */
    size_t record_count, most_records;
    int32_t steps;
    int32_t speech; /* the sum of the steps' `speech` */
    bool full;      /* out of steps or records; the search stands still */
} dvx_search;

typedef struct {
    const dvx_token *token;
    int32_t score;
    bool ended;        /* the token is in a pause where a sentence ends */
    uint8_t margin_q3; /* the score margin to the best whole sentence with another meaning */
} dvx_path;

/* Adds a label to the hash of a sentence. */
static inline uint32_t dvx_extend_hash(uint32_t sentence, uint32_t label)
{
    return label ? sentence * 1000003u + label : sentence;
}

/* The candidate for a token that stays in its node at no cost. */
static inline dvx_candidate dvx_self_loop(const dvx_search *search, size_t index)
{
    const dvx_token *token = &search->tokens[index];
    const dvx_candidate candidate = {
        .node = token->node,
        .score = token->score,
        .sentence = token->sentence,
        .transition = (uint16_t)(2u * index),
        .next = DVX_NONE,
        .meaning = token->meaning,
        .competitor = DVX_NONE,
    };
    return candidate;
}

static inline bool dvx_may_end(const dvx_tables *tables, const dvx_token *token)
{
    return token->node < (uint32_t)tables->pause_nodes && tables->ending_costs_q3[token->node] != DVX_NO_ENDING;
}

/* Whether the best token has left the first pause. */
static inline bool dvx_has_begun(const dvx_search *search)
{
    return search->tokens[search->leader].history != DVX_NONE;
}

/* The end of the best token's last word or pause. The search has begun. */
static inline const dvx_record *dvx_last_record(const dvx_search *search)
{
    return &search->records[search->tokens[search->leader].history];
}

typedef struct {
    int32_t tokens, records;
    int32_t nbest;
    bool by_meaning; /* the N best differ in their semantically relevant words */
} dvx_search_size;

void dvx_search_place(dvx_search *search, dvx_search_size size, dvx_arena *arena);
void dvx_search_restart(dvx_search *search, uint32_t first_node);
/* `costs_q3` are the scorer's. The filler costs overwrite the entries of the pauses. */
void dvx_search_step(dvx_search *search, const dvx_tables *tables, uint8_t *costs_q3, const dvx_filler *filler);
void dvx_search_show(dvx_search *search, const dvx_trace *trace, dvx_stage stage);
dvx_path dvx_search_leader(const dvx_search *search);
/* Whole sentences, all different and best first; if there is none, the best unfinished one. Returns how many. */
size_t dvx_search_best_paths(const dvx_search *search, const dvx_tables *tables, dvx_path *paths);

#endif
