/* The board's first UART. */
#define UART 0x50200000u
#define UART_INTERRUPT 32
#define UART_CLOCK_HZ 20000000

#include "cmsdk_uart.h"
