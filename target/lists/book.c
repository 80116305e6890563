/* Tables with a list in their first reserved slot. The memory holds a copy of the tables' struct, and then the list. */
#include "entries.h"
#include "list.h"

#define TABLES_BYTES (sizeof(dvx_tables) + DVX_ALIGNMENT)

static dvx_status fill(const dvx_tables **filled, void *memory, size_t size, const dvx_entries *source, size_t *taken)
{
    const size_t skipped = size < TABLES_BYTES ? size : TABLES_BYTES;
    const dvx_list *list = NULL;
    dvx_status status = dvx_make_list_of(&list, filled && memory ? (unsigned char *)memory + skipped : NULL,
                                         size - skipped, source, taken);
    if (filled != NULL) {
        *filled = source->tables;
    }
    if (filled && list) {
        dvx_tables *const copy = (void *)dvx_align(memory);
        *copy = *source->tables;
        (void)dvx_attach_list(copy, 0, list);
        *filled = copy;
    }
    if (list && source->spellers && !dvx_find_speller(source, 0)) {
        status = DVX_WRONG_LANGUAGE;
    }
    return status;
}

size_t dvx_contacts_size(const dvx_tables *tables, const dvx_contact *contacts, size_t count)
{
    const dvx_entries source = {.tables = tables, .contacts = contacts, .count = count};
    const size_t bytes = dvx_entries_size(&source);
    return bytes ? TABLES_BYTES + bytes : 0u;
}

dvx_status dvx_fill_contacts(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                             const dvx_contact *contacts, size_t count, size_t *taken)
{
    const dvx_entries source = {.tables = tables, .contacts = contacts, .count = count};
    return fill(filled, memory, size, &source, taken);
}

dvx_status dvx_check_entry(const dvx_tables *tables, const dvx_speller *speller, const dvx_entry *entry)
{
    const dvx_speller *const spellers[] = {speller, NULL};
    const dvx_entries source = {.tables = tables, .spellers = speller ? spellers : NULL, .book = entry, .count = 1};
    return dvx_check_first_entry(&source);
}

dvx_status dvx_fill_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const dvx_entry *entries, size_t count, size_t *taken)
{
    const dvx_entries source = {.tables = tables, .book = entries, .count = count};
    return fill(filled, memory, size, &source, taken);
}

dvx_status dvx_spell_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                          const dvx_speller *speller, const dvx_entry *entries, size_t count, size_t *taken)
{
    const dvx_speller *const spellers[] = {speller, NULL};
    const dvx_entries source = {.tables = tables, .spellers = spellers, .book = entries, .count = count};
    return fill(filled, speller ? memory : NULL, size, &source, taken);
}
