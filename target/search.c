#include "search.h"

#define LEAD_COLUMN 0 /* once costs are relative to garbage, its column serves the first pause */
#define PAUSE_COLUMN 1
#define MOST_STEPS 65535
#define MOST_RECORDS 65000

void dvx_search_place(dvx_search *search, const dvx_tables *tables, int32_t nbest, dvx_arena *arena)
{
    const size_t most_tokens = (size_t)dvx_min(tables->max_active * nbest, DVX_MOST_TOKENS);
    search->most_records = (size_t)dvx_min(tables->history_records * nbest, MOST_RECORDS);
    search->tokens = dvx_take(arena, most_tokens, sizeof(dvx_token));
    search->next_tokens = dvx_take(arena, most_tokens, sizeof(dvx_token));
    search->records = dvx_take(arena, search->most_records, sizeof(dvx_record));
    search->new_places = dvx_take(arena, search->most_records, sizeof(uint16_t));
    dvx_candidates_place(&search->candidates, most_tokens, nbest, arena);
}

void dvx_search_restart(dvx_search *search)
{
    const dvx_token start = {0, 0, 0, 0, 0, DVX_NONE, DVX_NONE};
    search->tokens[0] = start;
    search->token_count = 1;
    search->leader = search->record_count = 0;
    search->steps = search->speech = 0;
    search->full = false;
}

static uint32_t extend_hash(uint32_t sentence, uint32_t label)
{
    return label ? sentence * 1000003u + label : sentence;
}

static dvx_candidate staying(const dvx_search *search, size_t index)
{
    const dvx_token *token = &search->tokens[index];
    const dvx_candidate candidate = {token->node, token->score, token->sentence, (uint16_t)(2 * index), DVX_NONE};
    return candidate;
}

/* Keeps the records that are behind some token. A record always follows its predecessor. */
static void collect_records(dvx_search *search)
{
    uint16_t *places = search->new_places, kept = 0;
    for (size_t i = 0; i < search->record_count; i++)
        places[i] = DVX_NONE;
    for (size_t i = 0; i < search->token_count; i++)
        for (size_t at = search->tokens[i].history; at != DVX_NONE && places[at]; at = search->records[at].previous)
            places[at] = 0;
    for (size_t i = 0; i < search->record_count; i++) {
        if (places[i] == DVX_NONE)
            continue;
        dvx_record record = search->records[i];
        if (record.previous != DVX_NONE)
            record.previous = places[record.previous];
        search->records[kept] = record;
        places[i] = kept++;
    }
    for (size_t i = 0; i < search->token_count; i++)
        if (search->tokens[i].history != DVX_NONE)
            search->tokens[i].history = places[search->tokens[i].history];
    search->record_count = kept;
}

/* Turns the candidates into the tokens. */
static void advance(dvx_search *search, const dvx_tables *tables, const uint8_t *costs_q3)
{
    const dvx_candidate *candidate = search->candidates.items, *leader = candidate;
    const dvx_candidate *const end = candidate + search->candidates.count;
    dvx_token *const sources = search->tokens;
    for (dvx_token *token = search->next_tokens; candidate < end; candidate++, token++) {
        dvx_token *source = &sources[candidate->way / 2];
        const uint32_t node = candidate->node;
        token->node = node;
        token->score = candidate->score;
        token->sentence = candidate->sentence;
        token->label = source->label;
        token->deficit = source->deficit + (costs_q3 ? costs_q3[tables->node_columns[node]] : 0);
        token->history = source->history;
        token->ended = DVX_NONE;
        if (candidate->way % 2 && node < (uint32_t)tables->boundary_nodes) {
            if (source->ended == DVX_NONE) {
                const dvx_record record = {source->label, source->deficit, search->speech, (uint16_t)search->steps,
                                           source->history};
                source->ended = (uint16_t)search->record_count;
                search->records[search->record_count++] = record;
            }
            token->history = source->ended;
            token->label = tables->node_labels[node];
        } else if (candidate->way % 2 && tables->node_labels[node]) {
            token->label = tables->node_labels[node];
        }
        if (dvx_ranks_before(candidate, leader))
            leader = candidate;
    }
    search->leader = (size_t)(leader - search->candidates.items);
    search->token_count = search->candidates.count;
    search->candidates.count = 0;
    search->tokens = search->next_tokens;
    search->next_tokens = sources;
}

/* Every token may end a word in this step. While the history could not take that, the worse half goes. */
static bool make_room(dvx_search *search, const dvx_tables *tables)
{
    while (search->record_count + search->token_count > search->most_records) {
        collect_records(search);
        if (search->record_count + search->token_count <= search->most_records)
            break;
        if (search->token_count == 1)
            return false;
        for (size_t i = 0; i < search->token_count; i++)
            search->candidates.items[i] = staying(search, i);
        search->candidates.count = search->token_count / 2;
        dvx_select(search->candidates.items, search->token_count, search->candidates.count);
        advance(search, tables, NULL);
    }
    return true;
}

