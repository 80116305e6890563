/* The board's first UART. */
#define UART 0x10009000u
#define UART_INTERRUPT 37
#define UART_CLOCK_HZ 24000000
#define GIC 0x1E001000u
#define GIC_CPU 0x1E000100u

#include "pl011.h"
