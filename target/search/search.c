#include "search.h"

#include "graph.h"
#include "labels.h"

#define LEAD_COLUMN 0 /* the garbage model's own cost is always 0, so the first pause reuses its column */
#define MOST_STEPS 65535
#define MOST_RECORDS 65000

static const dvx_word_stats fresh_stats = {.margin_q3 = DVX_NO_COMPETITOR, .early_margin_q3 = DVX_NO_COMPETITOR};

void dvx_search_place(dvx_search *search, dvx_search_size size, dvx_arena *arena)
{
    const size_t most_tokens = (size_t)dvx_min(size.tokens, DVX_MOST_TOKENS);
    search->most_records = (size_t)dvx_min(size.records, MOST_RECORDS);
    search->tokens = dvx_take(arena, most_tokens, sizeof(dvx_token));
    search->next_tokens = dvx_take(arena, most_tokens, sizeof(dvx_token));
    search->records = dvx_take(arena, search->most_records, sizeof(dvx_record));
    search->new_places = dvx_borrow(arena, search->most_records, sizeof(uint16_t));
    dvx_candidates_place(&search->candidates, most_tokens, size.nbest, size.by_meaning, arena);
    search->disabled = NULL;
    search->beam_factor = size.by_meaning && size.nbest > 1 ? DVX_MEANINGS_BEAM_FACTOR : 1;
}

void dvx_search_restart(dvx_search *search, uint32_t first_node)
{
    const dvx_token start = {.node = first_node, .history = DVX_NONE, .ended = DVX_NONE, .stats = fresh_stats};
    search->tokens[0] = start;
    search->token_count = 1;
    search->leader = search->record_count = 0;
    search->steps = search->speech = 0;
    search->full = false;
}

static uint16_t extend_meaning(uint16_t meaning, uint32_t traits)
{
    return dvx_homophone_id(traits) ? (uint16_t)(meaning * 31421u + dvx_homophone_id(traits)) : meaning;
}

/* Garbage collection: keeps the records that some token can reach. A record always comes after its predecessor. */
static void collect_records(dvx_search *search)
{
    uint16_t *places = search->new_places, kept = 0;
    for (size_t i = 0; i < search->record_count; i++) {
        places[i] = DVX_NONE;
    }
    for (size_t i = 0; i < search->token_count; i++) {
        for (size_t at = search->tokens[i].history; at != DVX_NONE && places[at]; at = search->records[at].previous) {
            places[at] = 0;
        }
    }
    for (size_t i = 0; i < search->record_count; i++) {
        if (places[i] == DVX_NONE) {
            continue;
        }
        dvx_record record = search->records[i];
        if (record.previous != DVX_NONE) {
            record.previous = places[record.previous];
        }
        search->records[kept] = record;
        places[i] = kept++;
    }
    for (size_t i = 0; i < search->token_count; i++) {
        if (search->tokens[i].history != DVX_NONE) {
            search->tokens[i].history = places[search->tokens[i].history];
        }
    }
    search->record_count = kept;
}

/* Competitors from this score on are ignored. Whether they were pruned before they merged depends on the order of the
 * tokens. */
static int32_t competitor_limit(const dvx_candidates *candidates)
{
    int32_t limit = candidates->count < candidates->most ? candidates->cutoff : 0;
    const dvx_candidate *const end = candidates->items + (candidates->count < candidates->most ? 0 : candidates->count);
    for (const dvx_candidate *item = candidates->items; item < end; item++) {
        limit = dvx_max(limit, item->score);
    }
    return dvx_min(limit - candidates->base, DVX_NONE);
}

/* Costs are kept for each phone, because an average over steps hides an unspoken phone that the path hurried through.
 */
static inline void note_phone_cost(dvx_word_stats *stats, bool begins_phone, uint8_t cost_q3)
{
    if (begins_phone) {
        dvx_close_phone(stats);
    }
    if (begins_phone || cost_q3 < stats->phone_q3) {
        stats->phone_q3 = cost_q3;
    }
}

