/* Between a board's start-up code and the rest of the firmware. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* The start-up code sets the stack, switches the SIMD unit on, and calls this. */
void board_run(void);

/* The start-up code calls one of these on any exception. The address is the instruction's; 0 stands for none. */
void board_fault_at(uintptr_t address);
void board_fault(void);

#define BOARD_FAULT_STATUS 70

void board_exit(int status);

/* In the start-up code: the semihosting trap. */
uintptr_t board_semihost(uintptr_t operation, const uintptr_t *block);

#endif
