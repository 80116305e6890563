/* Feeds samples in chunks of `option`, and empties the queue only at the end. */
#include "driver.h"
#include "frontend.h"

void drive(const dvx_tables *tables, const int16_t *input, size_t count, int32_t option, dvx_tracer *tracer,
           void *memory)
{
    const dvx_trace trace = {.call = tracer};
    dvx_arena arena = arena_in(memory);
    dvx_frontend *frontend = dvx_take(&arena, 1, sizeof *frontend);
    dvx_frontend_place(frontend, &arena);
    dvx_frontend_init(frontend, tables, 0);
    for (size_t done = 0; done < count;) {
        const size_t chunk = (size_t)dvx_min(option, (int32_t)(count - done));
        if (dvx_frontend_feed(frontend, tables, input + done, chunk, &done, &trace))
            OUTPUT(&trace, 0, frontend->voiced_sample == frontend->sample, frontend->since_onset);
    }
    while (frontend->waiting) {
        uint8_t level;
        output(&trace, 1, dvx_frontend_take(frontend, &level)->q8, DVX_BANDS, -2);
        OUTPUT(&trace, 2, level);
    }
}
