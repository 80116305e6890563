#include "outbox.h"

#include "dashvox_tables.h"
#include "uart.h"

/* The unit waits only for an answer that is longer than this. The first result may be, but the receive ring covers that
 * wait. */
static uint8_t outbox[256 + 2048 * (DASHVOX_NBEST - 1)];
static size_t oldest;
size_t outbox_unsent;

/* The default for a board that does not define it. */
__attribute__((weak)) bool uart_has_room(void)
{
    return true;
}

static void send_oldest(void)
{
    uart_send(outbox[oldest]);
    oldest = (oldest + 1) % sizeof outbox;
    outbox_unsent--;
}

void outbox_send_what_fits(void)
{
    while (outbox_unsent && uart_has_room())
        send_oldest();
}

void outbox_put(uint8_t byte)
{
    if (outbox_unsent == sizeof outbox)
        send_oldest();
    outbox[(oldest + outbox_unsent++) % sizeof outbox] = byte;
}

void outbox_send_all(void)
{
    while (outbox_unsent)
        send_oldest();
}
