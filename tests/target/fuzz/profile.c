/* Any profile that the loader accepts must be safe to decode with. */
#include "dashvox_tables.h"
#include "exercise.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    uint8_t *profile = with_right_crc(data, size);
    exercise(&dashvox_tables, profile, size);
    free(profile);
    return 0;
}
