/* Messages over a stream of bytes: a type, a number, the contents and a CRC-16, framed by SLIP. */
#ifndef LINK_H
#define LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINK_CONTENT_BYTES 2400 /* the most that is received; what is sent has no limit */

typedef struct {
    int16_t room[(2 + LINK_CONTENT_BYTES + 2) / 2]; /* so that samples in the contents are aligned */
    size_t filled;
    bool escaped, broken;
} link_receiver;

typedef struct {
    uint8_t type, number;
    uint16_t crc;
    uint8_t *contents; /* they last, and may be overwritten, until the next byte is taken */
    size_t size;
} link_message;

typedef enum { LINK_NOTHING, LINK_MESSAGE, LINK_DAMAGE } link_event;

/* A receiver starts as zeros. After damage, it is in step again from the next message. */
link_event link_take(link_receiver *receiver, uint8_t byte, link_message *message);

typedef struct {
    uint8_t number;
    uint16_t crc;
} link_sender;

/* A message is sent through the outbox. */
void link_begin(link_sender *sender, uint8_t type);
void link_add(link_sender *sender, const void *data, size_t size);
void link_end(link_sender *sender);
void link_send(link_sender *sender, uint8_t type, const void *contents, size_t size);

#endif
