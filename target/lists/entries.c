#include "entries.h"

#include "speller.h"
#include "tree.h"

#define MOST_PRONUNCIATIONS (DVX_MOST_VARIANTS + 1) /* with the nativised one */

/* A G2P model, with the tables' number for each of its phones. */
typedef struct {
    const dvx_speller *speller;
    uint8_t numbers[1 + DVX_SPELLER_PHONES];
} phone_map;

typedef struct {
    dvx_g2p_workspace workspace;
    phone_map maps[2]; /* of the slots' own language, and of the last other one */
} g2p_memory;

#define G2P_BYTES (sizeof(g2p_memory) + DVX_ALIGNMENT)

/* An entry that has been checked and pronounced. */
typedef struct {
    dvx_list_entry entry;
    uint32_t language;
    size_t count;
    dvx_pronunciation said[MOST_PRONUNCIATIONS];
} pronounced;

static bool is_usable(const dvx_entries *source)
{
    return source->tables && source->tables->contact_labels_count &&
           (!source->count || source->entries || source->book || source->contacts);
}

static dvx_list_entry entry_at(const dvx_entries *source, size_t index)
{
    if (source->contacts != NULL) {
        return (dvx_list_entry){.name = source->contacts[index].name, .phones = source->contacts[index].phones};
    }
    if (source->book != NULL) {
        const dvx_entry *const entry = &source->book[index];
        return (dvx_list_entry){
            .name = entry->name, .phones = entry->phones, .value = entry->value, .weight = entry->weight};
    }
    return source->entries[index];
}

const dvx_speller *dvx_find_speller(const dvx_entries *source, uint32_t language)
{
    for (const dvx_speller *const *speller = source->spellers; speller && *speller; speller++) {
        if (dvx_same_text((*speller)->language, dvx_list_language(source->tables, language))) {
            return *speller;
        }
    }
    return NULL;
}

/* Reads the phones that an entry gives. One without them is left with no pronunciation. */
static dvx_status read_entry(const dvx_entries *source, size_t index, pronounced *out)
{
    const dvx_list_entry *const entry = &out->entry;
    out->entry = entry_at(source, index);
    out->language = dvx_find_language(source->tables, entry->language);
    out->count = entry->phones ? 1u : 0u;
    if (!dvx_text_length(entry->name, source->contacts ? 1u : ' ') ||
        (entry->value && !dvx_text_length(entry->value, ' '))) {
        return DVX_BAD_CONTACT;
    }
    if (out->language == DVX_MOST_LIST_LANGUAGES) {
        return DVX_WRONG_LANGUAGE;
    }
    if (entry->phones != NULL) {
        return dvx_read_phones(source->tables, out->language, entry->phones, out->said) ? DVX_OK : DVX_BAD_CONTACT;
    }
    const dvx_speller *const speller = dvx_find_speller(source, out->language);
    if (!speller) {
        return source->spellers ? DVX_WRONG_LANGUAGE : DVX_BAD_CONTACT;
    }
    return dvx_g2p_can_convert(speller, entry->name) ? DVX_OK : DVX_BAD_CONTACT;
}

static bool map_phones(phone_map *map, const dvx_speller *speller, const dvx_tables *tables, uint32_t language)
{
    const char *names = speller->phones;
    for (int32_t phone = 1; map->speller != speller && phone <= speller->phone_count; phone++) {
        map->numbers[phone] = dvx_next_phone(tables, language, &names);
        if (!map->numbers[phone]) {
            return false;
        }
    }
    map->speller = speller;
    return true;
}

/* Adds up to `most` pronunciations by the G2P model of a language, if there is one. */
static dvx_status add_by_g2p(const dvx_entries *source, g2p_memory *room, uint32_t language, size_t most,
                             pronounced *out)
{
    const dvx_speller *const speller = dvx_find_speller(source, language);
    const dvx_variants *const variants = &room->workspace.name;
    phone_map *const map = &room->maps[language ? 1 : 0];
    if (!speller || !dvx_g2p_name(speller, out->entry.name, &room->workspace)) {
        return DVX_OK;
    }
    if (!map_phones(map, speller, source->tables, language)) {
        return DVX_WRONG_MODEL;
    }
    for (size_t rank = 0; rank < variants->count && rank < most; rank++) {
        dvx_pronunciation *const said = &out->said[out->count];
        *said = variants->said[rank];
        said->penalty_q3 = language == out->language ? said->penalty_q3 : DVX_NATIVISED_Q3;
        for (size_t i = 0; i < said->count; i++) {
            said->phones[i] = map->numbers[said->phones[i]];
        }
        out->count += said->count ? 1u : 0u;
    }
    return DVX_OK;
}

/* G2P gives up to `most` pronunciations in the entry's language. A foreign name is also read as a native one, unless
 * `most` is 1. Such an entry's name is its value, so that namesakes are ambiguous. */
