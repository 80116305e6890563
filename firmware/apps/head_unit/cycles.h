/* The processor's cycle counter. Nothing touches it until cycles_start has been called. */
#ifndef CYCLES_H
#define CYCLES_H

#include <stdint.h>

void cycles_start(void);

/* It wraps around, and stands still on a core that has no counter. */
uint32_t cycles_now(void);

#endif