static inline void note_margin(dvx_token *token, int32_t stride, int32_t margin_q3)
{
    dvx_word_stats *stats = &token->stats;
    uint8_t *least_q3 = token->age * stride <= DVX_EARLY_MERGE_FRAMES ? &stats->early_margin_q3 : &stats->margin_q3;
    *least_q3 = (uint8_t)dvx_clamp(margin_q3, 0, *least_q3);
}

static void end_word(dvx_search *search, dvx_token *source, dvx_token *token)
{
    if (source->ended == DVX_NONE) {
        const dvx_record record = {
            .label = source->label,
            .acoustic_q3 = source->acoustic_q3,
            .speech = search->speech,
            .step = (uint16_t)search->steps,
            .previous = source->history,
            .stats = source->stats,
        };
        source->ended = (uint16_t)search->record_count;
        search->records[search->record_count++] = record;
    }
    token->history = source->ended;
    token->label = token->age = token->mismatch = 0;
    token->stats = fresh_stats;
}

/* Turns the candidates into the tokens. */
static void advance(dvx_search *search, const dvx_tables *tables)
{
    const dvx_candidate *candidate = search->candidates.items, *leader = candidate;
    const dvx_candidate *const end = candidate + search->candidates.count;
    dvx_token *const sources = search->tokens;
    for (dvx_token *token = search->next_tokens; candidate < end; candidate++, token++) {
        dvx_token *source = &sources[candidate->transition / 2];
        *token = *source;
        token->score = candidate->score;
        token->ended = DVX_NONE;
        if (candidate->score <= leader->score && dvx_ranks_before(candidate, leader)) {
            leader = candidate;
        }
        if (candidate->transition % 2 != 0) {
            const uint32_t node = token->node = candidate->node, label = dvx_node_label(tables, node);
            if (dvx_is_boundary(tables, node)) {
                end_word(search, source, token);
            }
            if (label != 0u) {
                token->label = label;
                token->sentence = candidate->sentence;
                token->meaning = candidate->meaning;
            }
        }
    }
    search->leader = (size_t)(leader - search->candidates.items);
    search->token_count = search->candidates.count;
    search->tokens = search->next_tokens;
    search->next_tokens = sources;
}

/* Adds this step to each new token's acoustic cost and word statistics. */
static void update_stats(dvx_search *search, const dvx_tables *tables, const uint8_t *costs_q3,
                         const dvx_filler *filler)
{
    const int32_t limit = competitor_limit(&search->candidates), shift = 4 + tables->mismatch_shift;
    /* The step counts as far as it is speech: a sound that is too faint to hear is no mismatch, but a different sound
     * is. */
    const int32_t speech_q4 = 16 * filler->speech / tables->speech_span_q3;
    const int32_t allowed_q7 = filler->loop_q3 * speech_q4 + 16 * tables->mismatch_slack_q3;
    const uint8_t *const phones = tables->loop_phones ? tables->column_phones : NULL;
    const uint8_t *const phone_costs_q3 = costs_q3 + tables->columns;
    const dvx_columns columns = dvx_node_columns(tables);
    const dvx_candidate *candidate = search->candidates.items;
    const dvx_token *const end = search->tokens + search->token_count;
    for (dvx_token *token = search->tokens; token < end; token++, candidate++) {
        const uint32_t column = dvx_node_column(tables, columns, token->node);
        const int32_t cost_q3 = costs_q3[column];
        const uint8_t mismatch = (uint8_t)dvx_to_byte(token->mismatch + ((cost_q3 * speech_q4 - allowed_q7) >> shift));
        token->acoustic_q3 += cost_q3;
        token->age = (uint8_t)dvx_to_byte(token->age + 1);
        token->mismatch = mismatch;
        if (mismatch > token->stats.mismatch) {
            token->stats.mismatch = mismatch;
        }
        if (phones != NULL) {
            note_phone_cost(&token->stats, candidate->transition & phones[column] & 1,
                            phone_costs_q3[phones[column] / 2]);
        }
        if (candidate->competitor < limit) {
            note_margin(token, tables->stride, search->candidates.base + candidate->competitor - candidate->score);
        }
    }
}

