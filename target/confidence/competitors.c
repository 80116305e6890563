#include "competitors.h"

#define COLUMN_BITS 0x7FFF
#define PRUNED 0xFFFF
#define MOST_GAP_Q3 (0xFFFF / DVX_MOST_GAUSSIANS)

/* A Viterbi search through one set. Its costs count from the first step that is rescored. */
typedef struct {
    size_t root, end;    /* its nodes */
    size_t inner;        /* the first node that is no word's first phone */
    uint16_t *scores_q3; /* from the root on */
    int32_t limit_q3;    /* a state with a higher score is pruned */
    /* The best whole word with the steps after it, and the best whole opposite. */
    struct {
        int32_t score_q3, node;
    } ended[2];
} tree_search;

/* The costs of one step. A competitor's triphones are those between pauses. Where the hypothesis's word joins another,
 * the competitor's outer phone may take the best state of any context instead, at a small cost. */
typedef struct {
    const uint8_t *columns_q3;
    uint8_t any_context_q3[2 * DVX_MOST_LOOP_PHONES]; /* by the tables' column_phones */
    bool joined_before, joined_after;
} step_costs;

static size_t set_size(const dvx_tables *tables, size_t set)
{
    return (size_t)(tables->competitor_roots[set + 1u] - tables->competitor_roots[set]);
}

void dvx_competitors_place(dvx_competitors *competitors, const dvx_tables *tables, const dvx_mixtures *mixtures,
                           dvx_arena *arena)
{
    size_t largest = 0;
    for (size_t set = 1; set + 1u < tables->competitor_roots_count; set++) {
        largest = set_size(tables, set) > largest ? set_size(tables, set) : largest;
    }
    const size_t places = (size_t)tables->kept_steps;
    *competitors = (dvx_competitors){.quiet_frames = DVX_KEPT_QUIET_FRAMES + 1, .mixtures = mixtures};
    competitors->gaussians = dvx_take(arena, places * (size_t)tables->kept_gaussians, sizeof(uint16_t));
    competitors->step_numbers = dvx_take(arena, places, sizeof(uint32_t));
    competitors->scores_q3 = dvx_borrow(arena, places ? set_size(tables, 0) + largest : 0, 2u * sizeof(uint16_t));
    if (competitors->step_numbers != NULL) {
        dvx_clear(competitors->step_numbers, places * sizeof(uint32_t));
    }
}

void dvx_competitors_add_step(dvx_competitors *competitors, const dvx_tables *tables, const dvx_step *step,
                              const int32_t *best)
{
    const int32_t quiet_frames = dvx_min(competitors->quiet_frames + tables->stride, DVX_KEPT_QUIET_FRAMES + 1);
    competitors->quiet_frames = dvx_speech_of(tables, step) ? 0 : quiet_frames;
    competitors->steps++;
    if (!tables->kept_steps || competitors->quiet_frames > DVX_KEPT_QUIET_FRAMES) {
        return;
    }
    uint16_t *const kept = competitors->gaussians + competitors->next_place * tables->kept_gaussians;
    for (int32_t rank = 0, behind_q3 = 0; rank < tables->kept_gaussians; rank++) {
        const int32_t gap_q3 = dvx_min(dvx_behind_q3(best, rank) - behind_q3, MOST_GAP_Q3);
        kept[rank] = (uint16_t)(dvx_gaussian_of(best[rank]) + DVX_MOST_GAUSSIANS * (size_t)gap_q3);
        behind_q3 += gap_q3;
    }
    competitors->step_numbers[competitors->next_place] = competitors->steps;
    competitors->next_place = (competitors->next_place + 1) % tables->kept_steps;
}

/* The place in the ring of the step `age` steps ago, or -1. The search starts at `guess`. */
static int32_t place_of(const dvx_competitors *competitors, const dvx_tables *tables, int32_t age, int32_t guess)
{
    for (int32_t tried = 0, place = guess; tried < tables->kept_steps; tried++, place++) {
        place = place == tables->kept_steps ? 0 : place;
        if (competitors->step_numbers[place] == competitors->steps - (uint32_t)age) {
            return place;
        }
    }
    return -1;
}

