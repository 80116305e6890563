/* Any saved list that the loader accepts must be safe to decode with. */
#include "dashvox_tables.h"
#include "decoder/list.h"
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    dvx_tables tables = dashvox_tables;
    const dvx_list *list;
    uint8_t *copy = with_right_crc(data, size);
    if (dvx_open_list(&list, &tables, copy, size) == DVX_OK) {
        if (dvx_attach_list(&tables, 0, list) != DVX_OK)
            abort();
        exercise(&tables, NULL, 0);
    }
    free(copy);
    return 0;
}
