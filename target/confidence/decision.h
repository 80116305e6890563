/* The accept/reject decision, and the reason for a rejection. */
#ifndef DVX_DECISION_H
#define DVX_DECISION_H

#include "confidence.h"

/* A slot that holds a name which fits several people. Both are null if there is none. */
typedef struct {
    const char *slot;
    const char *candidates; /* separated as in dvx_result */
} dvx_ambiguity;

/* What the decision needs to know beside the hypothesis and its confidence. */
typedef struct {
    int32_t threshold; /* the least confidence that is accepted */
    int32_t ceiling;   /* the most confidence that better hypotheses have left for this one */
    bool alternative;  /* it is not the best hypothesis, and so not worth a question */
    bool may_confirm;
    dvx_ambiguity ambiguity;
    bool cut;        /* the search did not follow the utterance to its end */
    bool steady;     /* the VAD found no voiced frame in it */
    bool broken_off; /* an unfinished command fits it much better than this hypothesis */
    bool disabled;   /* its intent is not enabled */
    bool echo;       /* its words are the residual echo of the playback */
} dvx_circumstances;

/* The result has its words and slots. Sets its `complete`, `confidence`, `accepted`, `confirm`, `reason` and
 * `doubtful_slot`, which no other function does, and the `candidates` of an ambiguous name. */
void dvx_decide(dvx_result *result, const dvx_tables *tables, const dvx_hypothesis *hypothesis,
                const dvx_confidence *confidence, const dvx_circumstances *circumstances);

#endif
