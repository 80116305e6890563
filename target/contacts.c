/* Gathers the names for the reserved slot, and keeps count of the room that their tree will take. */
#include "contacts.h"

#define BUCKETS 256
#define ALIKE_Q3 8 /* a way that is so much less likely than another with its phones is no candidate beside it */
#define MOST_COST_Q3 ((1 << DVX_ARC_COST_BITS) - 1)

uint32_t dvx_next_character(const char **text)
{
    static const uint32_t least[] = {1, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)*text;
    const size_t more = (size_t)(*bytes >= 0xC0) + (*bytes >= 0xE0) + (*bytes >= 0xF0);
    uint32_t code = more ? *bytes & (0x7Fu >> more) : *bytes < 0x80 ? *bytes : 0;
    for (size_t i = 1; i <= more; i++) {
        if (bytes[i] >> 6 != 2)
            return 0;
        code = code << 6 | (bytes[i] & 0x3F);
    }
    if (code < least[more] || code > 0x10FFFF || code >> 11 == 0xD800 >> 11)
        return 0;
    *text += 1 + more;
    return code;
}

size_t dvx_text_length(const char *text, uint32_t lowest)
{
    const char *next = text;
    while (next && *next)
        if (dvx_next_character(&next) < lowest || next - text > DVX_CONTACT_NAME_BYTES)
            return 0;
    return text ? (size_t)(next - text) : 0;
}

uint8_t dvx_next_phone(const dvx_tables *tables, const char **text)
{
    const char *const start = *text;
    size_t length = 0;
    while (start[length] && start[length] != ' ')
        length++;
    for (*text += length; **text == ' ';)
        ++*text;
    for (size_t i = 0; i < tables->phone_names_count; i++) {
        const char *name = (const char *)tables->strings + tables->phone_names[i];
        size_t same = 0;
        while (same < length && name[same] == start[same])
            same++;
        if (same == length && !name[same])
            return tables->phone_numbers[i];
    }
    return 0;
}

bool dvx_read_phones(const dvx_tables *tables, const char *text, dvx_phones_said *said)
{
    while (text && *text == ' ')
        text++;
    for (said->count = said->doubt_q3 = 0; text && *text; said->count++)
        if (said->count == DVX_CONTACT_PHONES || !(said->phones[said->count] = dvx_next_phone(tables, &text)))
            return false;
    return said->count;
}

static bool same_text(const char *a, const char *b)
{
    for (; *a && *a == *b; a++)
        b++;
    return *a == *b;
}

static size_t saying_bytes(size_t phones)
{
    return (offsetof(dvx_saying, phones) + phones + 2 + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *);
}

#define FIXED_BYTES ((BUCKETS + 1) * sizeof(void *))

/* A value may need a line feed, and the end of the list. */
static size_t value_bytes(const char *value)
{
    return value ? dvx_text_length(value, 1) + 2 : 0;
}

static bool has_room(const dvx_roll *roll, const dvx_tally *tally, size_t more)
{
    const size_t left = (size_t)(roll->low - roll->memory);
    return more <= left && dvx_tree_size(roll->tables, tally) <= left - more;
}

/* It lies below `low`, which is not moved. */
static dvx_saying *draft(unsigned char *low, const char *name, const char *value, const dvx_phones_said *said,
                         int32_t cost_q3)
{
    dvx_saying *own = (void *)(low - saying_bytes(said->count));
    own->next = own->fellow = NULL;
    own->name = name;
    own->value = value;
    own->cost_q3 = (uint16_t)dvx_min(cost_q3 + said->doubt_q3, MOST_COST_Q3);
    own->doubt_q3 = said->doubt_q3;
    own->count = said->count;
    own->shared = own->phones[0] = own->phones[said->count + 1] = 0;
    dvx_copy(own->phones + 1, said->phones, said->count);
    return own;
}

/* How many phones they begin with alike, the last pause included. */
static size_t agreement(const dvx_saying *a, const dvx_saying *b)
{
    size_t count = 0;
    while (count <= a->count && a->phones[1 + count] == b->phones[1 + count])
        count++;
    return count;
}

/* A phone's nodes depend on the next phone too. Each name keeps a phone of its own, for its label. */
static uint8_t shared_phones(const dvx_saying *a, const dvx_saying *b)
{
    return a && b ? (uint8_t)dvx_clamp((int32_t)agreement(a, b) - 1, 0, a->count - 1) : 0;
}

static void join(dvx_saying *head, dvx_saying *own)
{
    dvx_saying *last = head;
    if (own->doubt_q3 > head->doubt_q3 + ALIKE_Q3)
        return;
    head->cost_q3 = (uint16_t)dvx_min(head->cost_q3, own->cost_q3);
    while (own->value && !same_text(last->value, own->value))
        last = last->fellow ? last->fellow : (last->fellow = own);
}

