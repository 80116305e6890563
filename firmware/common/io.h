/* The two files that the replay application works on. semihosting.c reaches them through the debugger or QEMU. */
#ifndef IO_H
#define IO_H

#include <stddef.h>

/* Reads from input.bin, and returns less than `size` only at its end. */
size_t io_read(void *buffer, size_t size);

/* Appends to output.bin. */
void io_write(const void *data, size_t size);

#endif
