/* Table images: opening one in place, and showing tables to a tracer. docs/formats.md describes the format. */
#include "check.h"

#define MAGIC 0x54585644u /* "DVXT", as a little-endian processor reads it */
#define VERSION 3

enum { AT_MAGIC, AT_VERSION, AT_CRC, AT_SIZE, AT_SCALARS, AT_ARRAYS, HEADER_WORDS };

typedef char dvx_image_memory_suffices[sizeof(dvx_tables) + DVX_ALIGNMENT <= DVX_IMAGE_MEMORY ? 1 : -1];

typedef struct {
    const unsigned char *bytes;
    uint32_t size;
    const uint32_t *next; /* in the directory */
    uint32_t left;        /* fields; those that an older image lacks are zero or empty */
    bool sound;
} directory;

static int32_t next_scalar(directory *image)
{
    if (!image->left)
        return 0;
    image->left--;
    return *(const int32_t *)image->next++;
}

static const void *next_array(directory *image, uint32_t width, size_t *count)
{
    *count = 0;
    if (!image->left)
        return NULL;
    const uint32_t offset = image->next[0], length = image->next[1];
    image->left--;
    image->next += 2;
    image->sound = image->sound && offset % 4 == 0 && offset <= image->size && length <= (image->size - offset) / width;
    *count = length;
    return image->sound ? image->bytes + offset : NULL;
}

dvx_status dvx_open_image(const dvx_tables **tables, void *memory, const void *image, size_t size)
{
    if (tables)
        *tables = NULL;
    if (!tables || !memory || !image || (uintptr_t)image % 4)
        return DVX_BAD_ARGUMENT;
    const uint32_t *header = image;
    if (size < 4 * HEADER_WORDS || header[AT_MAGIC] != MAGIC)
        return DVX_DAMAGED;
    const dvx_status status = dvx_check_version(header[AT_VERSION], VERSION);
    if (status != DVX_OK)
        return status;
    const uint64_t words = HEADER_WORDS + (uint64_t)header[AT_SCALARS] + 2 * (uint64_t)header[AT_ARRAYS];
    if (header[AT_SIZE] > size || 4 * words > header[AT_SIZE] ||
        dvx_crc32(header + AT_SIZE, header[AT_SIZE] - 4 * AT_SIZE) != header[AT_CRC])
        return DVX_DAMAGED;

    dvx_tables *opened = (void *)dvx_align(memory);
    directory fields = {
        .bytes = image,
        .size = header[AT_SIZE],
        .next = header + HEADER_WORDS,
        .left = header[AT_SCALARS],
        .sound = true,
    };
#define X(name, low, high) opened->name = next_scalar(&fields);
    DVX_SCALARS(X)
#undef X
    fields.next += fields.left;
    fields.left = header[AT_ARRAYS];
#define X(name, type, width, low, high) opened->name = next_array(&fields, sizeof(type), &opened->name##_count);
    DVX_ARRAYS(X)
#undef X
    if (!fields.sound || !dvx_tables_are_sound(opened))
        return DVX_DAMAGED;
    *tables = opened;
    return DVX_OK;
}

void dvx_trace_tables(const dvx_tables *tables, dvx_tracer *trace, void *user)
{
    if (!tables || !trace)
        return;
#define X(name, low, high) tables->name,
    const int32_t scalars[] = {DVX_SCALARS(X)};
#undef X
    trace(user, DVX_STAGE_TABLES, scalars, sizeof scalars / sizeof *scalars, -4);
#define X(name, type, width, low, high) trace(user, DVX_STAGE_TABLES, tables->name, tables->name##_count, width);
    DVX_ARRAYS(X)
#undef X
}