/* Every token may end a word in this step. Until the records have room for that, the worse half of the tokens is
 * dropped. */
static bool make_room(dvx_search *search, const dvx_tables *tables)
{
    while (search->record_count + search->token_count > search->most_records) {
        collect_records(search);
        if (search->record_count + search->token_count <= search->most_records) {
            break;
        }
        if (search->token_count == 1u) {
            return false;
        }
        for (size_t i = 0; i < search->token_count; i++) {
            search->candidates.items[i] = dvx_self_loop(search, i);
        }
        search->candidates.count = search->token_count / 2u;
        dvx_select(search->candidates.items, search->token_count, search->candidates.count);
        advance(search, tables);
    }
    return true;
}

/* The penalty for ending the token's word now, if that is a relevant word and too short. */
static int32_t short_word_penalty_q3(const dvx_tables *tables, const dvx_token *token)
{
    const uint32_t traits = dvx_traits(tables, token->label);
    const int32_t lacking =
        DVX_LEAST_WORD_FRAMES + DVX_LEAST_PHONE_FRAMES * dvx_phones(traits) - token->age * tables->stride;
    return dvx_homophone_id(traits) && lacking > 0 && token->age < 255u ? lacking * tables->short_word_q3 : 0;
}

/* What is needed to expand one token. */
typedef struct {
    dvx_search *search;
    const dvx_tables *tables;
    const uint8_t *costs_q3;
    dvx_columns columns;
    const dvx_token *token;
    int32_t beam_q3;
    uint16_t staying; /* the transition of its self-loop */
} token_expansion;

DVX_ALWAYS_INLINE void offer(const token_expansion *expansion, dvx_candidate candidate)
{
    dvx_candidates *const candidates = &expansion->search->candidates;
    candidates->cutoff = dvx_min(candidates->cutoff, candidate.score + expansion->beam_q3);
    dvx_candidates_offer(candidates, candidate, expansion->search->tokens);
}

/* `cost_q3` includes the step in the target. */
static void take_arc(const token_expansion *expansion, uint32_t target, int32_t cost_q3)
{
    const dvx_tables *tables = expansion->tables;
    const dvx_token *token = expansion->token;
    dvx_candidate candidate = {
        .node = target,
        .score = token->score + cost_q3,
        .sentence = token->sentence,
        .transition = (uint16_t)(expansion->staying + 1),
        .next = 0,
        .meaning = token->meaning,
        .competitor = DVX_NONE,
    };
    if (dvx_is_boundary(tables, target)) {
        candidate.score += short_word_penalty_q3(tables, token);
    }
    if (candidate.score > expansion->search->candidates.cutoff) {
        return;
    }
    const uint32_t label = dvx_node_label(tables, target);
    if (label != 0u) {
        candidate.sentence = dvx_extend_hash(token->sentence, label);
        candidate.meaning = extend_meaning(token->meaning, dvx_traits(tables, label));
        candidate.score += dvx_intent_cost_q3(tables, expansion->search->disabled, label);
        if (candidate.score > expansion->search->candidates.cutoff) {
            return;
        }
    }
    offer(expansion, candidate);
}

/* `slack_q3` is how far the token is below the cutoff. Most arcs cost more, and are rejected here at once. */
static inline void try_arc(const token_expansion *expansion, dvx_arc arc, int32_t slack_q3)
{
    const int32_t cost_q3 =
        arc.cost_q3 + expansion->costs_q3[expansion->columns.of[arc.target] & expansion->columns.mask];
    if (cost_q3 <= slack_q3) {
        take_arc(expansion, arc.target, cost_q3);
    }
}

