/* All that C needs in place of a C library. */
#include <stddef.h>

#include "board.h"

/* From the linker script. */
extern unsigned char data_image[], data_start[], data_end[], bss_start[], bss_end[];

/* Blocks that the compiler moves with its widest instructions. */
typedef struct __attribute__((may_alias)) {
    uint32_t words[8];
} block;
typedef uint16_t __attribute__((may_alias)) half_word;

int main(void);
void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memset(void *to, int value, size_t size);

void *memcpy(void *restrict to, const void *restrict from, size_t size)
{
    unsigned char *out = to;
    const unsigned char *in = from;
    const uintptr_t addresses = (uintptr_t)to | (uintptr_t)from;
    if (addresses % 4 == 0) {
        for (const unsigned char *const end = in + size / sizeof(block) * sizeof(block); in != end;) {
            *(block *)(void *)out = *(const block *)(const void *)in;
            out += sizeof(block), in += sizeof(block);
        }
        size %= sizeof(block);
    }
    if (addresses % 2 == 0)
        for (; size >= 2; size -= 2, out += 2, in += 2)
            *(half_word *)(void *)out = *(const half_word *)(const void *)in;
    while (size--)
        *out++ = *in++;
    return to;
}

void *memset(void *to, int value, size_t size)
{
    unsigned char *out = to;
    if (!value && (uintptr_t)to % 4 == 0)
        for (; size >= sizeof(block); size -= sizeof(block), out += sizeof(block))
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++)
                ((block *)(void *)out)->words[i] = 0;
    while (size--)
        *out++ = (unsigned char)value;
    return to;
}

void board_run(void)
{
    memcpy(data_start, data_image, (size_t)(data_end - data_start));
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    board_exit(main());
}

void board_fault(void)
{
    board_fault_at(0);
}

/* For an application that enables none. */
void board_interrupt(void) __attribute__((weak, alias("board_fault")));
