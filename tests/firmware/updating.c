/* As docs/updates.md has it: takes each bundle that is named as an update, and then hears the samples of the first
 * argument with the last grammar of the bundle that runs. */
#include <stdio.h>

#include "dashvox_tables.h"

static uint32_t banks[2][1 << 19];
static unsigned char opened[2][DVX_BUNDLE_MEMORY(2)], memory[1 << 19];
static int16_t samples[1 << 16];

static size_t read_file(const char *path, void *data, size_t room)
{
    FILE *const file = fopen(path, "rb");
    const size_t size = fread(data, 1, room, file);
    fclose(file);
    return size;
}

int main(int count, char **paths)
{
    const dvx_config config = dvx_default_config();
    const size_t length = read_file(paths[1], samples, sizeof samples) / sizeof *samples;
    dvx_decoder *decoder;
    dvx_init(&decoder, memory, sizeof memory, &dashvox_tables, &config);
    for (int i = 2, spare = 0; i < count; i++) {
        const dvx_bundle *bundle;
        read_file(paths[i], banks[spare], sizeof banks[0]);
        dvx_status status = dvx_open_bundle(&bundle, opened[spare], sizeof opened[0], banks[spare], sizeof banks[0]);
        if (status == DVX_OK) {
            status = dvx_init(&decoder, memory, bundle->memory_bytes, bundle->grammars[bundle->grammar_count - 1], &config);
            printf("%s %s ", bundle->label, bundle->grammar_names[bundle->grammar_count - 1]);
            spare = !spare;
        }
        dvx_feed(decoder, samples, length, NULL);
        dvx_finish(decoder);
        printf("%d %s\n", status, dvx_get_result(decoder, 0)->intent);
    }
    return 0;
}
