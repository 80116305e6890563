/* Arm's PL011 UART behind a GIC. A board's uart.c defines UART, UART_INTERRUPT, UART_CLOCK_HZ and what gic.h needs. */
#include "gic.h"

enum { DATA = 0x00, FLAGS = 0x18, WHOLE_DIVISOR = 0x24, FRACTION = 0x28, LINE = 0x2C, CONTROL = 0x30, MASK = 0x38 };
enum { NOTHING_RECEIVED = 1 << 4, SENDER_FULL = 1 << 5, OVERRUN = 1 << 11 };

void uart_open(void)
{
    const uint32_t divisor_q6 = (4u * UART_CLOCK_HZ + BAUD / 2) / BAUD;
    AT(UART + WHOLE_DIVISOR) = divisor_q6 >> 6;
    AT(UART + FRACTION) = divisor_q6 & 63;
    AT(UART + LINE) = 0x70;     /* 8 bits, FIFOs on */
    AT(UART + MASK) = 0x50;     /* on bytes, and on a lull after them */
    AT(UART + CONTROL) = 0x301; /* send, receive, on */
    gic_open(UART_INTERRUPT);
}

bool uart_has_room(void)
{
    return !(AT(UART + FLAGS) & SENDER_FULL);
}

void uart_send(uint8_t byte)
{
    while (!uart_has_room())
        continue;
    AT(UART + DATA) = byte;
}

IN_INTERRUPT void board_interrupt(void)
{
    const uint32_t interrupt = gic_acknowledge();
    while (!(AT(UART + FLAGS) & NOTHING_RECEIVED)) {
        const uint32_t data = AT(UART + DATA);
        if (data & OVERRUN)
            uart_dropped();
        uart_received((uint8_t)data);
    }
    gic_end(interrupt);
}
