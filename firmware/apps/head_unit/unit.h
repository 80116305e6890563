/* The head unit: it takes the bytes of commands, and sends its answers with outbox_put. The manual has the protocol. */
#ifndef UNIT_H
#define UNIT_H

#include <stdint.h>

#ifndef UNIT_RING_BYTES
#define UNIT_RING_BYTES 8192 /* a quarter of a second of audio; a power of two */
#endif

typedef enum { UNIT_DAMAGED = 1, UNIT_LOST = 2, UNIT_OVERRUN = 3, UNIT_CRASHED = 4 } unit_fault;

/* Push-to-talk with the first grammar, no profile and no contacts. */
void unit_start(void);
void unit_take(uint8_t byte);
void unit_report(unit_fault fault, uint32_t count);
void unit_report_crash(uint32_t status, uint32_t address);

#endif
