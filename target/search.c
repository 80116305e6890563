#include "search.h"

#include "traits.h"

#define LEAD_COLUMN 0 /* once costs are relative to garbage, its column serves the first pause */
#define MOST_STEPS 65535
#define MOST_RECORDS 65000
#define EARLY_FRAMES 12
#define LEAST_WORD_FRAMES 8  /* a deciding word lasts so long */
#define LEAST_PHONE_FRAMES 3 /* and this much more for each of its phones */

static const dvx_doubts no_doubts = {0, DVX_UNRIVALLED, DVX_UNRIVALLED, 0, 0, 0};

void dvx_search_place(dvx_search *search, int32_t active, int32_t records, int32_t nbest, dvx_arena *arena)
{
    const size_t most_tokens = (size_t)dvx_min(active * nbest, DVX_MOST_TOKENS);
    search->most_records = (size_t)dvx_min(records * nbest, MOST_RECORDS);
    search->tokens = dvx_take(arena, most_tokens, sizeof(dvx_token));
    search->next_tokens = dvx_take(arena, most_tokens, sizeof(dvx_token));
    search->records = dvx_take(arena, search->most_records, sizeof(dvx_record));
    search->new_places = dvx_take(arena, search->most_records, sizeof(uint16_t));
    dvx_candidates_place(&search->candidates, most_tokens, nbest, arena);
}