/* Puts it in its place, or with a saying that has its phones; that takes no room. `tally` has its value already. */
static bool insert(dvx_roll *roll, dvx_saying *own, dvx_tally tally, size_t more, bool may_grow)
{
    const size_t phones = (size_t)roll->tables->contact_phones;
    dvx_saying **link = roll->buckets + (own->phones[1] * phones + own->phones[2]) * BUCKETS / (phones * phones);
    dvx_saying *before = NULL;
    for (; *link; before = *link, link = &before->next) {
        dvx_saying *const other = *link;
        const size_t alike = agreement(own, other);
        if (alike <= own->count && own->phones[1 + alike] < other->phones[1 + alike])
            break;
        if (alike > own->count && (own->value ? !!other->value : !other->value && same_text(own->name, other->name))) {
            if (!has_room(roll, &tally, more))
                return false;
            join(other, own);
            roll->tally = tally;
            return true;
        }
    }
    const uint8_t backward = shared_phones(own, before), onward = shared_phones(own, *link);
    dvx_tally_name(&tally, own->name, own->count, (size_t)dvx_max(backward, onward));
    if (!may_grow || !has_room(roll, &tally, more))
        return false;
    own->shared = backward;
    if ((own->next = *link) != NULL)
        own->next->shared = onward;
    *link = own;
    roll->tally = tally;
    return true;
}

dvx_status dvx_open_roll(dvx_roll *roll, const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const void *names, size_t count, size_t *taken)
{
    if (filled)
        *filled = tables;
    if (taken)
        *taken = 0;
    if (!filled || !memory || !tables || !tables->contact_labels_count || (count && !names))
        return DVX_BAD_ARGUMENT;
    roll->tables = tables;
    roll->memory = memory;
    roll->low = roll->memory + size;
    roll->tally = dvx_empty_tally(tables);
    roll->taken = 0;
    for (size_t rank = 0; rank < DVX_WAYS - 1; rank++)
        *(roll->last_spares[rank] = &roll->spares[rank]) = NULL;
    if (!has_room(roll, &roll->tally, FIXED_BYTES))
        return DVX_NO_ROOM;
    roll->low -= (uintptr_t)roll->low % sizeof(void *) + BUCKETS * sizeof(void *);
    roll->buckets = (void *)roll->low;
    for (size_t i = 0; i < BUCKETS; i++)
        roll->buckets[i] = NULL;
    return DVX_OK;
}

dvx_status dvx_enrol(dvx_roll *roll, const char *name, const char *value, const dvx_phones_said *ways, size_t count,
                     int32_t cost_q3)
{
    dvx_tally tally = roll->tally;
    size_t bytes = 0;
    tally.text_bytes += count * value_bytes(value);
    for (size_t way = 0; way < count; way++)
        bytes += saying_bytes(ways[way].count);
    if (bytes > (size_t)(roll->low - roll->memory) ||
        !insert(roll, draft(roll->low, name, value, ways, cost_q3), tally, bytes, true))
        return DVX_FULL;
    roll->low -= saying_bytes(ways->count);
    for (size_t way = 1; way < count; way++) {
        dvx_saying *const spare = *roll->last_spares[way - 1] = draft(roll->low, name, value, ways + way, cost_q3);
        roll->last_spares[way - 1] = &spare->next;
        roll->low = (unsigned char *)spare;
    }
    roll->taken++;
    return DVX_OK;
}

/* Once room has run out, further ways still join their like, or some candidates would be missing there. */
void dvx_close_roll(dvx_roll *roll, const dvx_tables **filled, size_t *taken)
{
    dvx_saying *first = NULL, **last = &first;
    bool may_grow = true;
    roll->tally.rivals = roll->tally.names;
    for (size_t rank = 0; rank < DVX_WAYS - 1; rank++)
        for (dvx_saying *own = roll->spares[rank], *next; own; own = next) {
            next = own->next;
            may_grow &= insert(roll, own, roll->tally, 0, may_grow);
        }
    for (size_t i = 0; i < BUCKETS; i++)
        for (*last = roll->buckets[i]; *last;)
            last = &(*last)->next;
    *filled = dvx_grow_tree(roll->memory, roll->tables, &roll->tally, first);
    if (taken)
        *taken = roll->taken;
}

size_t dvx_contacts_size(const dvx_tables *tables, const dvx_contact *contacts, size_t count)
{
    size_t bytes = FIXED_BYTES;
    if (!tables || !tables->contact_labels_count || (count && !contacts))
        return 0;
    dvx_tally tally = dvx_empty_tally(tables);
    while (tally.names < count && tally.phones >> (32 - DVX_ARC_COST_BITS) == 0) {
        const dvx_contact *contact = &contacts[tally.names];
        dvx_phones_said said;
        if (!dvx_text_length(contact->name, 1) || !dvx_read_phones(tables, contact->phones, &said))
            return 0;
        dvx_tally_name(&tally, contact->name, said.count, 0);
        bytes += saying_bytes(said.count);
    }
    const size_t tree_bytes = dvx_tree_size(tables, &tally);
    return tree_bytes == SIZE_MAX ? SIZE_MAX : tree_bytes + bytes;
}

dvx_status dvx_fill_contacts(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                             const dvx_contact *contacts, size_t count, size_t *taken)
{
    dvx_roll roll;
    dvx_status status = dvx_open_roll(&roll, filled, memory, size, tables, contacts, count, taken);
    if (status != DVX_OK)
        return status;
    for (size_t i = 0; i < count && status == DVX_OK; i++) {
        dvx_phones_said said;
        const bool good = dvx_text_length(contacts[i].name, 1) && dvx_read_phones(tables, contacts[i].phones, &said);
        status = good ? dvx_enrol(&roll, contacts[i].name, NULL, &said, 1, 0) : DVX_BAD_CONTACT;
    }
    dvx_close_roll(&roll, filled, taken);
    return status;
}
