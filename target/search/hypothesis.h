/* A hypothesis: the words of a path through the search, with their alignment. */
#ifndef DVX_HYPOTHESIS_H
#define DVX_HYPOTHESIS_H

#include "search.h"

typedef struct {
    uint32_t label;
    int32_t first_step, steps;
    int32_t acoustic_q3, speech;
    int32_t pause_speech; /* the speech in the pause after it */
    uint8_t mismatch;
    uint8_t margin_q3; /* the smallest score margin that is charged to it, if it is a relevant word */
    uint8_t phone_sum_q2, worst_phone_q3; /* as in dvx_word_stats */
    /* The confidence model sets the following. */
    uint8_t level;
    int16_t confidence; /* thousandths */
    int32_t loop_q3;
} dvx_aligned_word;

typedef struct {
    dvx_aligned_word *words;
    size_t count;
    int32_t score;
    int32_t steps;       /* the length of the search */
    int32_t lead_speech; /* the speech before the first word */
    uint32_t ending;     /* the label after the last word */
    uint8_t margin_q3;   /* the smallest score margin to a competing hypothesis */
    bool ended;          /* it is a whole sentence of the grammar */
    bool fits;           /* it has no more than the tables' max_words; else only the last words are kept */
} dvx_hypothesis;

/* The first step of the pause before word `place`, which may be one past the last word. */
static inline int32_t dvx_pause_start(const dvx_hypothesis *hypothesis, size_t place)
{
    return place ? hypothesis->words[place - 1u].first_step + hypothesis->words[place - 1u].steps : 0;
}

static inline int32_t dvx_pause_end(const dvx_hypothesis *hypothesis, size_t place)
{
    return place < hypothesis->count ? hypothesis->words[place].first_step : hypothesis->steps;
}

/* `room` has space for the tables' max_words. */
dvx_hypothesis dvx_trace_back(dvx_aligned_word *room, const dvx_tables *tables, const dvx_search *search,
                              const dvx_path *path);

#endif
