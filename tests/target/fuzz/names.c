/* Any bytes as names and values, by spelling, in any room: the tables must be sound, and their strings UTF-8. */
#include "dashvox_tables.h"
#include "exercise.h"

#include <locale.h>

#define MOST_ENTRIES 32

static void check_strings(const dvx_tables *tables)
{
    const char *const strings = (const char *)tables->strings;
    if (!setlocale(LC_CTYPE, "C.UTF-8"))
        abort();
    for (const char *text = strings; text < strings + tables->strings_count; text += strlen(text) + 1)
        if (mbstowcs(NULL, text, 0) == (size_t)-1)
            abort();
}

/* Two bytes give the room. Names and values follow in turn, each ended by 0. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dvx_entry entries[MOST_ENTRIES];
    const dvx_tables *tables;
    size_t count = 0, good = 0, taken;
    if (size < 2)
        return 0;
    const size_t bytes = data[0] + 256u * data[1];
    char *const texts = memcpy(calloc(size, 1), data + 2, size - 2), *const room = malloc(bytes + 1);
    for (const char *name = texts; name < texts + size - 2 && count < MOST_ENTRIES; count++) {
        const char *const value = name + strlen(name) + 1;
        const dvx_entry entry = {name, NULL, *value ? value : NULL, (uint16_t)(name[0] * name[1])};
        entries[count] = entry;
        good += good == count && dvx_check_entry(&dashvox_tables, dashvox_spellers[0], &entry) == DVX_OK;
        name = value + strlen(value) + 1;
    }
    const dvx_status status =
        dvx_spell_book(&tables, room + 1, bytes, &dashvox_tables, dashvox_spellers[0], entries, count, &taken);
    const bool is_full = status == DVX_FULL || status == DVX_NO_ROOM;
    if (is_full ? taken > good : taken != good || (status == DVX_OK) != (good == count))
        abort();
    if (!dvx_tables_are_sound(tables))
        abort();
    check_strings(tables);
    free(room);
    free(texts);
    return 0;
}
