#include "lists.h"

#if DASHVOX_LISTS
#if DASHVOX_SPELLING
#define SPELLERS dashvox_all_spellers
#else
#define SPELLERS NULL
#endif

#define TEXT_BYTES(contacts, entries) (64 * (contacts) + 40 * ((entries) - (contacts))) /* further names are shorter */

typedef struct {
    int32_t id;
    size_t contacts, entries, list_bytes;
} slot_room;

typedef struct {
    const slot_room *room;
    uint32_t *memory;
    dvx_list_entry *entries;
    char *texts;
    size_t count, plain_count, text_bytes;
    size_t loaded_bytes;  /* of a saved list, which stands in for the entries */
    const dvx_list *list; /* null until it has been made; G2P is slow, so it is kept until the entries change */
    size_t taken;
    dvx_status status;
} slot;

static const slot_room rooms[DASHVOX_LISTS] = {DASHVOX_LIST_ROOMS};
static uint32_t lists[DASHVOX_LIST_BYTES / 4];
static dvx_list_entry entries[DASHVOX_ALL_ENTRIES];
static char texts[TEXT_BYTES(DASHVOX_ALL_CONTACTS, DASHVOX_ALL_ENTRIES)];
static slot slots[DASHVOX_LISTS], *selected;

static void clear(slot *own)
{
    own->count = own->plain_count = own->text_bytes = own->loaded_bytes = 0;
    own->list = NULL;
}

void lists_clear(void)
{
    size_t list_bytes = 0, count = 0, text_bytes = 0;
    for (size_t i = 0; i < DASHVOX_LISTS; i++) {
        slots[i].room = &rooms[i];
        slots[i].memory = lists + list_bytes / 4;
        slots[i].entries = entries + count;
        slots[i].texts = texts + text_bytes;
        clear(&slots[i]);
        list_bytes += rooms[i].list_bytes;
        count += rooms[i].entries;
        text_bytes += TEXT_BYTES(rooms[i].contacts, rooms[i].entries);
    }
    selected = slots;
}

dvx_status lists_select(int32_t id, bool clears)
{
    for (size_t i = 0; i < DASHVOX_LISTS; i++) {
        if (rooms[i].id == id) {
            selected = &slots[i];
            if (clears)
                clear(selected);
            return DVX_OK;
        }
    }
    return DVX_UNKNOWN_NAME;
}

/* The text after this one, or null if none begins before `end`. */
static const char *after(const char *text, const char *end)
{
    while (text && *text++)
        continue;
    return text == end ? NULL : text;
}

/* Where a text of the entry lies in its copy; null if it is empty. */
static const char *moved(const char *text, const dvx_list_entry *entry, const char *copy)
{
    return text && *text ? copy + (text - entry->name) : NULL;
}

static dvx_status check(const dvx_list_entry *entry)
{
    for (size_t grammar = 0; grammar < DASHVOX_GRAMMARS; grammar++) {
        const dvx_status status = dvx_check_list_entry(dashvox_grammars[grammar], SPELLERS, entry);
        if (status != DVX_OK && status != DVX_BAD_ARGUMENT) /* which says that the grammar has no reserved slot */
            return status;
    }
    return DVX_OK;
}

/* The entry's texts lie in the `size` bytes from its name on. */
static dvx_status keep(const dvx_list_entry *entry, size_t size)
{
    const slot_room *const room = selected->room;
    char *const copy = selected->texts + selected->text_bytes;
    const dvx_status status = check(entry);
    if (status != DVX_OK)
        return status;
    if (selected->count == room->entries || size > TEXT_BYTES(room->contacts, room->entries) - selected->text_bytes)
        return DVX_FULL;
    for (size_t i = 0; i < size; i++)
        copy[i] = entry->name[i];
    selected->entries[selected->count++] = (dvx_list_entry){
        .name = copy,
        .phones = moved(entry->phones, entry, copy),
        .value = moved(entry->value, entry, copy),
        .language = moved(entry->language, entry, copy),
        .weight = entry->weight,
    };
    selected->text_bytes += size;
    selected->loaded_bytes = 0;
    selected->list = NULL;
    return DVX_OK;
}

dvx_status lists_add_contact(const char *text, size_t size)
{
    if (!size || text[size - 1])
        return DVX_BAD_ARGUMENT;
    const dvx_list_entry entry = {.name = text, .phones = after(text, text + size)};
    if (!entry.phones || check(&entry) != DVX_OK)
        return DVX_BAD_CONTACT;
    const dvx_status status = selected->plain_count < selected->room->contacts ? keep(&entry, size) : DVX_FULL;
    selected->plain_count += status == DVX_OK;
    return status;
}

dvx_status lists_add_entry(const uint8_t *contents, size_t size)
{
    if (size < 3 || contents[size - 1])
        return DVX_BAD_ARGUMENT;
    const char *const name = (const char *)contents + 2, *const end = name + (size - 2);
    const char *const phones = after(name, end), *const value = after(phones, end), *const language = after(value, end);
    const dvx_list_entry entry = {
        .name = name,
        .phones = phones && *phones ? phones : NULL,
        .value = value && *value ? value : NULL,
        .language = language && *language ? language : NULL,
        .weight = (uint16_t)(contents[0] | contents[1] << 8),
    };
    return keep(&entry, size - 2);
}

dvx_status lists_load(dvx_decoder *decoder, size_t offset, const uint8_t *bytes, size_t size)
{
    if (offset > selected->loaded_bytes)
        return DVX_BAD_ARGUMENT;
    if (size > selected->room->list_bytes - offset)
        return DVX_FULL;
    dvx_set_list(decoder, selected->room->id, NULL);
    clear(selected);
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)selected->memory)[offset + i] = bytes[i];
    selected->loaded_bytes = offset + size;
    return DVX_OK;
}

static void make(slot *own, const dvx_tables *tables)
{
    own->taken = 0;
    own->status = own->loaded_bytes ? dvx_open_list(&own->list, tables, own->memory, own->loaded_bytes)
                                    : dvx_make_list(&own->list, own->memory, own->room->list_bytes, tables, SPELLERS,
                                                    own->entries, own->count, &own->taken);
}

/* A list is also made anew for a grammar in another language. */
dvx_status lists_attach(dvx_decoder *decoder, const dvx_tables *tables)
{
    dvx_status status = DVX_OK;
    for (slot *own = slots; own < slots + DASHVOX_LISTS; own++) {
        const dvx_status found = dvx_set_list(decoder, own->room->id, own->list);
        if (found == DVX_UNKNOWN_NAME)
            continue;
        if (!own->list || found != DVX_OK) {
            make(own, tables);
            dvx_set_list(decoder, own->room->id, own->list);
        }
        status = status == DVX_OK ? own->status : status;
    }
    return status;
}

const dvx_list *lists_selected(void)
{
    return selected->list;
}

void lists_count(uint32_t counts[3])
{
    counts[0] = (uint32_t)selected->count;
    counts[1] = (uint32_t)selected->taken;
    counts[2] = (uint32_t)selected->room->entries;
}
#endif
