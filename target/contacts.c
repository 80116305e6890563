/* Fills the reserved slot: the tables' graph is copied, and gains a chain of nodes for each name at each site.
 *
 * A chain's first node begins a word, so it goes among the boundary nodes, and the nodes behind those move up. */
#include "traits.h"

#define COST_MASK ((1u << DVX_ARC_COST_BITS) - 1)
#define MOST_NODES ((size_t)1 << (32 - DVX_ARC_COST_BITS))

typedef struct {
    size_t names, phones, text_bytes;
} totals;

/* Between two pauses. */
typedef struct {
    uint8_t phones[DVX_CONTACT_PHONES + 2];
    size_t count;
} spelling;

typedef struct {
    const dvx_tables *base;
    dvx_tables *out;
    size_t names;
    uint32_t moved; /* how far the inner nodes move up */
    uint16_t *node_columns;
    uint32_t *node_labels, *first_arcs, *arcs, *label_words, *label_languages, *first_marks, *mark_names, *mark_values;
    uint32_t *label_traits;
    uint8_t *mark_kinds, *strings;
} builder;

/* 0 if the text is no phone. */
static uint8_t find_phone(const dvx_tables *tables, const char *text, size_t length)
{
    for (size_t i = 0; i < tables->phone_names_count; i++) {
        const char *name = (const char *)tables->strings + tables->phone_names[i];
        size_t same = 0;
        while (same < length && name[same] == text[same])
            same++;
        if (same == length && !name[same])
            return tables->phone_numbers[i];
    }
    return 0;
}

static bool spell(const dvx_tables *tables, const char *text, spelling *out)
{
    out->count = out->phones[0] = 0;
    for (size_t length; *text; text += length ? length : 1) {
        for (length = 0; text[length] && text[length] != ' ';)
            length++;
        if (length && (out->count == DVX_CONTACT_PHONES || !(out->phones[++out->count] = find_phone(tables, text, length))))
            return false;
    }
    out->phones[out->count + 1] = 0;
    return out->count;
}

static bool add_up(totals *sum, const dvx_tables *tables, const dvx_contact *contact)
{
    spelling spelled;
    size_t length = 0;
    while (contact->name && length <= DVX_CONTACT_NAME_BYTES && contact->name[length])
        length++;
    if (!length || length > DVX_CONTACT_NAME_BYTES || !contact->phones || !spell(tables, contact->phones, &spelled))
        return false;
    sum->names++;
    sum->phones += spelled.count;
    sum->text_bytes += length + 1;
    return true;
}

