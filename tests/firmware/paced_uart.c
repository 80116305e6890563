/* In place of the Cortex-M7 board's uart.c: a line that keeps its true pace by the board's timer, which QEMU's -icount
 * ties to the instructions. It plays input.bin at BYTES_PER_SECOND, and sends at the baud rate. */
#include "uart.h"

#define TIMER 0x40000000u
#define UART 0x40004000u
#define TURNS 500 /* a second; each moves as many bytes as a deep FIFO would */

__asm__(".section .rodata.played\nplayed: .incbin \"input.bin\"\nplayed_end:\n.text");
extern const uint8_t played[], played_end[];
static const uint8_t *next = played;
static uint32_t credit;
static volatile uint32_t room;

void uart_open(void)
{
    AT(UART + 0x10) = 16;
    AT(UART + 0x08) = 1;
    AT(TIMER + 0x08) = TICKS_PER_TURN - 1;
    AT(TIMER) = 9;             /* on, with its interrupt */
    AT(0xE000E100u) = 1u << 8; /* which is number 8 */
}

bool uart_has_room(void)
{
    return room > 0;
}

void uart_send(uint8_t byte)
{
    while (!room)
        continue;
    room = room - 1;
    AT(UART) = byte;
}

IN_INTERRUPT void board_interrupt(void)
{
    AT(TIMER + 0x0C) = 1;
    room = BAUD / 10 / TURNS;
    for (credit += BYTES_PER_SECOND; credit >= TURNS; credit -= TURNS)
        if (next < played_end)
            uart_received(*next++);
}
