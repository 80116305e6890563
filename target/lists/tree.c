/* Builds tables with names in the reserved slot. The graph is copied, and gains a prefix tree of the names' triphones
 * at each site, a place where the slot occurs. A name's label is on the first phone that it shares with no other name.
 * A door is a left context of a site. Each door has its own roots, because their states depend on that phone. A root's
 * first node begins a word, so it is inserted among the boundary nodes, and all later nodes move up. */
#include "contacts.h"
#include "labels.h"

#define COST_MASK ((1u << DVX_ARC_COST_BITS) - 1)
#define MOST_NODES ((size_t)1 << (32 - DVX_ARC_COST_BITS))

typedef struct {
    const dvx_tables *base;
    dvx_tables *out;
    const dvx_tally *tally;
    const dvx_list_item *first;
    uint32_t moved; /* how far the inner nodes move up */
    uint16_t *node_columns;
    uint32_t *node_labels, *first_arcs, *arcs, *label_words, *label_languages, *first_marks, *mark_names, *mark_values;
    uint32_t *label_traits;
    uint8_t *mark_kinds, *strings;
} builder;

/* A position in a walk over the tree: one phone of one name. */
typedef struct {
    const dvx_list_item *name;
    size_t depth;
    size_t names, phones, roots; /* how many come before it; `roots` also counts this name's root */
} tree_cursor;

static size_t door_count(const dvx_tables *t)
{
    return t->contact_doors_count ? t->contact_doors_count : t->contact_labels_count;
}

/* Returns the door's site << 8 | its left-context phone. */
static size_t door_at(const dvx_tables *t, size_t door)
{
    return t->contact_doors_count ? t->contact_doors[door] : door << 8;
}

/* Returns the entry's door << 8 | the phone that a name must begin with, or 0 for any. */
static size_t entry_at(const dvx_tables *t, size_t entry)
{
    return (size_t)(t->contact_entries[entry] >> DVX_ARC_COST_BITS) << (t->contact_doors_count ? 0 : 8);
}

/* Returns the bytes used, or SIZE_MAX if no graph can be so large. With a null `memory`, it only counts. */
static size_t place(builder *b, unsigned char *memory, const dvx_tables *t, const dvx_tally *sum)
{
    const size_t sites = t->contact_labels_count, positions = (size_t)t->contact_positions;
    const size_t doors = door_count(t);
    const uint64_t arcs_per_exit = 1 + (uint64_t)t->contact_skips;
    const uint64_t phones = (uint64_t)doors * sum->roots + (uint64_t)sites * (sum->phones - sum->roots);
    const uint64_t all_nodes = t->node_columns_count + phones * positions;
    const uint64_t onward =
        (uint64_t)doors * sum->forks + sites * (sum->phones - sum->roots + (uint64_t)sum->names * sum->exits);
    const uint64_t all_arcs =
        t->arcs_count + (uint64_t)sum->entries * sum->roots + phones * (positions - 1) + arcs_per_exit * onward;
    uint64_t all_marks = t->mark_kinds_count;
    for (size_t site = 0; site < sites; site++) {
        const uint32_t *marks = t->first_marks + t->contact_labels[site];
        all_marks += (uint64_t)sum->names * (marks[1] - marks[0] + 1);
    }
    if (all_nodes > MOST_NODES || all_arcs + all_marks > 16 * MOST_NODES)
        return SIZE_MAX;

    const size_t nodes = (size_t)all_nodes, marks = (size_t)all_marks;
    const size_t labels = t->label_words_count + sites * sum->names;
    dvx_arena arena = {.base = memory};
    b->base = t;
    b->tally = sum;
    b->moved = (uint32_t)(doors * sum->roots);
    b->out = dvx_take(&arena, 1, sizeof *t);
    b->node_columns = dvx_take(&arena, nodes, 2);
    b->node_labels = dvx_take(&arena, nodes, 4);
    b->first_arcs = dvx_take(&arena, nodes + 1, 4);
    b->arcs = dvx_take(&arena, (size_t)all_arcs, 4);
    b->label_words = dvx_take(&arena, labels, 4);
    b->label_languages = dvx_take(&arena, labels, 4);
    b->label_traits = dvx_take(&arena, t->label_traits_count ? labels : 0, 4);
    b->first_marks = dvx_take(&arena, labels + 1, 4);
    b->mark_kinds = dvx_take(&arena, marks, 1);
    b->mark_names = dvx_take(&arena, marks, 4);
    b->mark_values = dvx_take(&arena, marks, 4);
    b->strings = dvx_take(&arena, t->strings_count + sum->text_bytes, 1);
    return arena.used + DVX_ALIGNMENT - 1;
}

