/* What the fuzzers share. */
#include <stdlib.h>
#include <string.h>

#include "decoder/check.h"
#include "decoder/dashvox.h"

static inline void discard(void *user, const char *text, size_t length)
{
    volatile char *last = user;
    while (length--)
        *last = *text++;
}

/* An exact copy, so that a read past its end is caught. Its CRC is put right, or no mutation would get past that. */
static inline uint8_t *with_right_crc(const uint8_t *data, size_t size)
{
    uint8_t *copy = memcpy(malloc(size), data, size);
    uint32_t stated = 0;
    if (size >= 16)
        memcpy(&stated, copy + 12, 4);
    if (stated >= 16 && stated <= size) {
        const uint32_t crc = dvx_crc32(copy + 12, stated - 12);
        memcpy(copy + 8, &crc, 4);
    }
    return copy;
}

/* Decodes a loud quarter of a second, and reads every result. `profile` may be null. */
static inline void exercise(const dvx_tables *tables, const void *profile, size_t profile_size)
{
    dvx_config config = dvx_default_config();
    dvx_decoder *decoder;
    const dvx_result *result;
    int16_t samples[4000];
    char last;
    config.nbest = 2;
    const size_t size = dvx_memory_size(tables, &config);
    void *memory = malloc(size);
    if (dvx_init(&decoder, memory, size, tables, &config) != DVX_OK)
        abort();
    if (!profile || dvx_load_profile(decoder, profile, profile_size) == DVX_OK) {
        for (uint32_t i = 0; i < 4000; i++)
            samples[i] = (int16_t)(i * i * 2654435761u >> (i < 1000 ? 28 : 16));
        dvx_feed(decoder, samples, 4000, NULL);
        dvx_finish(decoder);
        for (size_t rank = 0; (result = dvx_get_result(decoder, rank)) != NULL; rank++)
            dvx_result_json(result, discard, &last);
    }
    free(memory);
}
