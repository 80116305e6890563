/* Fills the reserved slot with entries: names with values and weights, by their phones or by their spelling. */
#include "speller.h"

#define LN2_Q3_Q8 1420 /* 8 ln 2, in Q8 */

/* The logarithm in Q8, to base 2. */
static int32_t weight_q8(const dvx_tables *tables, uint16_t weight)
{
    const uint32_t own = weight ? weight : 1;
    int32_t bits = 0;
    while (own >> (bits + 1))
        bits++;
    return 256 * bits + tables->log2_q8[(own << 8 >> bits) % 256];
}

static int32_t heaviest_q8(const dvx_tables *tables, const dvx_entry *entries, size_t count)
{
    int32_t most = 0;
    for (size_t i = 0; i < count; i++)
        most = dvx_max(most, entries[i].weight);
    return weight_q8(tables, (uint16_t)most);
}

static int32_t cost_q3(const dvx_tables *tables, const dvx_entry *entry, int32_t most_q8)
{
    return dvx_max(dvx_shift_round((most_q8 - weight_q8(tables, entry->weight)) * LN2_Q3_Q8, 16), 0);
}

static bool has_texts(const dvx_entry *entry)
{
    return dvx_text_length(entry->name, ' ') && (!entry->value || dvx_text_length(entry->value, ' '));
}

dvx_status dvx_check_entry(const dvx_tables *tables, const dvx_speller *speller, const dvx_entry *entry)
{
    dvx_phones_said said;
    if (!tables || !tables->contact_labels_count || !entry)
        return DVX_BAD_ARGUMENT;
    if (!has_texts(entry))
        return DVX_BAD_CONTACT;
    if (entry->phones)
        return dvx_read_phones(tables, entry->phones, &said) ? DVX_OK : DVX_BAD_CONTACT;
    return speller && dvx_can_spell(speller, entry->name) ? DVX_OK : DVX_BAD_CONTACT;
}

static dvx_status enrol_said(dvx_roll *roll, const dvx_entry *entry, int32_t most_q8)
{
    dvx_phones_said said;
    if (!has_texts(entry) || !dvx_read_phones(roll->tables, entry->phones, &said))
        return DVX_BAD_CONTACT;
    return dvx_enrol(roll, entry->name, entry->value, &said, NULL, cost_q3(roll->tables, entry, most_q8), 0);
}

/* `numbers` has the tables' phone for each of the speller's. */
static dvx_status enrol_spelled(dvx_roll *roll, const dvx_speller *speller, const uint8_t *numbers,
                                const dvx_entry *entry, int32_t most_q8)
{
    dvx_ways ways;
    if (!has_texts(entry))
        return DVX_BAD_CONTACT;
    dvx_spell_name(speller, entry->name, &ways);
    if (!ways.first.count || !dvx_can_spell(speller, entry->name))
        return DVX_BAD_CONTACT;
    for (size_t i = 0; i < ways.first.count; i++)
        ways.first.phones[i] = numbers[ways.first.phones[i]];
    for (size_t i = 0; i < ways.second.count; i++)
        ways.second.phones[i] = numbers[ways.second.phones[i]];
    return dvx_enrol(roll, entry->name, entry->value ? entry->value : entry->name, &ways.first,
                     ways.second.count ? &ways.second : NULL, cost_q3(roll->tables, entry, most_q8), ways.doubt_q3);
}

dvx_status dvx_fill_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const dvx_entry *entries, size_t count, size_t *taken)
{
    dvx_roll roll;
    dvx_status status = dvx_open_roll(&roll, filled, memory, size, tables, entries, count, taken);
    if (status != DVX_OK)
        return status;
    const int32_t most_q8 = heaviest_q8(tables, entries, count);
    while (roll.taken < count && status == DVX_OK)
        status = enrol_said(&roll, &entries[roll.taken], most_q8);
    dvx_close_roll(&roll, filled, taken);
    return status;
}

dvx_status dvx_spell_book(const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                          const dvx_speller *speller, const dvx_entry *entries, size_t count, size_t *taken)
{
    dvx_roll roll;
    uint8_t numbers[1 + DVX_SPELLER_PHONES];
    dvx_status status = dvx_open_roll(&roll, filled, memory, size, tables, entries, count, taken);
    if (status != DVX_OK || !speller)
        return speller ? status : DVX_BAD_ARGUMENT;
    const char *names = speller->phones;
    for (int32_t phone = 1; phone <= speller->phone_count; phone++)
        if ((numbers[phone] = dvx_next_phone(tables, &names)) == 0)
            return DVX_WRONG_MODEL;
    const int32_t most_q8 = heaviest_q8(tables, entries, count);
    while (roll.taken < count && status == DVX_OK) {
        const dvx_entry *entry = &entries[roll.taken];
        status = entry->phones ? enrol_said(&roll, entry, most_q8) : enrol_spelled(&roll, speller, numbers, entry, most_q8);
    }
    dvx_close_roll(&roll, filled, taken);
    return status;
}