static inline void try_skips(const token_expansion *expansion, dvx_arc skipped, int32_t slack_q3)
{
    const uint16_t *const units = expansion->columns.of;
    uint32_t place = dvx_packed_arcs(expansion->tables, skipped.target);
    do {
        dvx_arc arc = dvx_packed_arc(units, &place);
        arc.cost_q3 += skipped.cost_q3 + expansion->tables->packed_skip_q3;
        try_arc(expansion, arc, slack_q3);
    } while (!(units[place] & DVX_NODE_BEGINS));
}

static inline void try_plain_arcs(const token_expansion *expansion, uint32_t node, int32_t extra_q3, int32_t slack_q3)
{
    const dvx_tables *tables = expansion->tables;
    const uint32_t *const end = tables->arcs + tables->first_arcs[node + 1u];
    for (const uint32_t *word = tables->arcs + tables->first_arcs[node]; word < end; word++) {
        dvx_arc arc = dvx_plain_arc(*word);
        arc.cost_q3 += extra_q3;
        try_arc(expansion, arc, slack_q3);
    }
}

/* Tries the first states of a triphone in a list, and of its siblings. */
static void try_siblings(const token_expansion *expansion, dvx_list_place at, int32_t extra_q3, int32_t slack_q3)
{
    for (at.position = 0; at.cell; at.cell = dvx_cell_sibling(at.cells[at.cell])) {
        int32_t cost_q3 = extra_q3 + expansion->costs_q3[dvx_list_column(expansion->tables, at)];
        if (cost_q3 > slack_q3) {
            continue;
        }
        if ((at.cells[at.cell] & DVX_CELL_LABELLED) != 0u) {
            cost_q3 += (int32_t)(at.cells[dvx_record_after(at.cells, at.cell) + DVX_RECORD_DETAILS] & 0xFFFFu);
        }
        take_arc(expansion, dvx_list_node(expansion->tables, at), cost_q3);
    }
}

/* The arcs from a node of the grammar to the roots of the lists that may follow it. */
static void try_entries(const token_expansion *expansion, uint32_t node, int32_t slack_q3)
{
    const dvx_tables *tables = expansion->tables;
    for (size_t entry = dvx_first_entry(tables, node);
         entry < tables->contact_sources_count && tables->contact_sources[entry] == node; entry++) {
        const dvx_arc arc = dvx_plain_arc(tables->contact_entries[entry]);
        const uint32_t phone = tables->contact_doors_count ? arc.target % 256u : 0u; /* 0 for any */
        const uint32_t end = phone ? phone + 1u : (uint32_t)tables->contact_phones;
        dvx_list_place at = {.door = tables->contact_doors_count ? arc.target >> 8 : arc.target};
        at.cells = dvx_list_at(tables, at.door);
        for (uint32_t first = phone; at.cells && first < end; first++) {
            at.cell = at.cells[DVX_LIST_ROOTS + first];
            try_siblings(expansion, at, arc.cost_q3, slack_q3);
        }
    }
}

static void try_list_arcs(const token_expansion *expansion, uint32_t node, int32_t slack_q3)
{
    const dvx_tables *tables = expansion->tables;
    dvx_list_place at = dvx_list_place_of(tables, node);
    const uint32_t later_states = (uint32_t)tables->contact_positions - 1u - at.position;
    const int32_t extra_q3 = later_states ? tables->contact_skip_q3 : 0;
    if (later_states != 0u) {
        at.position++;
        const int32_t cost_q3 = expansion->costs_q3[dvx_list_column(tables, at)];
        if (cost_q3 <= slack_q3) {
            take_arc(expansion, node + 1u, cost_q3);
        }
    }
    if (later_states > (uint32_t)tables->contact_skips || extra_q3 > slack_q3) {
        return;
    }
    if (dvx_cell_phone(at.cells[at.cell]) != 0u) {
        at.door = dvx_is_root(at) ? dvx_first_door(tables, at.door) : at.door;
        at.cell++;
        try_siblings(expansion, at, extra_q3, slack_q3);
        return;
    }
    const size_t site = dvx_door_site(tables, at.door);
    const size_t last = dvx_nearest_phone(tables, 0, dvx_cell_phone(at.cells[at.cell - 1u]));
    const size_t way_out = tables->contact_doors_count ? site * (size_t)tables->contact_phones + last : site;
    try_plain_arcs(expansion, tables->contact_exits[way_out], extra_q3, slack_q3);
}

