/* Files and the exit status, through Arm semihosting. */
#include <stdint.h>

#include "board.h"
#include "io.h"

enum { SYS_OPEN = 0x01, SYS_WRITE = 0x05, SYS_READ = 0x06, SYS_EXIT_EXTENDED = 0x20 };
enum { READ_BINARY = 1, WRITE_BINARY = 5, APPLICATION_EXIT = 0x20026, IO_FAILED = 74 };

void board_exit(int status)
{
    const uintptr_t block[] = {APPLICATION_EXIT, (uintptr_t)status};
    for (;;)
        board_semihost(SYS_EXIT_EXTENDED, block);
}

/* Returns the bytes that were not transferred. A `*handle` of 0 means that the file is not open yet. */
static size_t transfer(uintptr_t operation, uintptr_t *handle, const char *name, size_t name_length, const void *data,
                       size_t size)
{
    if (!*handle) {
        const uintptr_t request[] = {(uintptr_t)name, operation == SYS_READ ? READ_BINARY : WRITE_BINARY, name_length};
        *handle = board_semihost(SYS_OPEN, request);
    }
    if (*handle == UINTPTR_MAX)
        board_exit(IO_FAILED);
    const uintptr_t block[] = {*handle, (uintptr_t)data, size};
    return board_semihost(operation, block);
}

size_t io_read(void *buffer, size_t size)
{
    static const char name[] = "input.bin";
    static uintptr_t handle;
    return size - transfer(SYS_READ, &handle, name, sizeof name - 1, buffer, size);
}

void io_write(const void *data, size_t size)
{
    static const char name[] = "output.bin";
    static uintptr_t handle;
    if (transfer(SYS_WRITE, &handle, name, sizeof name - 1, data, size))
        board_exit(IO_FAILED);
}

/* The output's last four bytes then say where. */
void board_fault_at(uintptr_t address)
{
    const uint32_t place = (uint32_t)address;
    io_write(&place, sizeof place);
    board_exit(BOARD_FAULT_STATUS);
}