static dvx_status pronounce(const dvx_entries *source, size_t index, g2p_memory *room, size_t most, pronounced *out)
{
    dvx_status status = read_entry(source, index, out);
    if (status != DVX_OK || out->count) {
        return status;
    }
    out->entry.value = out->entry.value ? out->entry.value : out->entry.name;
    status = add_by_g2p(source, room, out->language, most, out);
    if (status == DVX_OK && out->language && most > 1u) {
        status = add_by_g2p(source, room, 0, 1, out);
    }
    return status == DVX_OK && !out->count ? DVX_BAD_CONTACT : status;
}

dvx_status dvx_check_first_entry(const dvx_entries *source)
{
    pronounced unused;
    return is_usable(source) ? read_entry(source, 0, &unused) : DVX_BAD_ARGUMENT;
}

static size_t size_with(const dvx_entries *source, g2p_memory *room)
{
    if (!is_usable(source)) {
        return 0;
    }
    size_t bytes = dvx_empty_tree_bytes(source->tables) + (room ? G2P_BYTES : 0u);
    for (size_t index = 0; index < source->count && bytes < SIZE_MAX / 2u; index++) {
        pronounced name;
        if (pronounce(source, index, room, DVX_MOST_VARIANTS, &name) != DVX_OK) {
            return 0;
        }
        bytes += dvx_entry_bytes(name.entry.name, name.entry.value);
        for (size_t rank = 0; rank < name.count; rank++) {
            bytes += dvx_pronunciation_bytes(&name.said[rank], name.entry.value);
        }
    }
    return bytes;
}

size_t dvx_entries_size(const dvx_entries *source)
{
    return size_with(source, NULL);
}

static dvx_status add_entries(dvx_tree *tree, const dvx_entries *source, g2p_memory *room, size_t most, size_t *taken)
{
    int32_t heaviest = 0;
    for (size_t index = 0; index < source->count; index++) {
        heaviest = dvx_max(heaviest, entry_at(source, index).weight);
    }
    for (*taken = 0; *taken < source->count; ++*taken) {
        pronounced name;
        const dvx_status status = pronounce(source, *taken, room, most, &name);
        if (status != DVX_OK) {
            return status;
        }
        const int32_t cost_q3 =
            dvx_ln_q3(source->tables, (size_t)heaviest) - dvx_ln_q3(source->tables, name.entry.weight);
        for (size_t rank = 0; rank < name.count; rank++) {
            if (!dvx_tree_add(tree, &name.entry, name.language, &name.said[rank], dvx_max(cost_q3, 0))) {
                return DVX_FULL;
            }
        }
    }
    return DVX_OK;
}

/* If the memory is short, all names get fewer pronunciations alike. Otherwise one of two namesakes could get a
 * pronunciation to itself, and be taken without a question. */
dvx_status dvx_make_list_of(const dvx_list **list, void *memory, size_t size, const dvx_entries *source, size_t *taken)
{
    const size_t work_bytes = source->spellers ? G2P_BYTES : 0u;
    dvx_status status = DVX_FULL;
    size_t count = 0;
    dvx_tree tree;
    if (list != NULL) {
        *list = NULL;
    }
    if (taken != NULL) {
        *taken = 0;
    }
    if (!list || !memory || !is_usable(source)) {
        return DVX_BAD_ARGUMENT;
    }
    if (size < dvx_empty_tree_bytes(source->tables) + work_bytes) {
        return DVX_NO_ROOM;
    }
    g2p_memory *const room = work_bytes ? (void *)dvx_align((unsigned char *)memory + (size - work_bytes)) : NULL;
    if (room != NULL) {
        room->maps[0].speller = room->maps[1].speller = NULL;
    }
    for (size_t most = room ? DVX_MOST_VARIANTS : 1; most && status == DVX_FULL; most--) {
        dvx_tree_open(&tree, memory, size - work_bytes, source->tables);
        status = add_entries(&tree, source, room, most, &count);
    }
    *list = dvx_tree_close(&tree);
    if (taken != NULL) {
        *taken = count;
    }
    return status;
}

dvx_status dvx_check_list_entry(const dvx_tables *tables, const dvx_speller *const *spellers,
                                const dvx_list_entry *entry)
{
    const dvx_entries source = {.tables = tables, .spellers = spellers, .entries = entry, .count = 1};
    return dvx_check_first_entry(&source);
}

size_t dvx_list_size(const dvx_tables *tables, const dvx_speller *const *spellers, const dvx_list_entry *entries,
                     size_t count)
{
    const dvx_entries source = {.tables = tables, .spellers = spellers, .entries = entries, .count = count};
    g2p_memory room;
    room.maps[0].speller = room.maps[1].speller = NULL;
    return size_with(&source, spellers ? &room : NULL);
}

dvx_status dvx_make_list(const dvx_list **list, void *memory, size_t size, const dvx_tables *tables,
                         const dvx_speller *const *spellers, const dvx_list_entry *entries, size_t count, size_t *taken)
{
    const dvx_entries source = {.tables = tables, .spellers = spellers, .entries = entries, .count = count};
    return dvx_make_list_of(list, memory, size, &source, taken);
}
