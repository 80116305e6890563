/* Any bytes as names and values, by spelling, in any room: the list must be sound, and its strings UTF-8. */
#include "dashvox_tables.h"
#include "decoder/list_graph.h"
#include "exercise.h"

#include <locale.h>

#define MOST_ENTRIES 32

static void check_list(const dvx_list *list)
{
    const char *const start = (const char *)list, *const end = start + dvx_list_bytes(list);
    const dvx_list *opened;
    if (dvx_open_list(&opened, &dashvox_tables, list, dvx_list_bytes(list)) != DVX_OK || !setlocale(LC_CTYPE, "C.UTF-8"))
        abort();
    for (const char *text = start + 4 * ((const uint32_t *)list)[DVX_LIST_CELLS]; text < end; text += strlen(text) + 1)
        if (mbstowcs(NULL, text, 0) == (size_t)-1)
            abort();
}

/* Two bytes give the room. Names and values follow in turn, each ended by 0. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dvx_list_entry entries[MOST_ENTRIES];
    const dvx_list *list;
    size_t count = 0, good = 0, taken;
    if (size < 2)
        return 0;
    const size_t bytes = data[0] + 256u * data[1];
    char *const texts = memcpy(calloc(size, 1), data + 2, size - 2), *const room = malloc(bytes + 1);
    for (const char *name = texts; name < texts + size - 2 && count < MOST_ENTRIES; count++) {
        const char *const value = name + strlen(name) + 1;
        entries[count] = (dvx_list_entry){name, NULL, *value ? value : NULL, NULL, (uint16_t)(name[0] * name[1])};
        good += good == count && dvx_check_list_entry(&dashvox_tables, dashvox_all_spellers, &entries[count]) == DVX_OK;
        name = value + strlen(value) + 1;
    }
    const dvx_status status =
        dvx_make_list(&list, room + 1, bytes, &dashvox_tables, dashvox_all_spellers, entries, count, &taken);
    const bool is_full = status == DVX_FULL || status == DVX_NO_ROOM;
    if (is_full ? taken > good : taken != good || (status == DVX_OK) != (good == count))
        abort();
    if (is_full && bytes >= dvx_list_size(&dashvox_tables, dashvox_all_spellers, entries, good))
        abort();
    if (list)
        check_list(list);
    free(room);
    free(texts);
    return 0;
}
