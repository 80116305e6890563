/* While a tree is built, entries that have values and sound alike share one record. Each of their values is a link: the
 * last three cells of the record, or three such cells elsewhere. Closing turns the links into the name's candidates. */
#include "tree.h"

#include "labels.h"
#include "list.h"

#define MOST_COST_Q3 1023
#define MOST_BYTES (1u << 30)

enum { LINK_VALUE, LINK_COSTS /* penalty << 16 | cost */, LINK_NEXT, LINK_CELLS };

/* Where a pronunciation leaves the tree. */
typedef struct {
    size_t shared;   /* its triphones that the tree has */
    uint32_t parent; /* the last of them; 0 for none */
    uint32_t elder;  /* the triphone after which its own comes as a sibling; 0 if it is the first root of its kind */
    uint32_t record; /* that of a homophone which it joins; 0 for none */
} branch_point;

size_t dvx_empty_tree_bytes(const dvx_tables *tables)
{
    return 4u * ((size_t)DVX_LIST_ROOTS + (size_t)tables->contact_phones) + 6u;
}

size_t dvx_entry_bytes(const char *name, const char *value)
{
    return dvx_length(name) + 1u + (value ? dvx_length(value) + 1u : 0u);
}

size_t dvx_pronunciation_bytes(const dvx_pronunciation *said, const char *value)
{
    return 4u * (2u + said->count + (size_t)DVX_RECORD_CELLS) + (value ? dvx_length(value) + 2u : 0u);
}

void dvx_tree_open(dvx_tree *tree, void *memory, size_t size, const dvx_tables *tables)
{
    const size_t skipped = (4u - (uintptr_t)memory % 4u) % 4u;
    *tree = (dvx_tree){
        .tables = tables,
        .cells = (void *)((unsigned char *)memory + skipped),
        .bytes = (size - skipped < MOST_BYTES ? size - skipped : MOST_BYTES) / 4u * 4u,
        .used_cells = (size_t)DVX_LIST_ROOTS + (size_t)tables->contact_phones,
    };
    dvx_clear(tree->cells, 4u * tree->used_cells);
    tree->cells[DVX_LIST_BYTES] = (uint32_t)tree->bytes;
}

/* ---- Strings ---- */

static const char *string_at(const dvx_tree *tree, uint32_t distance)
{
    return dvx_list_string(tree->cells, distance);
}

/* Returns where `bytes` more of them begin. */
static char *extend_strings(dvx_tree *tree, size_t bytes)
{
    tree->text_bytes += bytes;
    return (char *)tree->cells + (tree->bytes - tree->text_bytes);
}

/* Returns the text's distance if it is one of the last two strings, and else 0. */
static uint32_t recent_string(const dvx_tree *tree, const char *text)
{
    if (text && tree->last_value && dvx_same_text(text, string_at(tree, tree->last_value))) {
        return tree->last_value;
    }
    return text && tree->last_name && dvx_same_text(text, string_at(tree, tree->last_name)) ? tree->last_name : 0u;
}

static uint32_t add_string(dvx_tree *tree, const char *text)
{
    const size_t bytes = dvx_length(text) + 1u;
    dvx_copy(extend_strings(tree, bytes), text, bytes);
    return (uint32_t)tree->text_bytes;
}

/* Stores the name as `last_name` and the value as `last_value`, unless they are null. It fails, and changes nothing,
 * if that would not leave room for so many more cells and bytes of candidates. */
static bool make_room(dvx_tree *tree, const char *name, const char *value, size_t cells, size_t candidate_bytes)
{
    uint32_t name_at = recent_string(tree, name), value_at = recent_string(tree, value);
    const bool adds_value = value && !value_at;
    const bool adds_name = name && !name_at && !(value && dvx_same_text(name, value));
    const size_t strings = (adds_name ? dvx_length(name) + 1u : 0u) + (adds_value ? dvx_length(value) + 1u : 0u);
    const size_t used = 4u * tree->used_cells + tree->text_bytes + tree->candidate_bytes;
    if (4u * cells + strings + candidate_bytes > tree->bytes - used ||
        tree->used_cells + cells > (size_t)1 << dvx_cell_bits(tree->tables)) {
        return false;
    }
    value_at = adds_value ? add_string(tree, value) : value_at;
    name_at = adds_name ? add_string(tree, name) : name_at;
    if (name != NULL) {
        tree->last_name = name_at ? name_at : value_at;
    }
    if (value != NULL) {
        tree->last_value = value_at;
    }
    tree->candidate_bytes += candidate_bytes;
    return true;
}

/* ---- Adding ---- */

/* The pause stands before and after a name. `place` is 1 for its first phone. */
static uint32_t phone_at(const dvx_pronunciation *said, size_t place)
{
    return place && place <= said->count ? said->phones[place - 1u] : 0u;
}

