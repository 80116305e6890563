/* Between a board's start-up code and the rest of the firmware. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* The start-up code sets the stack, switches the SIMD unit on, and calls this. */
void board_run(void);

/* The start-up code calls this on any exception. */
void board_fault(void);

void board_exit(int status);

/* In the start-up code: the semihosting trap. */
uintptr_t board_semihost(uintptr_t operation, const uintptr_t *block);

#endif
