/* The head unit gets the input as it is, and then as whole messages: the parts between the bytes 0xC0, framed anew. */
#include "apps/head_unit/link.h"
#include "apps/head_unit/outbox.h"
#include "apps/head_unit/unit.h"

static uint8_t framed[1 << 16];
static size_t framed_size;
static bool framing;

void outbox_put(uint8_t byte)
{
    if (framing && framed_size < sizeof framed)
        framed[framed_size++] = byte;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    link_sender sender = {0, 0};
    framing = true;
    framed_size = 0;
    for (size_t start = 0, end; start < size; start = end + 1) {
        for (end = start; end < size && data[end] != 0xC0;)
            end++;
        if (end - start >= 4) {
            link_begin(&sender, data[start]);
            link_add(&sender, data + start + 2, end - start - 4);
            link_end(&sender);
        }
    }
    framing = false;
    unit_start();
    for (size_t i = 0; i < size; i++)
        unit_take(data[i]);
    for (size_t i = 0; i < framed_size; i++)
        unit_take(framed[i]);
    return 0;
}
