/* What the drivers of single parts share. tests/parts.py compiles and calls them. */
#include "common.h"

#define FIRST_OUTPUT 20 /* above every dvx_stage */

void drive(const dvx_tables *tables, const int16_t *input, size_t count, int32_t option, dvx_tracer *tracer,
           void *memory);

/* The memory has 8 MiB, of which the first is scratch. */
static inline dvx_arena arena_in(void *memory)
{
    return (dvx_arena){.base = dvx_align(memory) + (1 << 20), .scratch = dvx_align(memory)};
}

static inline void output(const dvx_trace *trace, int number, const void *values, size_t count, int width)
{
    dvx_show(trace, (dvx_stage)(FIRST_OUTPUT + number), values, count, width);
}

#define OUTPUT(trace, number, ...)                                   \
    do {                                                             \
        const int32_t row_[] = {__VA_ARGS__};                        \
        output(trace, number, row_, sizeof row_ / sizeof *row_, -4); \
    } while (0)
