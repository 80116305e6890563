/* Gathers the names for the reserved slot, and keeps count of the room that their tree will take. */
#include "contacts.h"

#define BUCKETS 256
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

bool dvx_read_phones(const dvx_tables *tables, const char *text, dvx_pronunciation *said)
{
    while (text && *text == ' ')
        text++;
    for (said->count = said->penalty_q3 = 0; text && *text; said->count++)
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

static size_t item_bytes(size_t phones)
{
    return (offsetof(dvx_list_item, phones) + phones + 2 + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *);
}

#define FIXED_BYTES ((BUCKETS + 1) * sizeof(void *))

/* Each value may need a separator and a terminator. */
static size_t value_bytes(const char *value)
{
    return value ? dvx_text_length(value, 1) + 2 : 0;
}

static bool has_room(const dvx_list *list, const dvx_tally *tally, size_t more)
{
    const size_t left = (size_t)(list->low - list->memory);
    return more <= left && dvx_tree_size(list->tables, tally) <= left - more;
}

/* Writes an item just below `low`, without claiming that memory. */
static dvx_list_item *draft(unsigned char *low, const char *name, const char *value, const dvx_pronunciation *said,
                            int32_t cost_q3)
{
    dvx_list_item *item = (void *)(low - item_bytes(said->count));
    item->next = item->homophone = NULL;
    item->name = name;
    item->value = value;
    item->cost_q3 = (uint16_t)dvx_min(cost_q3 + said->penalty_q3, MOST_COST_Q3);
    item->penalty_q3 = said->penalty_q3;
    item->count = said->count;
    item->shared = item->phones[0] = item->phones[said->count + 1] = 0;
    dvx_copy(item->phones + 1, said->phones, said->count);
    return item;
}

/* The length of their common prefix of phones, including the final silence. */
static size_t agreement(const dvx_list_item *a, const dvx_list_item *b)
{
    size_t count = 0;
    while (count <= a->count && a->phones[1 + count] == b->phones[1 + count])
        count++;
    return count;
}

/* A triphone depends on the next phone, so one phone fewer than the common prefix is shared. Each name keeps at least
 * one phone for its label. */
static uint8_t shared_phones(const dvx_list_item *a, const dvx_list_item *b)
{
    return a && b ? (uint8_t)dvx_clamp((int32_t)agreement(a, b) - 1, 0, a->count - 1) : 0;
}

static void join(dvx_list_item *head, dvx_list_item *item)
{
    dvx_list_item *last = head;
    if (item->penalty_q3 > head->penalty_q3 + DVX_HOMOPHONE_Q3)
        return;
    head->cost_q3 = (uint16_t)dvx_min(head->cost_q3, item->cost_q3);
    while (item->value && !same_text(last->value, item->value))
        last = last->homophone ? last->homophone : (last->homophone = item);
}

/* Inserts the item in order, or merges it with a homophone, which takes no nodes. `tally` already counts its value. */
static bool insert(dvx_list *list, dvx_list_item *item, dvx_tally tally, size_t more, bool may_grow)
{
    const size_t phones = (size_t)list->tables->contact_phones;
    dvx_list_item **link = list->buckets + (item->phones[1] * phones + item->phones[2]) * BUCKETS / (phones * phones);
    dvx_list_item *before = NULL;
    for (; *link; before = *link, link = &before->next) {
        dvx_list_item *const other = *link;
        const size_t alike = agreement(item, other);
        if (alike <= item->count && item->phones[1 + alike] < other->phones[1 + alike])
            break;
        if (alike > item->count &&
            (item->value ? !!other->value : !other->value && same_text(item->name, other->name))) {
            if (!has_room(list, &tally, more))
                return false;
            join(other, item);
            list->tally = tally;
            return true;
        }
    }
    const uint8_t backward = shared_phones(item, before), onward = shared_phones(item, *link);
    dvx_tally_name(&tally, item->name, item->count, (size_t)dvx_max(backward, onward));
    if (!may_grow || !has_room(list, &tally, more))
        return false;
    item->shared = backward;
    if ((item->next = *link) != NULL)
        item->next->shared = onward;
    *link = item;
    list->tally = tally;
    return true;
}

dvx_status dvx_list_open(dvx_list *list, const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const void *names, size_t count, size_t *taken)
{
    if (filled)
        *filled = tables;
    if (taken)
        *taken = 0;
    if (!filled || !memory || !tables || !tables->contact_labels_count || (count && !names))
        return DVX_BAD_ARGUMENT;
    list->tables = tables;
    list->memory = memory;
    list->low = list->memory + size;
    list->tally = dvx_empty_tally(tables);
    list->taken = 0;
    for (size_t rank = 0; rank < DVX_MOST_VARIANTS - 1; rank++)
        *(list->last_deferred[rank] = &list->deferred[rank]) = NULL;
    if (!has_room(list, &list->tally, FIXED_BYTES))
        return DVX_NO_ROOM;
    list->low -= (uintptr_t)list->low % sizeof(void *) + BUCKETS * sizeof(void *);
    list->buckets = (void *)list->low;
    for (size_t i = 0; i < BUCKETS; i++)
        list->buckets[i] = NULL;
    return DVX_OK;
}

dvx_status dvx_list_add(dvx_list *list, const char *name, const char *value, const dvx_pronunciation *variants,
                        size_t count, int32_t cost_q3)
{
    dvx_tally tally = list->tally;
    size_t bytes = 0;
    tally.text_bytes += count * value_bytes(value);
    for (size_t variant = 0; variant < count; variant++)
        bytes += item_bytes(variants[variant].count);
    if (bytes > (size_t)(list->low - list->memory) ||
        !insert(list, draft(list->low, name, value, variants, cost_q3), tally, bytes, true))
        return DVX_FULL;
    list->low -= item_bytes(variants->count);
    for (size_t variant = 1; variant < count; variant++) {
        dvx_list_item *const later = *list->last_deferred[variant - 1] =
            draft(list->low, name, value, variants + variant, cost_q3);
        list->last_deferred[variant - 1] = &later->next;
        list->low = (unsigned char *)later;
    }
    list->taken++;
    return DVX_OK;
}

/* After room has run out, additional pronunciations still merge with their homophones, or candidates would be missing.
 */
void dvx_list_close(dvx_list *list, const dvx_tables **filled, size_t *taken)
{
    dvx_list_item *first = NULL, **last = &first;
    bool may_grow = true;
    list->tally.distinct = list->tally.names;
    for (size_t rank = 0; rank < DVX_MOST_VARIANTS - 1; rank++)
        for (dvx_list_item *item = list->deferred[rank], *next; item; item = next) {
            next = item->next;
            may_grow &= insert(list, item, list->tally, 0, may_grow);
        }
    for (size_t i = 0; i < BUCKETS; i++)
        for (*last = list->buckets[i]; *last;)
            last = &(*last)->next;
    *filled = dvx_build_tree(list->memory, list->tables, &list->tally, first);
    if (taken)
        *taken = list->taken;
}

size_t dvx_contacts_size(const dvx_tables *tables, const dvx_contact *contacts, size_t count)
{
    size_t bytes = FIXED_BYTES;
    if (!tables || !tables->contact_labels_count || (count && !contacts))
        return 0;
    dvx_tally tally = dvx_empty_tally(tables);
    while (tally.names < count && tally.phones >> (32 - DVX_ARC_COST_BITS) == 0) {
        const dvx_contact *contact = &contacts[tally.names];
        dvx_pronunciation said;
        if (!dvx_text_length(contact->name, 1) || !dvx_read_phones(tables, contact->phones, &said))
            return 0;
        dvx_tally_name(&tally, contact->name, said.count, 0);
        bytes += item_bytes(said.count);
    }
    const size_t tree_bytes = dvx_tree_size(tables, &tally);
    return tree_bytes == SIZE_MAX ? SIZE_MAX : tree_bytes + bytes;
}

dvx_status dvx_fill_contacts(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                             const dvx_contact *contacts, size_t count, size_t *taken)
{
    dvx_list list;
    dvx_status status = dvx_list_open(&list, filled, memory, size, tables, contacts, count, taken);
    if (status != DVX_OK)
        return status;
    for (size_t i = 0; i < count && status == DVX_OK; i++) {
        dvx_pronunciation said;
        const bool good = dvx_text_length(contacts[i].name, 1) && dvx_read_phones(tables, contacts[i].phones, &said);
        status = good ? dvx_list_add(&list, contacts[i].name, NULL, &said, 1, 0) : DVX_BAD_CONTACT;
    }
    dvx_list_close(&list, filled, taken);
    return status;
}
