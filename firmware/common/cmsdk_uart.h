/* Arm's CMSDK UART behind an NVIC. A board's uart.c defines UART, UART_INTERRUPT and UART_CLOCK_HZ. */
#include "uart.h"

#define NVIC_ENABLE 0xE000E100u

enum { DATA = 0x00, STATE = 0x04, CONTROL = 0x08, INTERRUPTS = 0x0C, DIVISOR = 0x10 };
enum { SENDER_FULL = 1 << 0, RECEIVED = 1 << 1, OVERRUN = 1 << 3 };

void uart_open(void)
{
    AT(UART + DIVISOR) = (UART_CLOCK_HZ + BAUD / 2) / BAUD;
    AT(UART + CONTROL) = 0x0B; /* send, receive, interrupt on receiving */
    (void)AT(UART + DATA);     /* drops a stale byte; QEMU also waits for this */
    AT(NVIC_ENABLE + UART_INTERRUPT / 32 * 4) = 1u << UART_INTERRUPT % 32;
}

bool uart_has_room(void)
{
    return !(AT(UART + STATE) & SENDER_FULL);
}

void uart_send(uint8_t byte)
{
    while (!uart_has_room())
        continue;
    AT(UART + DATA) = byte;
}

IN_INTERRUPT void board_interrupt(void)
{
    AT(UART + INTERRUPTS) = RECEIVED;
    if (AT(UART + STATE) & OVERRUN) {
        AT(UART + STATE) = OVERRUN;
        uart_dropped();
    }
    if (AT(UART + STATE) & RECEIVED)
        uart_received((uint8_t)AT(UART + DATA));
}
