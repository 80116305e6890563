/* The replay application's two files as standard input and output, so that it runs under the sanitizers. */
#include <stdio.h>

#include "io.h"

size_t io_read(void *buffer, size_t size)
{
    return fread(buffer, 1, size, stdin);
}

void io_write(const void *data, size_t size)
{
    fwrite(data, 1, size, stdout);
}
