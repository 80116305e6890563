#include "outcome.h"

#include "check.h"
#include "rules.h"

#define NEVER_ACCEPTED 1001
#define CANDIDATE_BYTES (DVX_CONTACT_NAME_BYTES + 1) /* a longer value is not offered */

/* Only the best hypothesis of an utterance is worth rescoring, and it is traced once. */
typedef enum { ALTERNATIVE, BEST, BEST_TRACED } role;

void dvx_outcome_place(dvx_outcome *outcome, const dvx_tables *tables, int32_t nbest, dvx_arena *arena)
{
    dvx_report_place(&outcome->report, tables, arena);
    outcome->candidates = dvx_take(arena, nbest > 1 ? (size_t)nbest : 0, CANDIDATE_BYTES);
}

/* Whether the best token of all is in the middle of what sounds like a command, and well ahead of this path. */
static bool is_broken_off(const dvx_ended *ended, const dvx_path *path)
{
    const dvx_tables *tables = ended->pipeline->tables;
    const dvx_path leader = dvx_search_leader(&ended->utterance->search);
    const int32_t lead_q3 = tables->beam_q3 * DVX_BROKEN_OFF_BEAM_PERCENT / 100;
    return !dvx_may_end(tables, leader.token) && (!path->ended || path->score - leader.score > lead_q3) &&
           dvx_utterance_is_promising(ended->utterance, ended->pipeline);
}

/* Leaves the result in the report. */
static dvx_confidence make_result(dvx_outcome *outcome, const dvx_ended *ended, const dvx_path *path, role as,
                                  int32_t ceiling)
{
    const dvx_pipeline *pipeline = ended->pipeline;
    const dvx_utterance *utterance = ended->utterance;
    const dvx_trace untraced = {.call = NULL};
    const uint64_t now = pipeline->frontend.sample;
    dvx_result *result = &outcome->report.result;
    const bool may_accept = as != ALTERNATIVE || !dvx_shares_confidence(pipeline->tables);
    dvx_circumstances circumstances = {
        .threshold = may_accept ? 1000 - ended->config->sensitivity : NEVER_ACCEPTED,
        .ceiling = ceiling,
        .alternative = as == ALTERNATIVE,
        .may_confirm = ended->config->confirm,
        .cut = dvx_utterance_is_cut(utterance),
        .steady = dvx_utterance_is_steady(utterance, pipeline),
        .broken_off = is_broken_off(ended, path), /* first, as it overwrites the estimator's words */
    };
    dvx_hypothesis hypothesis;
    const dvx_confidence confidence =
        dvx_estimate_command(&pipeline->estimator, pipeline->tables, &utterance->search, path, as != ALTERNATIVE,
                             &hypothesis, as == BEST_TRACED ? &pipeline->trace : &untraced);
    circumstances.ambiguity = dvx_report_fill(&outcome->report, pipeline->tables, &hypothesis,
                                              utterance->search.disabled, utterance->first_sample, now);
    circumstances.disabled = outcome->report.is_disabled;
    circumstances.echo =
        result->word_count && dvx_guard_is_echo(ended->echo, result->words->start_sample,
                                                result->words[result->word_count - 1u].end_sample, now);
    dvx_decide(result, pipeline->tables, &hypothesis, &confidence, &circumstances);
    outcome->holds_best = as != ALTERNATIVE;
    return confidence;
}

/* It is the same for results with the same intent and slots, in whatever order. */
static uint32_t meaning_checksum(const dvx_result *result)
{
    uint32_t sum = result->intent ? dvx_crc32(result->intent, dvx_length(result->intent)) : 0;
    for (const dvx_slot *slot = result->slots; slot < result->slots + result->slot_count; slot++) {
        sum +=
            (dvx_crc32(slot->name, dvx_length(slot->name)) | 1u) * (dvx_crc32(slot->text, dvx_length(slot->text)) + 1u);
    }
    return sum;
}

static void drop_repeated_meanings(dvx_outcome *outcome, const dvx_ended *ended)
{
    uint32_t checksums[DVX_MOST_RESULTS];
    size_t kept = 0;
    for (size_t rank = 0; rank < outcome->count; rank++) {
        size_t same = 0;
        (void)make_result(outcome, ended, &outcome->paths[rank], ALTERNATIVE, 0);
        for (checksums[kept] = meaning_checksum(&outcome->report.result); checksums[same] != checksums[kept];) {
            same++;
        }
        if (same == kept) {
            outcome->paths[kept++] = outcome->paths[rank];
        }
    }
    outcome->count = kept;
}

