/* Confidence estimation: the probability that a hypothesis is what the user said. The tables choose the model. */
#ifndef DVX_CONFIDENCE_H
#define DVX_CONFIDENCE_H

#include "competitors.h"

/* What every confidence model gives. It also sets each word's confidence. All confidences are in thousandths. */
typedef struct {
    int32_t sentence;
    int32_t nothing_left; /* that the user said no other words */
    int32_t wake_phrase;  /* that of a wake phrase which is part of the sentence; 1000 if there is none */
    int32_t level;        /* the mean level of the words */
    bool promising;       /* so far it sounds like a command */
    bool slots_only;      /* none of the carrier words around the slots is credible */
    bool hum;             /* the words are hardly louder than a steady sound */
} dvx_confidence;

typedef struct {
    dvx_aligned_word *words; /* of the last hypothesis; every call below overwrites them */
    const dvx_step_log *log; /* its newest step must be the search's last */
    dvx_competitors competitors;
} dvx_estimator;

void dvx_estimator_place(dvx_estimator *estimator, const dvx_tables *tables, const dvx_step_log *log,
                         const dvx_mixtures *mixtures, dvx_arena *arena);

/* Traces the path back into `*hypothesis`, and estimates its confidence as a command. To `rescore` its
 * words against their competitors takes far longer, and overwrites the mixtures' costs. */
dvx_confidence dvx_estimate_command(const dvx_estimator *estimator, const dvx_tables *tables, const dvx_search *search,
                                    const dvx_path *path, bool rescore, dvx_hypothesis *hypothesis,
                                    const dvx_trace *trace);
/* The same as a wake phrase. Only `sentence` and `level` are set. */
dvx_confidence dvx_estimate_wake_phrase(const dvx_estimator *estimator, const dvx_tables *tables,
                                        const dvx_search *search, const dvx_path *path, dvx_hypothesis *hypothesis,
                                        const dvx_trace *trace);

/* Whether the search's best path so far sounds like a command. */
bool dvx_is_promising(const dvx_estimator *estimator, const dvx_tables *tables, const dvx_search *search);

/* Whether the tables hold all that their confidence model reads. */
bool dvx_confidence_is_sound(const dvx_tables *tables);

#endif