/* A name is always relevant. Its homophone id is a hash of its value, so that two names for one person do not compete.
 */
static uint32_t name_traits(const uint8_t *meaning, const dvx_list_item *name)
{
    uint32_t hash = 0;
    for (; *meaning; meaning++)
        hash = (hash * 251 + *meaning) % 65535;
    return (hash + 1) << 16 | name->count;
}

/* The log branching factor is that of the number of names, unless the site already has a larger one. */
static uint32_t branching_q3(const builder *b, uint32_t like)
{
    return (uint32_t)dvx_max(dvx_ln_q3(b->base, b->tally->distinct), dvx_branching_q3(dvx_traits(b->base, like)));
}

static void add_mark(builder *b, uint8_t kind, uint32_t name, uint32_t value)
{
    const size_t mark = b->out->mark_kinds_count++;
    b->mark_kinds[mark] = kind;
    b->mark_names[mark] = name;
    b->mark_values[mark] = value;
}

static void add_label(builder *b, uint32_t like, uint32_t word, uint32_t value, uint32_t traits)
{
    const dvx_tables *t = b->base;
    const size_t label = b->out->label_words_count++;
    b->label_words[label] = word;
    if (t->label_traits_count)
        b->label_traits[label] = traits;
    b->label_languages[label] = t->label_languages[like];
    for (uint32_t mark = t->first_marks[like]; mark < t->first_marks[like + 1]; mark++)
        add_mark(b, t->mark_kinds[mark], t->mark_names[mark], t->mark_values[mark]);
    if (value)
        add_mark(b, DVX_MARK_VALUE, 0, value);
    b->first_marks[label + 1] = (uint32_t)b->out->mark_kinds_count;
}

static void add_text(builder *b, const char *text)
{
    while (*text)
        b->strings[b->out->strings_count++] = (uint8_t)*text++;
}

/* Stores the name, and then its value or its candidates. Returns where those begin, or 0 if it has none. */
static uint32_t add_strings(builder *b, const dvx_list_item *name)
{
    add_text(b, name->name);
    b->strings[b->out->strings_count++] = 0;
    if (!name->value)
        return 0;
    const uint32_t start = (uint32_t)b->out->strings_count;
    for (const dvx_list_item *at = name; at; at = at->homophone) {
        add_text(b, name->homophone ? DVX_CANDIDATE_PREFIX : "");
        add_text(b, at->value);
    }
    b->strings[b->out->strings_count++] = 0;
    return start;
}

static void add_labels(builder *b)
{
    const dvx_tables *t = b->base;
    dvx_copy(b->strings, t->strings, t->strings_count);
    b->first_marks[0] = 0;
    for (uint32_t label = 0; label < t->label_words_count; label++)
        add_label(b, label, t->label_words[label], 0, dvx_traits(t, label));
    for (const dvx_list_item *name = b->first; name; name = name->next) {
        const uint32_t word = (uint32_t)b->out->strings_count, value = add_strings(b, name);
        const uint32_t traits = name_traits(b->strings + (value ? value : word), name);
        for (const uint32_t *like = t->contact_labels; like < t->contact_labels + t->contact_labels_count; like++)
            add_label(b, *like, word, value, traits | branching_q3(b, *like) << 8);
    }
}

static void add_node(builder *b, uint16_t column, size_t label)
{
    const size_t node = b->out->node_columns_count++;
    b->node_columns[node] = column;
    b->node_labels[node] = (uint32_t)label;
    b->first_arcs[node] = (uint32_t)b->out->arcs_count;
}

static void add_arc(builder *b, size_t target, uint32_t cost)
{
    b->arcs[b->out->arcs_count++] = (uint32_t)target << DVX_ARC_COST_BITS | (cost < COST_MASK ? cost : COST_MASK);
}