static void score_again(const dvx_competitors *competitors, const dvx_tables *tables, int32_t place)
{
    const uint16_t *const kept = competitors->gaussians + place * tables->kept_gaussians;
    int32_t best[DVX_MOST_BEST], behind = 0;
    for (int32_t rank = 0; rank < tables->kept_gaussians; rank++) {
        behind += kept[rank] / DVX_MOST_GAUSSIANS * DVX_MOST_GAUSSIANS;
        best[rank] = behind + kept[rank] % DVX_MOST_GAUSSIANS;
    }
    dvx_mixtures_score_states(competitors->mixtures, tables, best, tables->kept_gaussians);
}

static void find_any_context_costs(step_costs *costs, const dvx_tables *tables)
{
    for (size_t i = 0; i < sizeof costs->any_context_q3; i++) {
        costs->any_context_q3[i] = 255;
    }
    const uint8_t *phone = tables->column_phones + DVX_PAUSE_COLUMN + 1;
    const uint8_t *cost_q3 = costs->columns_q3 + DVX_PAUSE_COLUMN + 1, *const end = costs->columns_q3 + tables->columns;
    for (; cost_q3 < end; cost_q3++, phone++) {
        if (*cost_q3 < costs->any_context_q3[*phone]) {
            costs->any_context_q3[*phone] = *cost_q3;
        }
    }
}

/* `state` is 0 or 1. */
static inline int32_t state_cost_q3(const tree_search *search, const dvx_tables *tables, const step_costs *costs,
                                    size_t node, size_t state)
{
    const uint16_t *const units = tables->competitor_nodes + DVX_NODE_UNITS * node;
    const size_t column = units[state] & COLUMN_BITS;
    if (!(node < search->inner && costs->joined_before) && !(units[1] & DVX_ENDS_WORD && costs->joined_after)) {
        return costs->columns_q3[column];
    }
    return dvx_min(costs->columns_q3[column],
                   costs->any_context_q3[tables->column_phones[column]] + DVX_OTHER_CONTEXT_Q3);
}

static tree_search start_search(const dvx_tables *tables, size_t set, uint16_t *scores_q3)
{
    const size_t root = tables->competitor_roots[set], size = set_size(tables, set);
    for (size_t state = 0; state < 2u * size; state++) {
        scores_q3[state] = PRUNED;
    }
    return (tree_search){
        .root = root,
        .end = root + size,
        .inner = size > 1u ? tables->competitor_nodes[DVX_NODE_UNITS * (root + 1u) + 2u] : 0,
        .scores_q3 = scores_q3,
        .limit_q3 = PRUNED - 1,
        .ended = {{.score_q3 = PRUNED}, {.score_q3 = PRUNED}},
    };
}

/* Offers `score_q3` to the first state of each child of a node. Returns the best score that they get. */
static inline int32_t enter_children(const tree_search *search, const dvx_tables *tables, const step_costs *costs,
                                     size_t node, int32_t score_q3)
{
    const uint16_t *const nodes = tables->competitor_nodes;
    const size_t first = nodes[DVX_NODE_UNITS * node + 2u];
    const size_t end = node + 1u < search->end ? nodes[DVX_NODE_UNITS * (node + 1u) + 2u] : search->end;
    int32_t best_q3 = PRUNED;
    for (size_t child = first; child < end; child++) {
        uint16_t *const first_q3 = search->scores_q3 + 2u * (child - search->root);
        *first_q3 = (uint16_t)dvx_min(*first_q3, score_q3 + state_cost_q3(search, tables, costs, child, 0));
        best_q3 = dvx_min(best_q3, *first_q3);
    }
    return best_q3;
}

/* Whether both states of four nodes are pruned. */
static inline bool are_pruned(const uint16_t *scores_q3)
{
    return (dvx_load_word(scores_q3) & dvx_load_word(scores_q3 + 2) & dvx_load_word(scores_q3 + 4) &
            dvx_load_word(scores_q3 + 6)) == UINT32_MAX;
}

/* One step. `before_q3` is the cost of all earlier steps outside any word, and `outside_q3` that of this one. Children
 * come after their parents, so going backward, each node is updated before its parent enters it. */
