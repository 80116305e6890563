/* The board's first UART. */
#define UART 0x40004000u
#define UART_INTERRUPT 0
#define UART_CLOCK_HZ 25000000

#include "cmsdk_uart.h"
