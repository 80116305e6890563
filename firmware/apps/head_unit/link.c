#include "link.h"

#include "outbox.h"

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD, CRC_START = 0xFFFF };

/* The polynomial 0x1021, a byte at a time. Over a message with its CRC, high byte first, this comes to 0. */
static uint16_t add_to_crc(uint16_t crc, uint8_t byte)
{
    uint32_t top = (uint32_t)(crc >> 8) ^ byte;
    top ^= top >> 4;
    return (uint16_t)((uint32_t)crc << 8 ^ top << 12 ^ top << 5 ^ top);
}

static link_event close_frame(link_receiver *receiver, link_message *message)
{
    uint8_t *bytes = (uint8_t *)receiver->room;
    const size_t size = receiver->filled;
    const bool broken = receiver->broken || receiver->escaped;
    uint16_t crc = CRC_START;
    receiver->filled = 0;
    receiver->escaped = receiver->broken = false;
    for (size_t i = 0; i < size; i++)
        crc = add_to_crc(crc, bytes[i]);
    if (broken || size < 4 || crc)
        return size || broken ? LINK_DAMAGE : LINK_NOTHING;
    message->type = bytes[0];
    message->number = bytes[1];
    message->crc = (uint16_t)(bytes[size - 2] << 8 | bytes[size - 1]);
    message->contents = bytes + 2;
    message->size = size - 4;
    return LINK_MESSAGE;
}

link_event link_take(link_receiver *receiver, uint8_t byte, link_message *message)
{
    if (byte == END)
        return close_frame(receiver, message);
    if (receiver->escaped) {
        receiver->escaped = false;
        receiver->broken |= byte != ESCAPED_END && byte != ESCAPED_ESCAPE;
        byte = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte == ESCAPE) {
        receiver->escaped = true;
        return LINK_NOTHING;
    }
    if (receiver->filled < sizeof receiver->room)
        ((uint8_t *)receiver->room)[receiver->filled++] = byte;
    else
        receiver->broken = true;
    return LINK_NOTHING;
}

void link_begin(link_sender *sender, uint8_t type)
{
    const uint8_t head[] = {type, sender->number++};
    sender->crc = CRC_START;
    outbox_put(END);
    link_add(sender, head, sizeof head);
}

void link_add(link_sender *sender, const void *data, size_t size)
{
    for (const uint8_t *byte = data; size--; byte++) {
        sender->crc = add_to_crc(sender->crc, *byte);
        if (*byte == END || *byte == ESCAPE)
            outbox_put(ESCAPE);
        outbox_put(*byte == END ? ESCAPED_END : *byte == ESCAPE ? ESCAPED_ESCAPE : *byte);
    }
}

void link_end(link_sender *sender)
{
    const uint8_t tail[] = {(uint8_t)(sender->crc >> 8), (uint8_t)sender->crc};
    link_add(sender, tail, sizeof tail);
    outbox_put(END);
}

void link_send(link_sender *sender, uint8_t type, const void *contents, size_t size)
{
    link_begin(sender, type);
    link_add(sender, contents, size);
    link_end(sender);
}
