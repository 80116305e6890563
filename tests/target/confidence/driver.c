/* Logs and searches scored steps, estimates the best path's confidence, and decides under every set of circumstances.
 * The input is `option` frame levels. Each step then has the number of frames that are known by then, and its costs. */
#include "driver.h"
#include "decision.h"

void drive(const dvx_tables *tables, const int16_t *input, size_t count, int32_t option, dvx_tracer *tracer,
           void *memory)
{
    const dvx_trace trace = {.call = tracer};
    dvx_arena arena = arena_in(memory);
    const size_t costs = (size_t)(tables->columns + tables->loop_phones);
    const int32_t best[DVX_MOST_BEST] = {0};
    uint8_t *costs_q3 = dvx_take(&arena, costs, 1);
    dvx_step_log log;
    dvx_search search;
    dvx_estimator estimator;
    dvx_step_log_place(&log, tables, &arena);
    dvx_search_place(&search, tables->max_active, tables->history_records, 1, &arena);
    dvx_estimator_place(&estimator, tables, &log, &arena);
    dvx_step_log_restart(&log, 0);
    dvx_search_restart(&search, 0);
    const int16_t *level = input;
    for (const int16_t *row = input + option; row < input + count; row += 1 + costs) {
        while (level < input + row[0])
            dvx_step_log_add_frame(&log, (uint8_t)*level++);
        for (size_t i = 0; i < costs; i++)
            costs_q3[i] = (uint8_t)row[1 + i];
        dvx_step_log_add_step(&log, tables, best, costs_q3, &trace);
        const dvx_step *step = dvx_step_at(&log, 0);
        const uint8_t pause_q3 = (uint8_t)dvx_min(step->pause_q3, tables->filler_q3);
        const dvx_filler filler = {
            .lead_q3 = pause_q3,
            .pause_q3 = pause_q3,
            .speech = (uint8_t)dvx_speech_of(tables, step),
            .loop_q3 = step->loop_q3,
        };
        dvx_search_step(&search, tables, costs_q3, &filler);
        OUTPUT(&trace, 0, dvx_is_promising(&estimator, tables, &search));
    }

    dvx_path path;
    dvx_hypothesis hypothesis;
    dvx_search_best_paths(&search, tables, &path);
    const dvx_confidence confidence = dvx_estimate_command(&estimator, tables, &search, &path, &hypothesis, &trace);
    OUTPUT(&trace, 1, confidence.sentence, confidence.nothing_left, confidence.level, confidence.slots_only,
           confidence.hum);
    for (size_t i = 0; i < hypothesis.count; i++)
        OUTPUT(&trace, 2, hypothesis.words[i].confidence);
    for (int bits = 0; bits < 64; bits++) {
        const dvx_circumstances circumstances = {
            .threshold = confidence.sentence + (bits >> 5),
            .ambiguity = {.slot = bits & 16 ? "who" : NULL, .candidates = bits & 16 ? "a\nb" : NULL},
            .cut = bits & 8,
            .steady = bits & 4,
            .broken_off = bits & 2,
            .echo = bits & 1,
        };
        dvx_result result = {.slot_count = 0};
        dvx_decide(&result, tables, &hypothesis, &confidence, &circumstances);
        OUTPUT(&trace, 3, result.accepted, result.complete, result.confidence, (int32_t)result.reason,
               result.candidates != NULL);
    }
}