void dvx_search_restart(dvx_search *search, uint32_t first_node)
{
    const dvx_token start = {first_node, 0, 0, 0, 0, DVX_NONE, DVX_NONE, 0, 0, 0, no_doubts};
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

static uint16_t extend_meaning(uint16_t meaning, uint32_t traits)
{
    return dvx_sound(traits) ? (uint16_t)(meaning * 31421u + dvx_sound(traits)) : meaning;
}

static dvx_candidate staying(const dvx_search *search, size_t index)
{
    const dvx_token *token = &search->tokens[index];
    const dvx_candidate candidate = {token->node, token->score, token->sentence, (uint16_t)(2 * index), DVX_NONE,
                                     token->meaning, DVX_NONE};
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

/* Rivals from this score on may have been dropped before they met anyone, so they do not count. */
static int32_t rival_limit(const dvx_candidates *candidates)
{
    int32_t limit = candidates->count < candidates->most ? candidates->bar : 0;
    for (size_t i = 0; candidates->count == candidates->most && i < candidates->count; i++)
        limit = dvx_max(limit, candidates->items[i].score);
    return dvx_min(limit - candidates->base, DVX_NONE);
}

static void grow_older(dvx_token *token, const dvx_tables *tables, int32_t added_misfit, int32_t margin_q3)
{
    const int32_t misfit = token->misfit + added_misfit;
    dvx_doubts *doubts = &token->doubts;
    token->age = (uint8_t)dvx_min(token->age + 1, 255);
    token->misfit = (uint8_t)dvx_clamp(misfit, 0, 255);
    doubts->misfit = (uint8_t)dvx_max(doubts->misfit, token->misfit);
    if (margin_q3 < DVX_UNRIVALLED) {
        uint8_t *least_q3 = token->age * tables->stride <= EARLY_FRAMES ? &doubts->early_margin_q3 : &doubts->margin_q3;
        *least_q3 = (uint8_t)dvx_clamp(margin_q3, 0, *least_q3);
    }
}

/* An average over steps hides a phone that is hurried past because it was not said. */
static void note_absence(dvx_doubts *doubts, uint8_t column_phone, bool moved, const uint8_t *phone_costs_q3)
{
    const uint8_t cost_q3 = phone_costs_q3[column_phone / 2];
    if (moved && column_phone % 2) {
        dvx_close_phone(doubts);
        doubts->absence_q3 = cost_q3;
    } else if (cost_q3 < doubts->absence_q3) {
        doubts->absence_q3 = cost_q3;
    }
}

static void cross_border(dvx_search *search, dvx_token *source, dvx_token *token)
{
    if (source->ended == DVX_NONE) {
        const dvx_record record = {source->label,           source->deficit, search->speech,
                                   (uint16_t)search->steps, source->history, source->doubts};
        source->ended = (uint16_t)search->record_count;
        search->records[search->record_count++] = record;
    }
    token->history = source->ended;
    token->label = token->age = token->misfit = 0;
    token->doubts = no_doubts;
}

/* Turns the candidates into the tokens. Without `costs_q3`, no time passes. */
static void advance(dvx_search *search, const dvx_tables *tables, const uint8_t *costs_q3, const dvx_terms *terms)
{
    const dvx_candidate *candidate = search->candidates.items, *leader = candidate;
    const dvx_candidate *const end = candidate + search->candidates.count;
    const int32_t limit = costs_q3 ? rival_limit(&search->candidates) : 0, base = search->candidates.base;
    /* A sound that is too faint to hear is no misfit; another sound in its place is. */
    const int32_t speech_q4 = costs_q3 ? 16 * terms->speech / tables->speech_span_q3 : 0;
    dvx_token *const sources = search->tokens;
    for (dvx_token *token = search->next_tokens; candidate < end; candidate++, token++) {
        dvx_token *source = &sources[candidate->way / 2];
        const uint32_t node = candidate->node;
        *token = *source;
        token->node = node;
        token->score = candidate->score;
        token->sentence = candidate->sentence;
        token->meaning = candidate->meaning;
        token->ended = DVX_NONE;
        if (candidate->way % 2 && node < (uint32_t)tables->boundary_nodes)
            cross_border(search, source, token);
        if (candidate->way % 2 && tables->node_labels[node])
            token->label = tables->node_labels[node];
        if (costs_q3) {
            const int32_t cost_q3 = costs_q3[tables->node_columns[node]];
            token->deficit += cost_q3;
            if (dvx_has_judges(tables))
                note_absence(&token->doubts, tables->column_phones[tables->node_columns[node]], candidate->way % 2,
                             costs_q3 + tables->columns);
            const int32_t excess_q7 = (cost_q3 - terms->loop_q3) * speech_q4 - 16 * tables->misfit_slack_q3;
            grow_older(token, tables, excess_q7 >> (4 + tables->misfit_shift),
                       candidate->rival < limit ? base + candidate->rival - candidate->score : DVX_UNRIVALLED);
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
        advance(search, tables, NULL, NULL);
    }
    return true;
}

static inline void offer(dvx_search *search, const dvx_tables *tables, const dvx_candidate *candidate)
{
    search->candidates.bar = dvx_min(search->candidates.bar, candidate->score + tables->beam_q3);
    dvx_candidates_offer(&search->candidates, candidate, search->tokens);
}

/* What it costs to end the token's word now. */
static int32_t haste_q3(const dvx_tables *tables, const dvx_token *token)
{
    const uint32_t traits = dvx_traits(tables, token->label);
    const int32_t lacking = LEAST_WORD_FRAMES + LEAST_PHONE_FRAMES * dvx_phones(traits) - token->age * tables->stride;
    return dvx_sound(traits) && lacking > 0 && token->age < 255 ? lacking * tables->haste_q3 : 0;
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
        int32_t cost = (int32_t)(*arc & ((1u << DVX_ARC_COST_BITS) - 1)) + costs_q3[columns[node]];
        if (cost > slack || (node < (uint32_t)tables->boundary_nodes && (cost += haste_q3(tables, token)) > slack))
            continue;
        candidate.node = node;
        candidate.score = score + cost;
        const uint32_t label = tables->node_labels[node];
        candidate.sentence = extend_hash(token->sentence, label);
        candidate.meaning = label ? extend_meaning(token->meaning, dvx_traits(tables, label)) : token->meaning;
        offer(search, tables, &candidate);
        slack = search->candidates.bar - score;
    }
}

void dvx_search_step(dvx_search *search, const dvx_tables *tables, uint8_t *costs_q3, const dvx_terms *terms)
{
    search->full = search->full || search->steps == MOST_STEPS || !make_room(search, tables);
    if (search->full)
        return;
    costs_q3[LEAD_COLUMN] = terms->lead_q3;
    costs_q3[DVX_PAUSE_COLUMN] = terms->pause_q3;

    search->candidates.base = search->tokens[search->leader].score;
    search->candidates.bar = INT32_MAX;
    expand(search, tables, costs_q3, search->leader); /* first, since it sets the lowest bar */
    for (size_t index = 0; index < search->token_count; index++)
        if (index != search->leader && search->tokens[index].score <= search->candidates.bar)
            expand(search, tables, costs_q3, index);
    dvx_candidates_close(&search->candidates);
    advance(search, tables, costs_q3, terms);
    search->steps++;
    search->speech += terms->speech;
}

/* Between steps the candidates' memory is free, and holds the row. */
void dvx_search_show(dvx_search *search, const dvx_trace *trace, dvx_stage stage)
{
    unsigned char *row = (unsigned char *)search->candidates.items;
    const size_t bytes = offsetof(dvx_token, history);
    if (!trace->call)
        return;
    for (size_t i = 0; i < search->token_count; i++)
        dvx_copy(row + i * bytes, &search->tokens[i], bytes);
    dvx_show(trace, stage, row, search->token_count * bytes / 4, 4);
}

dvx_path dvx_search_leader(const dvx_search *search)
{
    const dvx_path path = {&search->tokens[search->leader], search->tokens[search->leader].score, false,
                           DVX_UNRIVALLED};
    return path;
}

static uint32_t whole_sentence(const dvx_tables *tables, const dvx_token *token)
{
    return extend_hash(token->sentence, tables->ending_labels[token->node]);
}

static uint8_t final_margin_q3(const dvx_search *search, const dvx_tables *tables, const dvx_candidate *winner)
{
    int32_t margin_q3 = DVX_UNRIVALLED;
    for (const dvx_token *token = search->tokens; token < search->tokens + search->token_count; token++)
        if (dvx_may_end(tables, token) && token->meaning != winner->meaning)
            margin_q3 = dvx_clamp(token->score + tables->ending_costs_q3[token->node] - winner->score, 0, margin_q3);
    return (uint8_t)margin_q3;
}

size_t dvx_search_best_paths(const dvx_search *search, const dvx_tables *tables, dvx_path *paths)
{
    size_t count = 0;
    for (; count < (size_t)search->candidates.per_node; count++) {
        dvx_candidate best = {0, INT32_MAX, 0, 0, 0, 0, 0};
        for (size_t index = 0; index < search->token_count; index++) {
            dvx_candidate candidate = staying(search, index);
            bool fresh = true;
            if (!dvx_may_end(tables, &search->tokens[index]))
                continue;
            for (size_t rank = 0; rank < count; rank++)
                fresh &= whole_sentence(tables, paths[rank].token) != whole_sentence(tables, &search->tokens[index]);
            candidate.score += tables->ending_costs_q3[candidate.node];
            if (fresh && dvx_ranks_before(&candidate, &best))
                best = candidate;
        }
        if (best.score == INT32_MAX)
            break;
        const dvx_path path = {&search->tokens[best.way / 2], best.score, true, final_margin_q3(search, tables, &best)};
        paths[count] = path;
    }
    if (!count)
        paths[count++] = dvx_search_leader(search);
    return count;
}
