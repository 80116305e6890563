/* Opens a bundle in place. docs/formats.md describes the format. */
#include "check.h"
#include "speller.h"

#define MAGIC 0x42585644u /* "DVXB" */
#define VERSION 1
#define MOST_GRAMMARS 64

enum { AT_TABLES_VERSION = DVX_HEADER_WORDS, AT_MEMORY_BYTES, AT_GRAMMARS, AT_SPELLERS, HEADER_WORDS };

/* What every bundle needs, apart from its grammars. */
typedef struct {
    dvx_bundle bundle;
    const dvx_speller *list[DVX_MOST_LIST_LANGUAGES + 1];
    dvx_speller spellers[DVX_MOST_LIST_LANGUAGES];
} fixed_part;

typedef char dvx_bundle_memory_suffices[sizeof(fixed_part) + 64 <= DVX_IMAGE_MEMORY ? 1 : -1];

static const dvx_bundle *read_bundle(dvx_arena *arena, const uint32_t *words)
{
    const size_t count = words[AT_GRAMMARS];
    fixed_part *const fixed = dvx_take(arena, 1, sizeof *fixed);
    dvx_tables *const tables = dvx_take(arena, count, sizeof *tables);
    const dvx_tables **const grammars = dvx_take(arena, count, sizeof *grammars);
    const char **const names = dvx_take(arena, count, sizeof *names);
    dvx_directory directory = {.words = words, .size = words[DVX_AT_SIZE], .next = HEADER_WORDS, .sound = true};
    fixed->bundle = (dvx_bundle){
        .memory_bytes = words[AT_MEMORY_BYTES],
        .grammar_count = count,
        .grammars = grammars,
        .grammar_names = names,
        .spellers = fixed->list,
    };
    fixed->bundle.label = dvx_next_text(&directory);
    fixed->bundle.metadata = dvx_next_text(&directory);
    for (size_t number = 0; number < count; number++) {
        names[number] = dvx_next_text(&directory);
        grammars[number] = &tables[number];
        if (!dvx_read_tables(&directory, &tables[number])) {
            return NULL;
        }
    }
    for (size_t number = 0; number < words[AT_SPELLERS]; number++) {
        fixed->list[number] = &fixed->spellers[number];
        if (!dvx_read_speller(&directory, &fixed->spellers[number])) {
            return NULL;
        }
    }
    fixed->list[words[AT_SPELLERS]] = NULL;
    return &fixed->bundle;
}

dvx_status dvx_open_bundle(const dvx_bundle **bundle, void *memory, size_t memory_size, const void *data, size_t size)
{
    if (bundle != NULL) {
        *bundle = NULL;
    }
    if (!bundle || !memory || !data || (uintptr_t)data % 4u) {
        return DVX_BAD_ARGUMENT;
    }
    const uint32_t *const words = data;
    dvx_status status = dvx_check_header(words, size, MAGIC, VERSION, HEADER_WORDS);
    status = status == DVX_OK ? dvx_check_version(words[AT_TABLES_VERSION], DVX_IMAGE_VERSION) : status;
    if (status != DVX_OK) {
        return status;
    }
    if (!words[AT_GRAMMARS] || words[AT_GRAMMARS] > MOST_GRAMMARS || words[AT_SPELLERS] > DVX_MOST_LIST_LANGUAGES) {
        return DVX_DAMAGED;
    }
    if (memory_size < DVX_BUNDLE_MEMORY(words[AT_GRAMMARS])) {
        return DVX_NO_ROOM;
    }
    dvx_arena arena = {.base = dvx_align(memory)};
    *bundle = read_bundle(&arena, words);
    return *bundle ? DVX_OK : DVX_DAMAGED;
}
