/* The board's first UART. */
#define UART 0x09000000u
#define UART_INTERRUPT 33
#define UART_CLOCK_HZ 24000000
#define GIC 0x08000000u
#define GIC_CPU 0x08010000u
#define GIC_REDISTRIBUTOR 0x080A0000u

#include "pl011.h"
