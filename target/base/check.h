/* Checks for data that comes from outside the program. */
#ifndef DVX_CHECK_H
#define DVX_CHECK_H

#include "common.h"

/* The same CRC as zlib's. */
uint32_t dvx_crc32(const void *data, size_t size);

/* Whether no input can make the decoder read outside these tables, or overflow a sum. */
bool dvx_tables_are_sound(const dvx_tables *tables);

#endif