/* Returns the bytes used, or SIZE_MAX if no graph can be so large. With a null `memory`, it only counts. */
static size_t place(builder *b, unsigned char *memory, const dvx_tables *t, const totals *sum)
{
    const size_t sites = t->contact_labels_count, positions = (size_t)t->contact_positions;
    const size_t skips = (size_t)t->contact_skips;
    const uint64_t all_nodes = t->node_columns_count + (uint64_t)sites * sum->phones * positions;
    uint64_t all_arcs = t->arcs_count + (uint64_t)t->contact_sources_count * sum->names, all_marks = t->mark_kinds_count;
    for (size_t site = 0; site < sites; site++) {
        const uint32_t *exits = t->first_arcs + t->contact_exits[site], *marks = t->first_marks + t->contact_labels[site];
        all_arcs += (uint64_t)sum->phones * (positions + skips) + (uint64_t)sum->names * (1 + skips) * (exits[1] - exits[0]);
        all_marks += (uint64_t)sum->names * (marks[1] - marks[0]);
    }
    if (all_nodes > MOST_NODES || all_arcs + all_marks > 16 * MOST_NODES)
        return SIZE_MAX;

    const size_t nodes = (size_t)all_nodes, marks = (size_t)all_marks;
    const size_t labels = t->label_words_count + sites * sum->names;
    dvx_arena arena = {memory, 0, NULL, 0};
    b->base = t;
    b->names = sum->names;
    b->moved = (uint32_t)(sites * sum->names);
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

/* A name always decides. Its hash stands for its sound, so that two ways to say it are no rivals. */
static uint32_t name_traits(const dvx_tables *t, const dvx_contact *contact)
{
    spelling spelled;
    uint32_t hash = 0;
    spell(t, contact->phones, &spelled);
    for (const char *text = contact->name; *text; text++)
        hash = (hash * 251 + (uint8_t)*text) % 65535;
    return (hash + 1) << 16 | (uint32_t)spelled.count;
}

/* About the logarithm of the names' number, unless the site has more rivals by itself. */
static uint32_t rivals_q3(const builder *b, uint32_t like)
{
    int32_t bits = 0;
    while (b->names >> (bits + 1))
        bits++;
    return (uint32_t)dvx_max(11 * bits / 2, dvx_rivals_q3(dvx_traits(b->base, like)));
}

static void add_label(builder *b, uint32_t like, uint32_t word, uint32_t traits)
{
    const dvx_tables *t = b->base;
    const size_t label = b->out->label_words_count++;
    b->label_words[label] = word;
    if (t->label_traits_count)
        b->label_traits[label] = traits;
    b->label_languages[label] = t->label_languages[like];
    for (uint32_t mark = t->first_marks[like]; mark < t->first_marks[like + 1]; mark++) {
        const size_t copy = b->out->mark_kinds_count++;
        b->mark_kinds[copy] = t->mark_kinds[mark];
        b->mark_names[copy] = t->mark_names[mark];
        b->mark_values[copy] = t->mark_values[mark];
    }
    b->first_marks[label + 1] = (uint32_t)b->out->mark_kinds_count;
}

static void add_labels(builder *b, const dvx_contact *contacts)
{
    const dvx_tables *t = b->base;
    dvx_copy(b->strings, t->strings, t->strings_count);
    b->first_marks[0] = 0;
    for (uint32_t label = 0; label < t->label_words_count; label++)
        add_label(b, label, t->label_words[label], dvx_traits(t, label));
    for (size_t name = 0; name < b->names; name++) {
        const char *text = contacts[name].name;
        for (const uint32_t *like = t->contact_labels; like < t->contact_labels + t->contact_labels_count; like++)
            add_label(b, *like, (uint32_t)b->out->strings_count,
                      name_traits(t, &contacts[name]) | rivals_q3(b, *like) << 8);
        do
            b->strings[b->out->strings_count++] = (uint8_t)*text;
        while (*text++);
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
        add_arc(b, target + (target < (uint32_t)t->boundary_nodes ? 0 : b->moved), (t->arcs[arc] & COST_MASK) + extra_cost);
    }
}

static void copy_nodes(builder *b, size_t first, size_t end)
{
    const dvx_tables *t = b->base;
    size_t entry = 0;
    for (size_t node = first; node < end; node++) {
        add_node(b, t->node_columns[node], t->node_labels[node]);
        copy_arcs(b, node, 0);
        for (; entry < t->contact_sources_count && t->contact_sources[entry] <= node; entry++) {
            const size_t root = (size_t)t->boundary_nodes + (t->contact_entries[entry] >> DVX_ARC_COST_BITS);
            for (size_t name = 0; t->contact_sources[entry] == node && name < b->names; name++)
                add_arc(b, root + name * t->contact_labels_count, t->contact_entries[entry] & COST_MASK);
        }
    }
}

/* Node `number` of a chain. Those after the first lie in a row, from `second` on. */
static void add_link(builder *b, const spelling *spelled, size_t site, size_t number, size_t second, size_t label)
{
    const dvx_tables *t = b->base;
    const size_t positions = (size_t)t->contact_positions, phones = (size_t)t->contact_phones;
    const size_t position = number % positions, length = spelled->count * positions;
    const uint8_t *context = spelled->phones + number / positions;
    const size_t row = t->tying_rows[(position * phones + context[0]) * phones + context[1]];
    const size_t jumps = t->contact_skips && position + 2 == positions ? 2 : 1;
    add_node(b, t->tying_columns[row * phones + context[2]], label);
    for (size_t jump = 1; jump <= jumps; jump++) {
        const uint32_t cost = jump == 2 ? (uint32_t)t->contact_skip_q3 : 0;
        if (number + jump < length)
            add_arc(b, second + number + jump - 1, cost);
        else
            copy_arcs(b, t->contact_exits[site], cost);
    }
}

static void add_chains(builder *b, const dvx_contact *contacts, bool first_nodes)
{
    const dvx_tables *t = b->base;
    size_t second = t->node_columns_count + b->moved, label = t->label_words_count;
    for (size_t name = 0; name < b->names; name++) {
        spelling spelled;
        spell(t, contacts[name].phones, &spelled);
        const size_t length = spelled.count * (size_t)t->contact_positions;
        for (size_t site = 0; site < t->contact_labels_count; site++, second += length - 1)
            for (size_t number = !first_nodes; number < (first_nodes ? 1 : length); number++)
                add_link(b, &spelled, site, number, second, number ? 0 : label++);
    }
}

static void build(builder *b, const dvx_contact *contacts)
{
    dvx_tables *out = b->out;
    *out = *b->base;
    out->node_columns_count = out->arcs_count = out->label_words_count = out->mark_kinds_count = 0;
    add_labels(b, contacts);
    copy_nodes(b, 0, (size_t)b->base->boundary_nodes);
    add_chains(b, contacts, true);
    copy_nodes(b, (size_t)b->base->boundary_nodes, b->base->node_columns_count);
    add_chains(b, contacts, false);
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
}

size_t dvx_contacts_size(const dvx_tables *tables, const dvx_contact *contacts, size_t count)
{
    totals sum = {0, 0, 0};
    builder unused;
    if (!tables || !tables->contact_labels_count || (count && !contacts))
        return 0;
    while (sum.names < count && sum.phones < MOST_NODES)
        if (!add_up(&sum, tables, &contacts[sum.names]))
            return 0;
    return place(&unused, NULL, tables, &sum);
}

dvx_status dvx_fill_contacts(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                             const dvx_contact *contacts, size_t count, size_t *taken)
{
    dvx_status status = DVX_OK;
    totals sum = {0, 0, 0};
    builder b;
    if (filled)
        *filled = tables;
    if (taken)
        *taken = 0;
    if (!filled || !memory || !tables || !tables->contact_labels_count || (count && !contacts))
        return DVX_BAD_ARGUMENT;
    if (size < place(&b, NULL, tables, &sum))
        return DVX_NO_ROOM;
    while (sum.names < count && status == DVX_OK) {
        totals more = sum;
        if (!add_up(&more, tables, &contacts[sum.names]))
            status = DVX_BAD_CONTACT;
        else if (place(&b, NULL, tables, &more) > size || more.phones > MOST_NODES)
            status = DVX_FULL;
        else
            sum = more;
    }
    place(&b, dvx_align(memory), tables, &sum);
    build(&b, contacts);
    *filled = b.out;
    if (taken)
        *taken = sum.names;
    return status;
}