static inline void expand(const token_expansion *expansion)
{
    const dvx_tables *tables = expansion->tables;
    dvx_search *search = expansion->search;
    const dvx_token *const token = expansion->token;
    const uint32_t node = token->node;
    const int32_t score = token->score;
    const int32_t staying_q3 = score + expansion->costs_q3[dvx_node_column(tables, expansion->columns, node)];

    if (staying_q3 <= search->candidates.cutoff) {
        const dvx_candidate candidate = {
            .node = node,
            .score = staying_q3,
            .sentence = token->sentence,
            .transition = expansion->staying,
            .next = 0,
            .meaning = token->meaning,
            .competitor = DVX_NONE,
        };
        offer(expansion, candidate);
    }
    const int32_t slack_q3 = search->candidates.cutoff - score;
    if (node < tables->node_columns_count) {
        try_plain_arcs(expansion, node, 0, slack_q3);
        if (tables->cell_bits != 0u) {
            try_entries(expansion, node, slack_q3);
        }
        return;
    }
    if (node >= DVX_IN_LIST) {
        try_list_arcs(expansion, node, slack_q3);
        return;
    }
    const uint16_t *const units = expansion->columns.of;
    const bool skips = units[node] & DVX_NODE_SKIPS && tables->packed_skip_q3 <= slack_q3;
    uint32_t place = dvx_packed_arcs(tables, node);
    do {
        const dvx_arc arc = dvx_packed_arc(units, &place);
        try_arc(expansion, arc, slack_q3);
        if (skips) {
            try_skips(expansion, arc, slack_q3);
        }
    } while (!(units[place] & DVX_NODE_BEGINS));
}

void dvx_search_step(dvx_search *search, const dvx_tables *tables, uint8_t *costs_q3, const dvx_filler *filler)
{
    search->full = search->full || search->steps == MOST_STEPS || !make_room(search, tables);
    if (search->full) {
        return;
    }
    costs_q3[LEAD_COLUMN] = filler->lead_q3;
    costs_q3[DVX_PAUSE_COLUMN] = filler->pause_q3;

    search->candidates.base = search->tokens[search->leader].score;
    search->candidates.cutoff = INT32_MAX;
    search->candidates.count = 0;
    token_expansion expansion = {
        .search = search,
        .tables = tables,
        .costs_q3 = costs_q3,
        .columns = dvx_node_columns(tables),
        .beam_q3 = search->beam_factor * tables->beam_q3,
    };
    /* The best token comes first, since it sets the tightest cutoff. */
    for (size_t turn = 0; turn < search->token_count; turn++) {
        const size_t index = !turn ? search->leader : turn == search->leader ? 0 : turn;
        expansion.token = &search->tokens[index];
        expansion.staying = (uint16_t)(2u * index);
        if (expansion.token->score <= search->candidates.cutoff) {
            expand(&expansion);
        }
    }
    dvx_candidates_close(&search->candidates);
    advance(search, tables);
    update_stats(search, tables, costs_q3, filler);
    search->steps++;
    search->speech += filler->speech;
}

/* Between steps the candidates' memory is free, and holds the row. */
void dvx_search_show(dvx_search *search, const dvx_trace *trace, dvx_stage stage)
{
    unsigned char *row = (unsigned char *)search->candidates.items;
    const size_t bytes = offsetof(dvx_token, history);
    if (!trace->call) {
        return;
    }
    for (size_t i = 0; i < search->token_count; i++) {
        dvx_copy(row + i * bytes, &search->tokens[i], bytes);
    }
    dvx_show(trace, stage, row, search->token_count * bytes / 4u, 4);
}
