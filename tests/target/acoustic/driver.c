/* Scores the same frames `option` times, with a restart before each run. */
#include "driver.h"
#include "scorer.h"

void drive(const dvx_tables *tables, const int16_t *input, size_t count, int32_t option, dvx_tracer *tracer,
           void *memory)
{
    const dvx_trace trace = {.call = tracer};
    dvx_arena arena = arena_in(memory);
    const size_t costs = (size_t)(tables->columns + tables->loop_phones);
    dvx_scorer *scorer = dvx_take(&arena, 1, sizeof *scorer);
    dvx_scorer_place(scorer, tables, &arena);
    for (int32_t run = 0; run < option; run++) {
        dvx_scorer_restart(scorer, tables);
        for (size_t first = 0; first < count; first += DVX_BANDS) {
            dvx_frame frame;
            dvx_copy(frame.q8, input + first, sizeof frame.q8);
            if (dvx_scorer_push(scorer, tables, &frame, &trace))
                output(&trace, 0, scorer->mixtures.costs_q3, costs, 1);
        }
        while (dvx_scorer_flush(scorer, tables, &trace))
            output(&trace, 0, scorer->mixtures.costs_q3, costs, 1);
    }
}