static void search_step(tree_search *search, const dvx_tables *tables, const step_costs *costs, int32_t before_q3,
                        int32_t outside_q3)
{
    const int32_t limit_q3 = search->limit_q3, skip_q3 = tables->competitor_skip_q3;
    int32_t best_q3 = PRUNED;
    for (uint16_t *scores_q3 = search->scores_q3 + 2u * (search->end - search->root - 1u);
         scores_q3 > search->scores_q3; scores_q3 -= 2) {
        while (scores_q3 > search->scores_q3 + 8 && are_pruned(scores_q3 - 6)) { /* most are, so four share a test */
            scores_q3 -= 8;
        }
        if ((scores_q3[0] & scores_q3[1]) == PRUNED) {
            continue;
        }
        const size_t node = search->root + (size_t)(scores_q3 - search->scores_q3) / 2u;
        const uint16_t *const units = tables->competitor_nodes + DVX_NODE_UNITS * node;
        const int32_t first_q3 = scores_q3[0] <= limit_q3 ? scores_q3[0] : PRUNED;
        const int32_t second_q3 = scores_q3[1] <= limit_q3 ? scores_q3[1] : PRUNED;
        const int32_t exit_q3 = dvx_min(first_q3 + skip_q3, second_q3);
        if ((first_q3 & second_q3) == PRUNED) {
            scores_q3[0] = scores_q3[1] = PRUNED;
            continue;
        }
        scores_q3[0] = (uint16_t)dvx_min(first_q3 + state_cost_q3(search, tables, costs, node, 0), PRUNED);
        scores_q3[1] =
            (uint16_t)dvx_min(dvx_min(first_q3, second_q3) + state_cost_q3(search, tables, costs, node, 1), PRUNED);
        best_q3 = dvx_min(best_q3, dvx_min(scores_q3[0], scores_q3[1]));
        if (exit_q3 > limit_q3) {
            continue;
        }
        const size_t kind = units[0] / DVX_ENDS_OPPOSITE;
        if (units[1] & DVX_ENDS_WORD && exit_q3 < search->ended[kind].score_q3) {
            search->ended[kind].score_q3 = exit_q3;
            search->ended[kind].node = (int32_t)node;
        }
        best_q3 = dvx_min(best_q3, enter_children(search, tables, costs, node, exit_q3));
    }
    /* Common words may follow each other. */
    const int32_t entry_q3 = 
        search->root ? before_q3 : dvx_min(before_q3, search->ended[0].score_q3 + DVX_SECOND_COMPETITOR_Q3);
    if (entry_q3 <= limit_q3) {
        best_q3 = dvx_min(best_q3, enter_children(search, tables, costs, search->root, entry_q3));
    }
    search->limit_q3 = dvx_min(best_q3 + DVX_COMPETITOR_BEAM_Q3, PRUNED - 1);
    for (size_t kind = 0; kind < 2u; kind++) {
        search->ended[kind].score_q3 = dvx_min(search->ended[kind].score_q3 + outside_q3, PRUNED);
    }
}

/* The steps that a competitor may take: the word's own, some of the pauses beside it, and a few of its neighbours'. */
typedef struct {
    int32_t first, end;
    int32_t first_pause, end_pause; /* the word with its pauses */
} step_window;

static step_window window_of(const dvx_tables *tables, const dvx_step_log *log, const dvx_hypothesis *hypothesis,
                             size_t place)
{
    const dvx_aligned_word *word = &hypothesis->words[place];
    const int32_t reach = DVX_COMPETITOR_REACH_FRAMES / tables->stride;
    const int32_t overlap = DVX_COMPETITOR_OVERLAP_FRAMES / tables->stride;
    const int32_t first_pause = dvx_pause_start(hypothesis, place), end_pause = dvx_pause_end(hypothesis, place + 1u);
    const int32_t oldest = dvx_max(hypothesis->steps - log->step_room, 0);
    return (step_window){
        .first = dvx_max(dvx_max(word->first_step - reach, first_pause - overlap), oldest),
        .end = dvx_min(dvx_min(word->first_step + word->steps + reach, end_pause + overlap), hypothesis->steps),
        .first_pause = first_pause,
        .end_pause = end_pause,
    };
}

static dvx_margin margin_of(const tree_search *search, size_t kind, int32_t word_q3)
{
    const int32_t node = search->ended[kind].node, lead_q3 = node ? search->ended[kind].score_q3 - word_q3 : 0;
    return (dvx_margin){
        .q3 = dvx_clamp(lead_q3, -DVX_MOST_COMPETITOR_MARGIN_Q3, DVX_MOST_COMPETITOR_MARGIN_Q3),
        .node = node,
    };
}

