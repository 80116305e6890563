/* Between a board's uart.c and the head-unit application. */
#ifndef UART_H
#define UART_H

#include <stdbool.h>
#include <stdint.h>

#ifndef BAUD
#define BAUD 460800
#endif
#define AT(address) (*(volatile uint32_t *)(uintptr_t)(address))

/* For what runs in an interrupt, whose entry code saves no SIMD register. */
#ifndef __clang__
#define IN_INTERRUPT __attribute__((target("general-regs-only")))
#elif defined(__ARM_NEON)
#define IN_INTERRUPT __attribute__((target("no-neon")))
#else
#define IN_INTERRUPT /* a Cortex-M saves them itself */
#endif

/* Sets 8 data bits and no parity, and enables the receive interrupt. */
void uart_open(void);

/* Waits for room. */
void uart_send(uint8_t byte);

/* Whether uart_send would not wait. A board may leave this out; the head unit then waits while it sends. */
bool uart_has_room(void);

/* The start-up code calls this on any interrupt. */
void board_interrupt(void);

/* In the application. The interrupt passes on each byte, and says when the UART itself had to drop one. */
void uart_received(uint8_t byte);
void uart_dropped(void);

#endif
