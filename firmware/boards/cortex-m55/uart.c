/* The board's first UART. */
#define UART 0x49303000u
#define UART_INTERRUPT 33
#define UART_CLOCK_HZ 25000000

#include "cmsdk_uart.h"
