/* Any bundle that the loader accepts must be safe to read, to make lists with, and to decode with. */
#include "exercise.h"

static void exercise_grammar(const dvx_bundle *bundle, size_t number)
{
    static const dvx_list_entry entries[] = {{.name = "Dr. Zoe\314\210 O'Neil & Wu"}, {.name = "BBC 101.1 1984"}};
    static unsigned char room[16384];
    const dvx_list *list;
    char last;
    discard(&last, bundle->grammar_names[number], strlen(bundle->grammar_names[number]));
    dvx_make_list(&list, room, sizeof room, bundle->grammars[number], bundle->spellers, entries, 2, NULL);
    exercise(bundle->grammars[number], NULL, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    unsigned char memory[DVX_BUNDLE_MEMORY(2)];
    const dvx_bundle *bundle;
    uint8_t *copy = with_right_crc(data, size);
    char last;
    if (dvx_open_bundle(&bundle, memory, sizeof memory, copy, size) == DVX_OK) {
        discard(&last, bundle->label, strlen(bundle->label));
        discard(&last, bundle->metadata, strlen(bundle->metadata));
        for (size_t number = 0; number < bundle->grammar_count; number++)
            exercise_grammar(bundle, number);
    }
    free(copy);
    return 0;
}