dvx_competitor_margins dvx_rescore(const dvx_competitors *competitors, const dvx_tables *tables,
                                   const dvx_step_log *log, const dvx_hypothesis *hypothesis, size_t place)
{
    const dvx_competitor_margins none = {.common = {.node = 0}};
    const dvx_aligned_word *word = &hypothesis->words[place];
    const step_window window = window_of(tables, log, hypothesis, place);
    if (word->steps > tables->kept_steps || window.first > word->first_step) {
        return none;
    }
    const size_t own_set = dvx_own_competitors(tables, word->label);
    tree_search searches[2] = {start_search(tables, 0, competitors->scores_q3)};
    if (own_set != 0u) {
        searches[1] = start_search(tables, own_set, competitors->scores_q3 + 2u * set_size(tables, 0));
    }

    uint8_t *const costs_q3 = competitors->mixtures->costs_q3;
    step_costs costs = {
        .columns_q3 = costs_q3,
        .joined_before = place && window.first_pause == word->first_step,
        .joined_after = place + 1u < hypothesis->count && window.end_pause == word->first_step + word->steps,
    };
    int32_t before_q3 = 0, word_q3 = word->acoustic_q3, lost_steps = 0, kept_place = 0;
    for (int32_t step = window.first; step <= window.end; step++) { /* the last turn only ends the words */
        const int32_t age = dvx_max(hypothesis->steps - 1 - step, 0);
        const bool in_word = step >= word->first_step && step < word->first_step + word->steps;
        const bool in_neighbour = step < window.first_pause || step >= window.end_pause;
        const dvx_step *logged = dvx_step_at(log, age);
        const int32_t speech_q3 = logged->loop_q3 + (in_neighbour ? 0 : tables->filler_margin_q3);
        const int32_t outside_q3 = step < window.end ? dvx_min(logged->pause_q3, speech_q3) : 0;
        const int32_t found = step < window.end ? place_of(competitors, tables, age, kept_place) : -1;
        if (found >= 0) {
            score_again(competitors, tables, kept_place = found);
        }
        /* A step that was not kept is silence. Inside the word, it costs a competitor what it costs the word. */
        for (int32_t column = 0; found < 0 && column < tables->columns; column++) {
            costs_q3[column] = (uint8_t)(in_word ? word->acoustic_q3 / word->steps : tables->filler_q3);
        }
        if (costs.joined_before || costs.joined_after) {
            find_any_context_costs(&costs, tables);
        }
        for (size_t i = 0; i < (own_set ? 2 : 1); i++) {
            search_step(&searches[i], tables, &costs, before_q3, outside_q3);
        }
        lost_steps += in_word && found < 0;
        before_q3 += outside_q3;
        word_q3 += in_word ? 0 : outside_q3;
    }
    if (2 * lost_steps > word->steps) {
        return none;
    }
    return (dvx_competitor_margins){
        .common = margin_of(&searches[0], 0, word_q3),
        .near = margin_of(&searches[1], 0, word_q3),
        .opposite = margin_of(&searches[1], 1, word_q3),
    };
}

static bool tree_is_sound(const dvx_tables *t, size_t root, size_t end)
{
    bool sound = root < end && DVX_NODE_UNITS * end <= t->competitor_nodes_count;
    for (size_t node = root; sound && node < end; node++) {
        const uint16_t *const units = t->competitor_nodes + DVX_NODE_UNITS * node;
        sound = (units[0] & COLUMN_BITS) < t->columns && (units[1] & COLUMN_BITS) < t->columns && units[2] > node &&
                units[2] <= end;
    }
    return sound;
}

bool dvx_competitors_are_sound(const dvx_tables *t)
{
    if (!t->kept_steps) {
        return !t->competitor_roots_count;
    }
    bool sound = t->competitor_roots_count >= 2u && t->kept_gaussians && t->kept_gaussians <= t->best_count &&
                 t->loop_phones;
    for (size_t set = 0; sound && set + 1u < t->competitor_roots_count; set++) {
        sound = tree_is_sound(t, t->competitor_roots[set], t->competitor_roots[set + 1u]);
    }
    for (size_t label = 0; sound && label < t->label_competitors_count; label++) {
        sound = t->label_competitors[label] + 1u < t->competitor_roots_count;
    }
    return sound;
}
