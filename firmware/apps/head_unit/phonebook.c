#include "phonebook.h"

#define TEXT_BYTES \
    (64 * DASHVOX_CONTACTS + 40 * (DASHVOX_ENTRIES - DASHVOX_CONTACTS)) /* aliases are shorter than full names */

#if DASHVOX_CONTACTS
#if DASHVOX_SPELLING
#define SPELLER(grammar) dashvox_spellers[grammar]
#else
#define SPELLER(grammar) NULL
#endif

static unsigned char memory[DASHVOX_BOOK_BYTES];
static dvx_entry entries[DASHVOX_ENTRIES];
static char texts[TEXT_BYTES];
static size_t count, plain_count, text_bytes;

/* G2P is slow, so the tables are kept until the entries or the grammar change. */
static struct {
    const dvx_tables *empty, *filled;
    size_t taken;
    dvx_status status;
} last;

static bool has_slot(size_t grammar)
{
    return dvx_contacts_size(dashvox_grammars[grammar], NULL, 0);
}

void phonebook_clear(void)
{
    count = plain_count = text_bytes = 0;
    last.empty = NULL;
}

/* The text after this one, or null if none begins before `end`. */
static const char *after(const char *text, const char *end)
{
    while (text && *text++)
        continue;
    return text == end ? NULL : text;
}

/* The entry's texts lie in the `size` bytes from its name on. */
static dvx_status keep(const dvx_entry *entry, size_t size)
{
    char *const copy = texts + text_bytes;
    if (count == DASHVOX_ENTRIES || size > sizeof texts - text_bytes)
        return DVX_FULL;
    for (size_t i = 0; i < size; i++)
        copy[i] = entry->name[i];
    entries[count].name = copy;
    entries[count].phones = entry->phones ? copy + (entry->phones - entry->name) : NULL;
    entries[count].value = entry->value ? copy + (entry->value - entry->name) : NULL;
    entries[count++].weight = entry->weight;
    text_bytes += size;
    last.empty = NULL;
    return DVX_OK;
}

static bool suits_all(const dvx_entry *entry)
{
    for (size_t grammar = 0; grammar < DASHVOX_GRAMMARS; grammar++)
        if (dvx_check_entry(dashvox_grammars[grammar], SPELLER(grammar), entry) == DVX_BAD_CONTACT)
            return false;
    return true;
}

dvx_status phonebook_add(const char *text, size_t size)
{
    if (!size || text[size - 1])
        return DVX_BAD_ARGUMENT;
    const dvx_entry entry = {.name = text, .phones = after(text, text + size)};
    if (!entry.phones || !suits_all(&entry))
        return DVX_BAD_CONTACT;
    const dvx_status status = plain_count < DASHVOX_CONTACTS ? keep(&entry, size) : DVX_FULL;
    plain_count += status == DVX_OK;
    return status;
}

dvx_status phonebook_add_entry(const uint8_t *contents, size_t size)
{
    if (size < 3 || contents[size - 1])
        return DVX_BAD_ARGUMENT;
    const char *const name = (const char *)contents + 2, *const end = name + (size - 2);
    const char *const phones = after(name, end), *const value = after(phones, end);
    const dvx_entry entry = {
        .name = name,
        .phones = phones && *phones ? phones : NULL,
        .value = value && *value ? value : NULL,
        .weight = (uint16_t)(contents[0] | contents[1] << 8),
    };
    return suits_all(&entry) ? keep(&entry, size - 2) : DVX_BAD_CONTACT;
}

static dvx_status fill(size_t grammar)
{
#if DASHVOX_SPELLING
    if (SPELLER(grammar))
        return dvx_spell_book(&last.filled, memory, sizeof memory, last.empty, SPELLER(grammar), entries, count,
                              &last.taken);
#endif
    (void)grammar;
    return dvx_fill_book(&last.filled, memory, sizeof memory, last.empty, entries, count, &last.taken);
}

dvx_status phonebook_fill(size_t grammar, const dvx_tables **tables)
{
    *tables = dashvox_grammars[grammar];
    if (!has_slot(grammar))
        return DVX_OK;
    if (last.empty != *tables) {
        last.empty = *tables;
        last.status = fill(grammar);
    }
    *tables = last.filled;
    return last.status;
}

void phonebook_count(uint32_t counts[2])
{
    counts[0] = (uint32_t)count;
    counts[1] = (uint32_t)last.taken;
}
#endif