/* Adds a line to the candidates, which take `used` bytes, unless they have it. Returns what they take then. */
static size_t add_candidate(char *candidates, size_t used, const char *text)
{
    const size_t length = text ? dvx_length(text) : 0;
    for (size_t start = 0, same = 0; length && start < used; start++, same = 0) {
        while (same < length && candidates[start + same] == text[same]) {
            same++;
        }
        if (same == length && candidates[start + same] == '\n') {
            return used;
        }
        while (candidates[start] != '\n') {
            start++;
        }
    }
    if (!length || length >= CANDIDATE_BYTES) {
        return used;
    }
    dvx_copy(candidates + used, text, length);
    candidates[used + length] = '\n';
    return used + length + 1u;
}

/* The report holds the best result. Its doubtful slot is offered with its values in the other results of that intent.
 */
static void gather_candidates(dvx_outcome *outcome, const dvx_ended *ended)
{
    const dvx_result *result = &outcome->report.result;
    const char *const slot = result->doubtful_slot, *const intent = result->intent;
    const size_t own = add_candidate(outcome->candidates, 0, dvx_find_slot(result, slot));
    size_t used = own;
    for (size_t rank = 1; rank < outcome->count; rank++) {
        (void)make_result(outcome, ended, &outcome->paths[rank], ALTERNATIVE, 0);
        used = result->intent == intent ? add_candidate(outcome->candidates, used, dvx_find_slot(result, slot)) : used;
    }
    outcome->has_candidates = own && used > own;
    if (outcome->has_candidates) {
        outcome->candidates[used - 1u] = '\0';
    }
}

/* An alternative gets no more confidence than the result before it, and no more than the better ones have left. */
static void share_confidence(dvx_outcome *outcome, const dvx_ended *ended, size_t end_rank)
{
    for (size_t rank = 1; rank <= end_rank; rank++) {
        int32_t left = 1000;
        for (size_t better = 0; better < rank; better++) {
            left -= outcome->ceilings[better];
        }
        (void)make_result(outcome, ended, &outcome->paths[rank], ALTERNATIVE,
                          dvx_min(left, outcome->ceilings[rank - 1u]));
        outcome->ceilings[rank] = (int16_t)outcome->report.result.confidence;
    }
}

dvx_confidence dvx_outcome_conclude(dvx_outcome *outcome, const dvx_ended *ended)
{
    const dvx_result *result = &outcome->report.result;
    outcome->count = dvx_search_best_paths(&ended->utterance->search, ended->pipeline->tables, outcome->paths);
    outcome->has_candidates = false;
    if (ended->config->meanings && outcome->count > 1u) {
        drop_repeated_meanings(outcome, ended);
    }
    const dvx_confidence confidence = make_result(outcome, ended, &outcome->paths[0], BEST_TRACED, 1000);
    outcome->ceilings[0] = (int16_t)result->confidence;
    if (result->confirm && result->doubtful_slot && !result->candidates && outcome->count > 1u) {
        gather_candidates(outcome, ended);
        (void)dvx_outcome_result(outcome, ended, 0);
    }
    return confidence;
}

const dvx_result *dvx_outcome_result(dvx_outcome *outcome, const dvx_ended *ended, size_t rank)
{
    if (rank && dvx_shares_confidence(ended->pipeline->tables)) {
        share_confidence(outcome, ended, rank);
    } else if (rank || !outcome->holds_best) {
        (void)make_result(outcome, ended, &outcome->paths[rank], rank ? ALTERNATIVE : BEST, 1000);
    }
    if (!rank && outcome->has_candidates) {
        outcome->report.result.candidates = outcome->candidates;
    }
    return &outcome->report.result;
}

const dvx_result *dvx_outcome_partial(dvx_outcome *outcome, const dvx_ended *ended)
{
    const dvx_path leader = dvx_search_leader(&ended->utterance->search);
    (void)make_result(outcome, ended, &leader, ALTERNATIVE, 1000);
    return &outcome->report.result;
}