static inline void offer(dvx_search *search, const dvx_tables *tables, const dvx_candidate *candidate)
{
    search->candidates.bar = dvx_min(search->candidates.bar, candidate->score + tables->beam_q3);
    dvx_candidates_offer(&search->candidates, candidate, search->tokens);
}

static void expand(dvx_search *search, const dvx_tables *tables, const uint8_t *costs_q3, size_t index)
{
    const dvx_token *token = &search->tokens[index];
    const uint32_t *arc = tables->arcs + tables->first_arcs[token->node];
    const uint32_t *const end = tables->arcs + tables->first_arcs[token->node + 1];
    const uint16_t *const columns = tables->node_columns;
    const int32_t score = token->score;
    dvx_candidate candidate = staying(search, index);

    candidate.score += costs_q3[columns[token->node]];
    if (candidate.score <= search->candidates.bar)
        offer(search, tables, &candidate);
    candidate.way++;
    for (int32_t slack = search->candidates.bar - score; arc < end; arc++) {
        const uint32_t node = *arc >> DVX_ARC_COST_BITS;
        const int32_t cost = (int32_t)(*arc & ((1u << DVX_ARC_COST_BITS) - 1)) + costs_q3[columns[node]];
        if (cost > slack)
            continue;
        candidate.node = node;
        candidate.score = score + cost;
        candidate.sentence = extend_hash(token->sentence, tables->node_labels[node]);
        offer(search, tables, &candidate);
        slack = search->candidates.bar - score;
    }
}

void dvx_search_step(dvx_search *search, const dvx_tables *tables, uint8_t *costs_q3)
{
    const int32_t pause = costs_q3[PAUSE_COLUMN];
    search->full = search->full || search->steps == MOST_STEPS || !make_room(search, tables);
    if (search->full)
        return;
    costs_q3[LEAD_COLUMN] = (uint8_t)dvx_min(pause, tables->lead_filler_q3);
    costs_q3[PAUSE_COLUMN] = (uint8_t)dvx_min(pause, tables->filler_q3);

    search->candidates.bar = INT32_MAX;
    expand(search, tables, costs_q3, search->leader); /* first, since it sets the lowest bar */
    for (size_t index = 0; index < search->token_count; index++)
        if (index != search->leader && search->tokens[index].score <= search->candidates.bar)
            expand(search, tables, costs_q3, index);
    dvx_candidates_close(&search->candidates);
    advance(search, tables, costs_q3);
    search->steps++;
    search->speech += dvx_clamp(pause - tables->speech_floor_q3, 0, tables->speech_span_q3);
}

/* Between steps the candidates' memory is free, and holds the row. */
void dvx_search_show(dvx_search *search, const dvx_trace *trace)
{
    unsigned char *row = (unsigned char *)search->candidates.items;
    const size_t bytes = offsetof(dvx_token, history);
    if (!trace->call)
        return;
    for (size_t i = 0; i < search->token_count; i++)
        dvx_copy(row + i * bytes, &search->tokens[i], bytes);
    dvx_show(trace, DVX_STAGE_SEARCH, row, search->token_count * bytes / 4, 4);
}

dvx_path dvx_search_leader(const dvx_search *search)
{
    const dvx_path path = {&search->tokens[search->leader], search->tokens[search->leader].score, false};
    return path;
}

static uint32_t whole_sentence(const dvx_tables *tables, const dvx_token *token)
{
    return extend_hash(token->sentence, tables->ending_labels[token->node]);
}

size_t dvx_search_best_paths(const dvx_search *search, const dvx_tables *tables, dvx_path *paths)
{
    size_t count = 0;
    for (; count < (size_t)search->candidates.per_node; count++) {
        dvx_candidate best = {0, INT32_MAX, 0, 0, 0};
        for (size_t index = 0; index < search->token_count; index++) {
            dvx_candidate candidate = staying(search, index);
            bool fresh = true;
            if (candidate.node >= (uint32_t)tables->pause_nodes ||
                tables->ending_costs_q3[candidate.node] == DVX_NO_ENDING)
                continue;
            for (size_t rank = 0; rank < count; rank++)
                fresh &= whole_sentence(tables, paths[rank].token) != whole_sentence(tables, &search->tokens[index]);
            candidate.score += tables->ending_costs_q3[candidate.node];
            if (fresh && dvx_ranks_before(&candidate, &best))
                best = candidate;
        }
        if (best.score == INT32_MAX)
            break;
        const dvx_path path = {&search->tokens[best.way / 2], best.score, true};
        paths[count] = path;
    }
    if (!count)
        paths[count++] = dvx_search_leader(search);
    return count;
}