static void copy_arcs(builder *b, size_t node, uint32_t extra_cost)
{
    const dvx_tables *t = b->base;
    for (uint32_t arc = t->first_arcs[node]; arc < t->first_arcs[node + 1]; arc++) {
        const uint32_t target = t->arcs[arc] >> DVX_ARC_COST_BITS;
        add_arc(b, target + (target < (uint32_t)t->boundary_nodes ? 0 : b->moved),
                (t->arcs[arc] & COST_MASK) + extra_cost);
    }
}

static bool has_label(const tree_cursor *at)
{
    const dvx_list_item *name = at->name;
    return at->depth == (size_t)dvx_max(name->shared, name->next ? name->next->shared : 0);
}

static uint32_t cost_of(const tree_cursor *at)
{
    return has_label(at) ? at->name->cost_q3 : 0;
}

/* Moves to the first phone that the next name does not share. After the last name, `name` is null. */
static void next_name(tree_cursor *at)
{
    at->phones += at->name->count - at->depth;
    at->names++;
    at->name = at->name->next;
    at->depth = at->name ? at->name->shared : 0;
    at->roots += !at->depth;
}

static tree_cursor first_cursor(const builder *b)
{
    const tree_cursor first = {.name = b->first, .roots = 1};
    return first;
}

/* For a root, `place` is its door; for any other phone, it is its site. */
static size_t node_of(const builder *b, const tree_cursor *at, size_t place, size_t position)
{
    const dvx_tables *t = b->base;
    const size_t positions = (size_t)t->contact_positions, roots = b->tally->roots;
    const size_t inner = t->node_columns_count + b->moved, branches = inner + b->moved * (positions - 1);
    if (at->depth)
        return branches + (place * (b->tally->phones - roots) + at->phones - at->roots) * positions + position;
    if (position)
        return inner + (place * roots + at->roots - 1) * (positions - 1) + position - 1;
    return (size_t)t->boundary_nodes + (at->roots - 1) * door_count(t) + place;
}

/* Adds arcs to the phone `at` and its later siblings, as far as their names begin with a phone up to `last`. */
static void add_fork(builder *b, tree_cursor at, size_t place, uint32_t cost, size_t last)
{
    for (const size_t depth = at.depth; at.name && at.depth >= depth && at.name->phones[1] <= last; next_name(&at))
        if (at.depth == depth)
            add_arc(b, node_of(b, &at, place, 0), cost + cost_of(&at));
}

/* `root` is the first whose phone is `reached` or later. Entries mostly come in the order of their phones. */
static void add_entry(builder *b, size_t entry, tree_cursor *root, size_t *reached)
{
    const size_t phone = entry_at(b->base, entry) % 256;
    if (phone < *reached)
        *root = first_cursor(b);
    *reached = phone;
    while (root->name && root->name->phones[1] < phone)
        next_name(root);
    add_fork(b, *root, entry_at(b->base, entry) >> 8, b->base->contact_entries[entry] & COST_MASK, phone ? phone : 255);
}

static void copy_nodes(builder *b, size_t first, size_t end)
{
    const dvx_tables *t = b->base;
    tree_cursor root = first_cursor(b);
    size_t entry = 0, reached = 0;
    for (size_t node = first; node < end; node++) {
        add_node(b, t->node_columns[node], t->node_labels[node]);
        copy_arcs(b, node, 0);
        for (; entry < t->contact_sources_count && t->contact_sources[entry] <= node; entry++)
            if (t->contact_sources[entry] == node)
                add_entry(b, entry, &root, &reached);
    }
}

static void add_link(builder *b, const tree_cursor *at, size_t place, size_t position)
{
    const dvx_tables *t = b->base;
    const size_t positions = (size_t)t->contact_positions, phones = (size_t)t->contact_phones;
    const uint8_t *context = at->name->phones + at->depth;
    const size_t site = at->depth ? place : door_at(t, place) >> 8;
    const size_t left = at->depth ? context[0] : door_at(t, place) % 256;
    const size_t row = t->tying_rows[(position * phones + left) * phones + context[1]];
    const size_t label = t->label_words_count + at->names * t->contact_labels_count + site;
    const bool is_last = position + 1 == positions;
    add_node(b, t->tying_columns[row * phones + context[2]], !position && has_label(at) ? label : 0);
    if (!is_last)
        add_arc(b, node_of(b, at, place, position + 1), 0);
    if (is_last || (t->contact_skips && position + 2 == positions)) {
        const uint32_t cost = is_last ? 0 : (uint32_t)t->contact_skip_q3;
        const tree_cursor onward = {
            .name = at->name,
            .depth = at->depth + 1,
            .names = at->names,
            .phones = at->phones + 1,
            .roots = at->roots,
        };
        if (onward.depth < at->name->count)
            add_fork(b, onward, site, cost, 255);
        else
            copy_arcs(b, t->contact_exits[t->contact_doors_count ? site * phones + context[1] : site], cost);
    }
}

