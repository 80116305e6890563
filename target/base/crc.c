#include "check.h"

uint32_t dvx_crc32(const void *data, size_t size)
{
    uint32_t table[16], crc = 0xFFFFFFFFu;
    for (uint32_t nibble = 0; nibble < 16u; nibble++) {
        table[nibble] = nibble;
        for (int bit = 0; bit < 4; bit++) {
            table[nibble] = table[nibble] >> 1 ^ (table[nibble] & 1u ? 0xEDB88320u : 0);
        }
    }
    for (const unsigned char *byte = data; size--; byte++) {
        crc ^= *byte;
        crc = crc >> 4 ^ table[crc & 15u];
        crc = crc >> 4 ^ table[crc & 15u];
    }
    return ~crc;
}

dvx_status dvx_check_header(const uint32_t *words, size_t size, uint32_t magic, uint32_t newest, size_t least_words)
{
    if (size < 4u * least_words || words[DVX_AT_MAGIC] != magic) {
        return DVX_DAMAGED;
    }
    const dvx_status status = dvx_check_version(words[DVX_AT_VERSION], newest);
    if (status != DVX_OK) {
        return status;
    }
    const uint32_t bytes = words[DVX_AT_SIZE];
    const bool is_intact = bytes <= size && bytes >= 4u * least_words &&
                           dvx_crc32(words + DVX_AT_SIZE, bytes - 4u * DVX_AT_SIZE) == words[DVX_AT_CRC];
    return is_intact ? DVX_OK : DVX_DAMAGED;
}
