#include "list.h"

#include "check.h"

#define MAGIC 0x4C585644u /* "DVXL" */
#define VERSION 1

static const uint32_t *cells_of(const dvx_list *list)
{
    return (const void *)list;
}

uint32_t dvx_cell_bits(const dvx_tables *tables)
{
    uint32_t bits = DVX_MOST_CELL_BITS;
    while (dvx_door_count(tables) > (size_t)1 << (DVX_PLACE_BITS - bits)) {
        bits--;
    }
    return bits;
}

static uint32_t phone_set_checksum(const dvx_tables *tables)
{
    uint32_t sum = (uint32_t)(256u * dvx_list_phones(tables)) + (uint32_t)tables->contact_phones;
    for (size_t i = 0; i < tables->phone_names_count; i++) {
        const uint32_t phone = tables->phone_numbers[i];
        const char *const language = dvx_list_language(tables, dvx_phone_language(tables, phone));
        sum = 31u * sum + (uint32_t)dvx_id(dvx_string(tables, tables->phone_names[i]));
        sum = 31u * sum + (uint32_t)dvx_id(language) + phone;
    }
    return sum;
}

static uint32_t checksum(const uint32_t *cells)
{
    return dvx_crc32(cells + DVX_LIST_BYTES, cells[DVX_LIST_BYTES] - 4u * DVX_LIST_BYTES);
}

const dvx_list *dvx_seal_list(uint32_t *cells, const dvx_tables *tables)
{
    cells[DVX_LIST_MAGIC] = MAGIC;
    cells[DVX_LIST_VERSION] = VERSION;
    cells[DVX_LIST_PHONE_SET] = phone_set_checksum(tables);
    cells[DVX_LIST_CRC] = checksum(cells);
    return (const void *)cells;
}

size_t dvx_list_bytes(const dvx_list *list)
{
    return list ? cells_of(list)[DVX_LIST_BYTES] : 0u;
}

/* ---- Checks. After them, no walk through the list can leave it, or go round in a circle. ---- */

static uint32_t first_branch(const dvx_tables *tables)
{
    return (uint32_t)DVX_LIST_ROOTS + (uint32_t)tables->contact_phones;
}

/* Whether `target` is 0, or the first triphone of a branch that begins after the cell `after`. */
static bool leads_on(const uint32_t *cells, uint32_t target, uint32_t after)
{
    return !target || (target > after + 2u && target < cells[DVX_LIST_CELLS] && (cells[target - 2u] & DVX_CELL_BEGINS));
}

static bool branch_is_sound(const dvx_tables *tables, const uint32_t *cells, uint32_t start)
{
    const uint32_t end = cells[DVX_LIST_CELLS], text_bytes = cells[DVX_LIST_BYTES] - 4u * end;
    const size_t languages = tables->context_phones ? tables->list_languages_count : 1u;
    uint32_t cell = start;
    bool is_last = false;
    for (; !is_last; cell++) {
        const bool is_triphone = cell >= start + 2u;
        if (cell + DVX_RECORD_CELLS >= end || cell > start + 1u + DVX_CONTACT_PHONES ||
            dvx_cell_phone(cells[cell]) >= dvx_list_phones(tables) ||
            (is_triphone && !leads_on(cells, dvx_cell_sibling(cells[cell]), cell))) {
            return false;
        }
        is_last = is_triphone && !dvx_cell_phone(cells[cell]);
    }
    const uint32_t *const record = cells + cell;
    return record[DVX_RECORD_NAME] && record[DVX_RECORD_NAME] <= text_bytes && record[DVX_RECORD_VALUE] <= text_bytes &&
           record[DVX_RECORD_DETAILS] >> 24 < languages && (record[DVX_RECORD_DETAILS] & 0xFFFFu) < 1024u;
}

static bool list_is_sound(const dvx_tables *tables, const uint32_t *cells)
{
    const uint32_t end = cells[DVX_LIST_CELLS], words = cells[DVX_LIST_BYTES] / 4u;
    bool sound = first_branch(tables) <= end && end <= words && cells[DVX_LIST_NAMES] < end &&
                 (end == words || !*dvx_list_string(cells, 1));
    for (uint32_t cell = DVX_LIST_ROOTS; sound && cell < first_branch(tables); cell++) {
        sound = leads_on(cells, cells[cell], first_branch(tables) - 1u);
    }
    for (uint32_t cell = first_branch(tables); sound && cell < end; cell++) {
        sound = !(cells[cell] & DVX_CELL_BEGINS) || branch_is_sound(tables, cells, cell);
    }
    return sound;
}

static dvx_status suits(const dvx_tables *tables, const uint32_t *cells)
{
    if (cells[DVX_LIST_PHONE_SET] != phone_set_checksum(tables)) {
        return DVX_WRONG_MODEL;
    }
    return cells[DVX_LIST_CELLS] <= 1u << dvx_cell_bits(tables) ? DVX_OK : DVX_FULL;
}

dvx_status dvx_open_list(const dvx_list **list, const dvx_tables *tables, const void *data, size_t size)
{
    if (list != NULL) {
        *list = NULL;
    }
    if (!list || !tables || !tables->contact_labels_count || !data || (uintptr_t)data % 4u) {
        return DVX_BAD_ARGUMENT;
    }
    const uint32_t *const cells = data;
    dvx_status status = dvx_check_header(cells, size, MAGIC, VERSION, DVX_LIST_ROOTS);
    status = status == DVX_OK ? suits(tables, cells) : status;
    if (status != DVX_OK) {
        return status;
    }
    if (!list_is_sound(tables, cells)) {
        return DVX_DAMAGED;
    }
    *list = data;
    return DVX_OK;
}

size_t dvx_find_reserved_slot(const dvx_tables *tables, int32_t id)
{
    if (tables->contact_labels_count && !tables->list_slots_count) {
        return 0;
    }
    for (size_t slot = 0; tables->contact_labels_count && slot < tables->list_slots_count; slot++) {
        if (dvx_id(dvx_string(tables, tables->list_slots[slot])) == id) {
            return slot;
        }
    }
    return DVX_MOST_LISTS;
}

dvx_status dvx_attach_list(dvx_tables *tables, size_t slot, const dvx_list *list)
{
    const dvx_status status = list ? suits(tables, cells_of(list)) : DVX_OK;
    if (status == DVX_OK) {
        tables->lists[slot] = cells_of(list);
        tables->cell_bits = dvx_cell_bits(tables);
    }
    return status;
}
