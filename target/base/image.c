/* Table images: opening one in place, and showing tables to a tracer. docs/formats.md describes the format. */
#include "image.h"

#include "check.h"

#define MAGIC 0x54585644u /* "DVXT", as a little-endian processor reads it */

typedef char dvx_image_memory_suffices[sizeof(dvx_tables) + 64 <= DVX_IMAGE_MEMORY ? 1 : -1];

static uint32_t next_word(dvx_directory *directory)
{
    directory->sound = directory->sound && directory->next < directory->size / 4u;
    directory->next++;
    return directory->sound ? directory->words[directory->next - 1u] : 0u;
}

int32_t dvx_next_scalar(dvx_directory *directory)
{
    return (int32_t)next_word(directory);
}

const void *dvx_next_array(dvx_directory *directory, uint32_t width, size_t *count)
{
    const uint32_t offset = next_word(directory);
    const uint32_t length = next_word(directory);
    directory->sound = directory->sound && offset % 4u == 0u && offset <= directory->size &&
                       length <= (directory->size - offset) / width;
    *count = directory->sound ? length : 0u;
    return directory->sound ? directory->words + offset / 4u : NULL;
}

const char *dvx_next_text(dvx_directory *directory)
{
    size_t count;
    const char *const text = dvx_next_array(directory, 1, &count);
    directory->sound = count && !text[count - 1u];
    return directory->sound ? text : NULL;
}

/* Passes over the fields that a later release has added. */
static void skip_fields(dvx_directory *directory, uint32_t fields, uint32_t words_each)
{
    directory->sound = directory->sound && fields <= directory->size / 4u;
    directory->next += directory->sound ? fields * words_each : 0u;
}

/* Fields that an older image lacks are zero or empty. */
bool dvx_read_tables(dvx_directory *directory, dvx_tables *tables)
{
    uint32_t scalars = next_word(directory);
    uint32_t arrays = next_word(directory);
    dvx_clear(tables, sizeof *tables);
#define X(name, low, high)                         \
    if (scalars) {                                 \
        scalars--;                                 \
        tables->name = dvx_next_scalar(directory); \
    }
    DVX_SCALARS(X)
#undef X
    skip_fields(directory, scalars, 1);
#define X(name, type, width, low, high)                                                \
    if (arrays) {                                                                      \
        arrays--;                                                                      \
        tables->name = dvx_next_array(directory, sizeof(type), &tables->name##_count); \
    }
    DVX_ARRAYS(X)
#undef X
    skip_fields(directory, arrays, 2);
    return directory->sound && dvx_tables_are_sound(tables);
}

dvx_status dvx_open_image(const dvx_tables **tables, void *memory, const void *image, size_t size)
{
    if (tables != NULL) {
        *tables = NULL;
    }
    if (!tables || !memory || !image || (uintptr_t)image % 4u) {
        return DVX_BAD_ARGUMENT;
    }
    const uint32_t *const words = image;
    const dvx_status status = dvx_check_header(words, size, MAGIC, DVX_IMAGE_VERSION, DVX_HEADER_WORDS + 2);
    if (status != DVX_OK) {
        return status;
    }
    dvx_tables *const opened = (void *)dvx_align(memory);
    dvx_directory directory = {.words = words, .size = words[DVX_AT_SIZE], .next = DVX_HEADER_WORDS, .sound = true};
    if (!dvx_read_tables(&directory, opened)) {
        return DVX_DAMAGED;
    }
    *tables = opened;
    return DVX_OK;
}

void dvx_trace_tables(const dvx_tables *tables, dvx_tracer *trace, void *user)
{
    if (!tables || !trace) {
        return;
    }
#define X(name, low, high) tables->name,
    const int32_t scalars[] = {DVX_SCALARS(X)};
#undef X
    trace(user, DVX_STAGE_TABLES, scalars, sizeof scalars / sizeof *scalars, -4);
#define X(name, type, width, low, high) trace(user, DVX_STAGE_TABLES, tables->name, tables->name##_count, width);
    DVX_ARRAYS(X)
#undef X
}
