/* The bytes that wait for the UART, so that the head unit can go on decoding while an answer is sent. */
#ifndef OUTBOX_H
#define OUTBOX_H

#include <stddef.h>
#include <stdint.h>

/* How many bytes are waiting. Only outbox.c changes it. */
extern size_t outbox_unsent;

/* Queues a byte. If the outbox is full, it first waits until the UART has taken one. */
void outbox_put(uint8_t byte);
void outbox_send_what_fits(void);
void outbox_send_all(void);

#endif