static void add_roots(builder *b)
{
    for (tree_cursor at = first_cursor(b); at.name; next_name(&at))
        for (size_t door = 0; !at.depth && door < door_count(b->base); door++)
            add_link(b, &at, door, 0);
}

/* Adds the roots' remaining states, and then all other phones. */
static void add_branches(builder *b)
{
    const size_t positions = (size_t)b->base->contact_positions;
    for (size_t door = 0; door < door_count(b->base); door++)
        for (tree_cursor at = first_cursor(b); at.name; next_name(&at))
            for (size_t position = 1; !at.depth && position < positions; position++)
                add_link(b, &at, door, position);
    for (size_t site = 0; site < b->base->contact_labels_count; site++)
        for (tree_cursor at = first_cursor(b); at.name; next_name(&at))
            for (; at.depth < at.name->count; at.depth++, at.phones++)
                for (size_t position = 0; at.depth && position < positions; position++)
                    add_link(b, &at, site, position);
}

static void build(builder *b)
{
    dvx_tables *out = b->out;
    *out = *b->base;
    out->node_columns_count = out->arcs_count = out->label_words_count = out->mark_kinds_count = 0;
    add_labels(b);
    copy_nodes(b, 0, (size_t)b->base->boundary_nodes);
    add_roots(b);
    copy_nodes(b, (size_t)b->base->boundary_nodes, b->base->node_columns_count);
    add_branches(b);
    b->first_arcs[out->node_columns_count] = (uint32_t)out->arcs_count;

#define SET(name, count) out->name = b->name, out->name##_count = (count)
    SET(node_labels, out->node_columns_count);
    SET(first_arcs, out->node_columns_count + 1);
    SET(label_languages, out->label_words_count);
    SET(label_traits, b->base->label_traits_count ? out->label_words_count : 0);
    SET(first_marks, out->label_words_count + 1);
    SET(mark_names, out->mark_kinds_count);
    SET(mark_values, out->mark_kinds_count);
#undef SET
    out->node_columns = b->node_columns;
    out->arcs = b->arcs;
    out->label_words = b->label_words;
    out->mark_kinds = b->mark_kinds;
    out->strings = b->strings;
    out->boundary_nodes += (int32_t)b->moved;
    out->contact_sources_count = out->contact_entries_count = out->contact_labels_count = out->contact_exits_count = 0;
    out->contact_doors_count = 0;
}

dvx_tally dvx_empty_tally(const dvx_tables *tables)
{
    dvx_tally tally = {0};
    for (size_t phone = 1; phone < (size_t)tables->contact_phones; phone++) {
        size_t entries = 0;
        for (size_t entry = 0; entry < tables->contact_entries_count; entry++)
            entries += entry_at(tables, entry) % 256 == phone || entry_at(tables, entry) % 256 == 0;
        tally.entries = entries > tally.entries ? entries : tally.entries;
    }
    for (const uint32_t *node = tables->contact_exits; node < tables->contact_exits + tables->contact_exits_count;
         node++) {
        const size_t exits = tables->first_arcs[*node + 1] - tables->first_arcs[*node];
        tally.exits = exits > tally.exits ? exits : tally.exits;
    }
    return tally;
}

void dvx_tally_name(dvx_tally *tally, const char *name, size_t phones, size_t shared)
{
    tally->names++;
    tally->phones += phones - shared;
    tally->roots += !shared;
    tally->forks += phones == 1 ? tally->exits : shared <= 1;
    tally->text_bytes += dvx_text_length(name, 1) + 1;
}

size_t dvx_tree_size(const dvx_tables *tables, const dvx_tally *tally)
{
    builder unused;
    return place(&unused, NULL, tables, tally);
}

const dvx_tables *dvx_build_tree(void *memory, const dvx_tables *tables, const dvx_tally *tally,
                                 const dvx_list_item *first)
{
    builder b = {0};
    place(&b, dvx_align(memory), tables, tally);
    b.first = first;
    build(&b);
    return b.out;
}
