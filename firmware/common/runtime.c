/* All that C needs in place of a C library. */
#include <stdbool.h>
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

/* The compiler adds calls to these after link-time optimisation has dropped what seemed unused. */
#define KEPT __attribute__((used))
KEPT void *memcpy(void *restrict to, const void *restrict from, size_t size);
KEPT void *memmove(void *to, const void *from, size_t size);
KEPT void *memset(void *to, int value, size_t size);

void *memcpy(void *restrict to, const void *restrict from, size_t size)
{
    unsigned char *out = to;
    const unsigned char *in = from;
    const uintptr_t addresses = (uintptr_t)to | (uintptr_t)from;
    if (addresses % 4 == 0) {
        for (const unsigned char *const end = in + size / sizeof(block) * sizeof(block); in != end;) {
#ifdef __clang__ /* it would assign a block by calling this function */
            for (size_t i = 0; i < 8; i++)
                ((block *)(void *)out)->words[i] = ((const block *)(const void *)in)->words[i];
#else
            *(block *)(void *)out = *(const block *)(const void *)in;
#endif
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

/* No source calls this, but an optimiser may. */
void *memmove(void *to, const void *from, size_t size)
{
    volatile unsigned char *const out = to;
    const unsigned char *const in = from;
    const bool is_forward = (uintptr_t)to < (uintptr_t)from;
    for (size_t done = 0; done < size; done++) {
        const size_t at = is_forward ? done : size - 1 - done;
        out[at] = in[at];
    }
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

/* On 32-bit Arm, clang calls them by the run-time ABI's names, which may promise an alignment. */
#if defined(__clang__) && defined(__ARM_EABI__)
#define ABI_ROUTINE(name, parameters, call) \
    KEPT void __aeabi_##name parameters;    \
    void __aeabi_##name parameters          \
    {                                       \
        call;                               \
    }
#define RUN_TIME_ABI(alignment)                                                                         \
    ABI_ROUTINE(memcpy##alignment, (void *to, const void *from, size_t size), memcpy(to, from, size))   \
    ABI_ROUTINE(memmove##alignment, (void *to, const void *from, size_t size), memmove(to, from, size)) \
    ABI_ROUTINE(memset##alignment, (void *to, size_t size, int value), memset(to, value, size))         \
    ABI_ROUTINE(memclr##alignment, (void *to, size_t size), memset(to, 0, size))
RUN_TIME_ABI()
RUN_TIME_ABI(4)
RUN_TIME_ABI(8)
#endif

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
