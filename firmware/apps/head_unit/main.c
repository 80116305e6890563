/* The UART's interrupt fills a ring, and the head unit empties it. Its answers wait in the outbox, and go out whenever
 * the UART has room. With both empty, the core sleeps. */
#include "board.h"
#include "outbox.h"
#include "uart.h"
#include "unit.h"

#ifdef __aarch64__
#define INTERRUPTS_OFF "msr daifset, #2"
#define INTERRUPTS_ON "msr daifclr, #2"
#else
#define INTERRUPTS_OFF "cpsid i"
#define INTERRUPTS_ON "cpsie i"
#endif

static volatile uint8_t ring[UNIT_RING_BYTES];
static volatile uint32_t written, taken, dropped; /* each has one writer */

IN_INTERRUPT void uart_dropped(void)
{
    dropped = dropped + 1;
}

IN_INTERRUPT void uart_received(uint8_t byte)
{
    if (written - taken == UNIT_RING_BYTES) {
        uart_dropped();
        return;
    }
    ring[written % UNIT_RING_BYTES] = byte;
    written = written + 1;
}

void board_fault_at(uintptr_t address)
{
    unit_report_crash(BOARD_FAULT_STATUS, (uint32_t)address);
    outbox_send_all();
    board_exit(BOARD_FAULT_STATUS);
}

void board_exit(int status)
{
    (void)status;
    for (;;)
        __asm__ volatile("wfi");
}

int main(void)
{
    uart_open();
    unit_start();
    for (uint32_t reported = 0;;) {
        __asm__ volatile(INTERRUPTS_OFF ::: "memory"); /* or a byte could come between the test and the sleep */
        if (taken == written && !outbox_unsent)
            __asm__ volatile("wfi");
        __asm__ volatile(INTERRUPTS_ON ::: "memory");
        for (const uint32_t end = written; taken != end; taken = taken + 1) {
            unit_take(ring[taken % UNIT_RING_BYTES]);
            if (outbox_unsent)
                outbox_send_what_fits();
        }
        outbox_send_what_fits();
        const uint32_t lost = dropped - reported;
        if (lost)
            unit_report(UNIT_OVERRUN, lost);
        reported += lost;
    }
}