static uint32_t *root_of(const dvx_tree *tree, const dvx_pronunciation *said)
{
    return tree->cells + DVX_LIST_ROOTS + dvx_nearest_phone(tree->tables, 0, said->phones[0]);
}

/* Names without values only tie, unless they are the same. */
static bool joins(const dvx_tree *tree, const uint32_t *record, const dvx_list_entry *entry)
{
    if (entry->value != NULL) {
        return record[DVX_RECORD_VALUE] != 0u;
    }
    return !record[DVX_RECORD_VALUE] && dvx_same_text(entry->name, string_at(tree, record[DVX_RECORD_NAME]));
}

static branch_point find_branch_point(const dvx_tree *tree, const dvx_list_entry *entry, const dvx_pronunciation *said)
{
    const uint32_t *const cells = tree->cells;
    branch_point point = {.shared = 0};
    uint32_t cell = *root_of(tree, said);
    while (cell && !point.record) {
        const uint32_t right = phone_at(said, point.shared + 2u);
        const bool is_same =
            dvx_cell_phone(cells[cell]) == right && dvx_cell_phone(cells[cell - 1u]) == said->phones[point.shared];
        if (is_same && right) {
            point.shared++;
            point.parent = cell;
            cell++;
        } else if (is_same && joins(tree, cells + cell + 1u, entry)) {
            point.record = cell + 1u;
        } else {
            point.elder = cell;
            cell = dvx_cell_sibling(cells[cell]);
        }
    }
    return point;
}

/* The name that had the parent to itself now shares it, so its label moves on. */
static void move_label(uint32_t *cells, uint32_t parent)
{
    for (uint32_t cell = parent; !(cells[cell - 1u] & DVX_CELL_BEGINS); cell--) {
        if ((cells[cell] & DVX_CELL_LABELLED) != 0u) {
            cells[cell] -= DVX_CELL_LABELLED;
            cells[parent + 1u] |= DVX_CELL_LABELLED;
        }
    }
}

static bool add_branch(dvx_tree *tree, branch_point point, const dvx_list_entry *entry, uint32_t language,
                       const dvx_pronunciation *said, uint32_t costs)
{
    const size_t phones = 2u + said->count - point.shared;
    if (!make_room(tree, entry->name, entry->value, phones + (size_t)DVX_RECORD_CELLS, 0)) {
        return false;
    }
    const uint32_t first = (uint32_t)tree->used_cells + 2u;
    uint32_t *const branch = tree->cells + tree->used_cells, *const record = branch + phones;
    for (size_t place = 0; place < phones; place++) {
        branch[place] = phone_at(said, point.shared + place);
    }
    branch[0] |= DVX_CELL_BEGINS;
    branch[1] |= (language << 24) | ((uint32_t)said->count << 16); /* until closing moves these to the record */
    branch[2] |= DVX_CELL_LABELLED;
    record[DVX_RECORD_NAME] = tree->last_name;
    record[DVX_RECORD_VALUE + LINK_VALUE] = entry->value ? tree->last_value : 0u;
    record[DVX_RECORD_VALUE + LINK_COSTS] = costs;
    record[DVX_RECORD_VALUE + LINK_NEXT] = 0;
    tree->used_cells += phones + (size_t)DVX_RECORD_CELLS;
    if (point.parent != 0u) {
        move_label(tree->cells, point.parent);
    }
    if (point.elder != 0u) {
        tree->cells[point.elder] |= first << DVX_CELL_SIBLING_SHIFT;
    } else {
        *root_of(tree, said) = first;
    }
    return true;
}

static uint32_t *next_link(const dvx_tree *tree, const uint32_t *link)
{
    return link[LINK_NEXT] ? tree->cells + link[LINK_NEXT] : NULL;
}

static uint32_t least_penalty_q3(const dvx_tree *tree, const uint32_t *record)
{
    uint32_t least = UINT32_MAX;
    for (const uint32_t *link = record + DVX_RECORD_VALUE; link; link = next_link(tree, link)) {
        least = link[LINK_COSTS] < least ? link[LINK_COSTS] : least;
    }
    return least >> 16;
}

/* The record keeps the name whose pronunciation has the least penalty. */
static bool join(dvx_tree *tree, uint32_t *record, const dvx_list_entry *entry, uint32_t costs)
{
    const char *const name = costs >> 16 < least_penalty_q3(tree, record) ? entry->name : NULL;
    uint32_t *const own = record + DVX_RECORD_VALUE, *link = own;
    while (entry->value && link[LINK_NEXT] && !dvx_same_text(entry->value, string_at(tree, link[LINK_VALUE]))) {
        link = tree->cells + link[LINK_NEXT];
    }
    if (entry->value && !dvx_same_text(entry->value, string_at(tree, link[LINK_VALUE]))) {
        const size_t own_bytes = link == own ? dvx_length(string_at(tree, own[LINK_VALUE])) + 2u : 0u;
        if (!make_room(tree, name, entry->value, LINK_CELLS, own_bytes + dvx_length(entry->value) + 1u)) {
            return false;
        }
        link[LINK_NEXT] = (uint32_t)tree->used_cells;
        link = tree->cells + tree->used_cells;
        tree->used_cells += (size_t)LINK_CELLS;
        link[LINK_VALUE] = tree->last_value;
        link[LINK_COSTS] = costs;
        link[LINK_NEXT] = 0;
    } else if (!make_room(tree, name, NULL, 0, 0)) {
        return false;
    } else {
        link[LINK_COSTS] = costs < link[LINK_COSTS] ? costs : link[LINK_COSTS];
    }
    if (name != NULL) {
        record[DVX_RECORD_NAME] = tree->last_name;
    }
    return true;
}

