/* Wraps a board's own uart.c, which is now driver.inc. The main loop is held at the end of the unit's greeting until
 * the interrupt has received HELD_BYTES, so the ring overflows by the same number of bytes at any speed of the host. */
#define uart_send driver_send
#define uart_received count_received
#include "driver.inc"
#undef uart_send
#undef uart_received

void uart_send(uint8_t byte);
void uart_received(uint8_t byte);

static volatile uint32_t received;

IN_INTERRUPT void count_received(uint8_t byte)
{
    uart_received(byte);
    received = received + 1;
}

void uart_send(uint8_t byte)
{
    static uint32_t delimiters; /* one stands before each message, and one after */
    driver_send(byte);
    if (byte == 0xC0 && ++delimiters == 2)
        while (received < HELD_BYTES)
            continue;
}
