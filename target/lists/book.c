/* Fills the reserved slot with entries: names with values and weights, by their phones or by their spelling. */
#include "speller.h"

static int32_t heaviest_q3(const dvx_tables *tables, const dvx_entry *entries, size_t count)
{
    int32_t most = 0;
    for (size_t i = 0; i < count; i++)
        most = dvx_max(most, entries[i].weight);
    return dvx_ln_q3(tables, (size_t)most);
}

static int32_t cost_q3(const dvx_tables *tables, const dvx_entry *entry, int32_t most_q3)
{
    return dvx_max(most_q3 - dvx_ln_q3(tables, entry->weight), 0);
}

static bool has_texts(const dvx_entry *entry)
{
    return dvx_text_length(entry->name, ' ') && (!entry->value || dvx_text_length(entry->value, ' '));
}

dvx_status dvx_check_entry(const dvx_tables *tables, const dvx_speller *speller, const dvx_entry *entry)
{
    dvx_pronunciation said;
    if (!tables || !tables->contact_labels_count || !entry)
        return DVX_BAD_ARGUMENT;
    if (!has_texts(entry))
        return DVX_BAD_CONTACT;
    if (entry->phones)
        return dvx_read_phones(tables, entry->phones, &said) ? DVX_OK : DVX_BAD_CONTACT;
    return speller && dvx_g2p_can_convert(speller, entry->name) ? DVX_OK : DVX_BAD_CONTACT;
}

static dvx_status add_with_phones(dvx_list *list, const dvx_entry *entry, int32_t most_q3)
{
    dvx_pronunciation said;
    if (!has_texts(entry) || !dvx_read_phones(list->tables, entry->phones, &said))
        return DVX_BAD_CONTACT;
    return dvx_list_add(list, entry->name, entry->value, &said, 1, cost_q3(list->tables, entry, most_q3));
}

typedef struct {
    dvx_g2p_workspace workspace;
    uint8_t numbers[1 + DVX_SPELLER_PHONES]; /* the tables' phone for each of the speller's */
} g2p_memory;

#define G2P_BYTES (sizeof(g2p_memory) + DVX_ALIGNMENT)

static dvx_status add_with_g2p(dvx_list *list, const dvx_speller *speller, g2p_memory *room, const dvx_entry *entry,
                               int32_t most_q3)
{
    dvx_variants *const variants = &room->workspace.name;
    if (!has_texts(entry) || !dvx_g2p_name(speller, entry->name, &room->workspace))
        return DVX_BAD_CONTACT;
    for (dvx_pronunciation *said = variants->said; said < variants->said + variants->count; said++)
        for (size_t i = 0; i < said->count; i++)
            said->phones[i] = room->numbers[said->phones[i]];
    return dvx_list_add(list, entry->name, entry->value ? entry->value : entry->name, variants->said, variants->count,
                        cost_q3(list->tables, entry, most_q3));
}

dvx_status dvx_fill_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const dvx_entry *entries, size_t count, size_t *taken)
{
    dvx_list list;
    dvx_status status = dvx_list_open(&list, filled, memory, size, tables, entries, count, taken);
    if (status != DVX_OK)
        return status;
    const int32_t most_q3 = heaviest_q3(tables, entries, count);
    while (list.taken < count && status == DVX_OK)
        status = add_with_phones(&list, &entries[list.taken], most_q3);
    dvx_list_close(&list, filled, taken);
    return status;
}

dvx_status dvx_spell_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                          const dvx_speller *speller, const dvx_entry *entries, size_t count, size_t *taken)
{
    dvx_list list;
    const size_t rest = size > G2P_BYTES ? size - G2P_BYTES : 0;
    dvx_status status = dvx_list_open(&list, filled, memory, rest, tables, entries, count, taken);
    if (status != DVX_OK || !speller)
        return speller ? status : DVX_BAD_ARGUMENT;
    g2p_memory *const room = (void *)dvx_align((unsigned char *)memory + rest);
    const char *names = speller->phones;
    for (int32_t phone = 1; phone <= speller->phone_count; phone++)
        if ((room->numbers[phone] = dvx_next_phone(tables, &names)) == 0)
            return DVX_WRONG_MODEL;
    const int32_t most_q3 = heaviest_q3(tables, entries, count);
    while (list.taken < count && status == DVX_OK) {
        const dvx_entry *entry = &entries[list.taken];
        status =
            entry->phones ? add_with_phones(&list, entry, most_q3) : add_with_g2p(&list, speller, room, entry, most_q3);
    }
    dvx_list_close(&list, filled, taken);
    return status;
}