bool dvx_tree_add(dvx_tree *tree, const dvx_list_entry *entry, uint32_t language, const dvx_pronunciation *said,
                  int32_t cost_q3)
{
    const uint32_t costs =
        ((uint32_t)said->penalty_q3 << 16) | (uint32_t)dvx_min(cost_q3 + said->penalty_q3, MOST_COST_Q3);
    const branch_point point = find_branch_point(tree, entry, said);
    return point.record ? join(tree, tree->cells + point.record, entry, costs)
                        : add_branch(tree, point, entry, language, said, costs);
}

/* ---- Closing ---- */

/* A hash of the value, so that two names for one person do not compete. It is never 0, as a name is always relevant. */
static uint32_t homophone_id(const char *meaning)
{
    uint32_t hash = 0;
    for (const char *next = meaning; *next; next++) {
        hash = (hash * 251u + (uint8_t)*next) % 65535u;
    }
    return hash + 1u;
}

static uint32_t add_candidates(dvx_tree *tree, const uint32_t *first, uint32_t most_penalty_q3, size_t bytes)
{
    char *next = extend_strings(tree, bytes + 1u);
    for (const uint32_t *link = first; link; link = next_link(tree, link)) {
        if (link[LINK_COSTS] >> 16 <= most_penalty_q3) {
            const char *const value = string_at(tree, link[LINK_VALUE]);
            const size_t length = dvx_length(value);
            *next = *DVX_CANDIDATE_PREFIX;
            dvx_copy(next + 1, value, length);
            next += 1u + length;
        }
    }
    *next = '\0';
    return (uint32_t)tree->text_bytes;
}

/* A value is no candidate if this is a far less likely pronunciation of its name than of another. */
static void close_record(dvx_tree *tree, uint32_t *record, uint32_t details)
{
    const uint32_t least_q3 = least_penalty_q3(tree, record), most_q3 = least_q3 + DVX_HOMOPHONE_Q3;
    uint32_t value = 0, cost_q3 = MOST_COST_Q3;
    size_t count = 0, bytes = 0;
    for (const uint32_t *link = record + DVX_RECORD_VALUE; link; link = next_link(tree, link)) {
        if (link[LINK_COSTS] >> 16 <= most_q3) {
            value = link[LINK_VALUE];
            cost_q3 = (link[LINK_COSTS] & 0xFFFFu) < cost_q3 ? link[LINK_COSTS] & 0xFFFFu : cost_q3;
            bytes += value ? 1u + dvx_length(string_at(tree, value)) : 0u;
            count++;
        }
    }
    value = count > 1u ? add_candidates(tree, record + DVX_RECORD_VALUE, most_q3, bytes) : value;
    record[DVX_RECORD_VALUE] = value;
    record[DVX_RECORD_DETAILS] = details | cost_q3;
    record[DVX_RECORD_HOMOPHONE_ID] = homophone_id(string_at(tree, value ? value : record[DVX_RECORD_NAME]));
    tree->cells[DVX_LIST_NAMES] += least_q3 ? 0u : 1u;
}

const dvx_list *dvx_tree_close(dvx_tree *tree)
{
    uint32_t *const cells = tree->cells;
    for (uint32_t cell = DVX_LIST_ROOTS; cell < tree->used_cells; cell++) {
        if ((cells[cell] & DVX_CELL_BEGINS) != 0u) {
            close_record(tree, cells + dvx_record_after(cells, cell + 2u), cells[cell + 1u] & ~255u);
            cells[cell + 1u] &= 255u;
        }
    }
    while (tree->text_bytes % 4u != 0u) {
        *extend_strings(tree, 1) = '\0';
    }
    const size_t words = tree->text_bytes / 4u, gap = tree->bytes / 4u - words - tree->used_cells;
    for (size_t word = tree->used_cells; word < tree->used_cells + words; word++) {
        dvx_store_word(cells + word, dvx_load_word(cells + word + gap));
    }
    cells[DVX_LIST_CELLS] = (uint32_t)tree->used_cells;
    cells[DVX_LIST_BYTES] = (uint32_t)(4u * (tree->used_cells + words));
    return dvx_seal_list(cells, tree->tables);
}
