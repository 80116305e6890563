/* Checks for data that comes from outside the program. */
#ifndef DVX_CHECK_H
#define DVX_CHECK_H

#include "common.h"

/* The same CRC as zlib's. */
uint32_t dvx_crc32(const void *data, size_t size);

/* Checks a stored format's version, which no checksum covers. Versions run from 1 to 255, so any other is damage, such
 * as flash that is still erased. */
static inline dvx_status dvx_check_version(uint32_t version, uint32_t newest)
{
    return version < 1u || version > 255u ? DVX_DAMAGED : version > newest ? DVX_TOO_NEW : DVX_OK;
}

/* Table images, bundles and lists begin with these words. The CRC is of all that follows it. */
enum { DVX_AT_MAGIC, DVX_AT_VERSION, DVX_AT_CRC, DVX_AT_SIZE, DVX_HEADER_WORDS };

/* Checks them, and that the data has at least `least_words`. `size` is how many bytes may be read. */
dvx_status dvx_check_header(const uint32_t *words, size_t size, uint32_t magic, uint32_t newest, size_t least_words);

/* Whether no input can make the decoder read outside these tables, or overflow a sum. */
bool dvx_tables_are_sound(const dvx_tables *tables);

#endif
