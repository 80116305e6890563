/* The best paths when an utterance ends. */
#include "labels.h"
#include "search.h"

dvx_path dvx_search_leader(const dvx_search *search)
{
    const dvx_path path = {
        .token = &search->tokens[search->leader],
        .score = search->tokens[search->leader].score,
        .ended = false,
        .margin_q3 = DVX_NO_COMPETITOR,
    };
    return path;
}

static uint32_t whole_sentence(const dvx_tables *tables, const dvx_token *token)
{
    return dvx_extend_hash(token->sentence, tables->ending_labels[token->node]);
}

static uint8_t final_margin_q3(const dvx_search *search, const dvx_tables *tables, const dvx_candidate *winner)
{
    int32_t margin_q3 = DVX_NO_COMPETITOR;
    for (const dvx_token *token = search->tokens; token < search->tokens + search->token_count; token++) {
        if (dvx_may_end(tables, token) && token->meaning != winner->meaning) {
            margin_q3 = dvx_clamp(token->score + tables->ending_costs_q3[token->node] - winner->score, 0, margin_q3);
        }
    }
    return (uint8_t)margin_q3;
}

size_t dvx_search_best_paths(const dvx_search *search, const dvx_tables *tables, dvx_path *paths)
{
    size_t count = 0;
    for (; count < (size_t)search->candidates.per_node; count++) {
        dvx_candidate best = {.score = INT32_MAX};
        for (size_t index = 0; index < search->token_count; index++) {
            dvx_candidate candidate = dvx_self_loop(search, index);
            bool fresh = true;
            if (!dvx_may_end(tables, &search->tokens[index])) {
                continue;
            }
            for (size_t rank = 0; rank < count; rank++) {
                fresh &= whole_sentence(tables, paths[rank].token) != whole_sentence(tables, &search->tokens[index]);
            }
            candidate.score += tables->ending_costs_q3[candidate.node];
            candidate.score += dvx_intent_cost_q3(tables, search->disabled, tables->ending_labels[candidate.node]);
            if (fresh && dvx_ranks_before(&candidate, &best)) {
                best = candidate;
            }
        }
        if (best.score == INT32_MAX) {
            break;
        }
        const dvx_path path = {
            .token = &search->tokens[best.transition / 2],
            .score = best.score,
            .ended = true,
            .margin_q3 = final_margin_q3(search, tables, &best),
        };
        paths[count] = path;
    }
    if (!count) {
        paths[count++] = dvx_search_leader(search);
    }
    return count;
}
