/* How to call the decoder. `make example` builds this for the host:
 *
 *     sox command.wav -t raw -r 16000 -c 1 -b 16 -e signed - | ./example
 */
#include <stdio.h>

#include "dashvox_tables.h"

static unsigned char memory[DASHVOX_MEMORY_BYTES];

static void show(const dvx_result *result)
{
    printf("%s: %s\n", result->accepted ? result->intent : "not understood", result->text);
    if (result->reason == DVX_DOUBTFUL_SLOT)
        printf("  which %s?\n", result->doubtful_slot);
    for (size_t i = 0; result->accepted && i < result->slot_count; i++)
        printf("  %s = %s\n", result->slots[i].name, result->slots[i].text);
}

int main(void)
{
    dvx_config config = dvx_default_config();
    dvx_decoder *decoder;
    int16_t samples[160];

    config.mode = DVX_ALWAYS_ON;
    const dvx_status status = dvx_init(&decoder, memory, sizeof memory, &dashvox_tables, &config);
    if (status != DVX_OK) {
        fprintf(stderr, "%s\n", dvx_status_text(status));
        return 1;
    }
    for (size_t count; (count = fread(samples, sizeof *samples, 160, stdin)) > 0;)
        for (size_t done = 0, used; done < count; done += used)
            if (dvx_feed(decoder, samples + done, count - done, &used) == DVX_RESULT)
                show(dvx_get_result(decoder, 0));
    if (dvx_finish(decoder) == DVX_RESULT)
        show(dvx_get_result(decoder, 0));
    return 0;
}
