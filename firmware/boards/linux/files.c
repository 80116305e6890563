/* The replay application's two files, in the working folder. */
#include <stdio.h>
#include <stdlib.h>

#include "io.h"

static void fail(const char *name)
{
    perror(name);
    exit(EXIT_FAILURE);
}

size_t io_read(void *buffer, size_t size)
{
    static FILE *file;
    if (!file && !(file = fopen("input.bin", "rb")))
        fail("input.bin");
    const size_t count = fread(buffer, 1, size, file);
    if (ferror(file))
        fail("input.bin");
    return count;
}

void io_write(const void *data, size_t size)
{
    static FILE *file;
    if ((!file && !(file = fopen("output.bin", "wb"))) || fwrite(data, 1, size, file) != size || fflush(file))
        fail("output.bin");
}
