/* Logs and searches scored steps, estimates the best path's confidence, and decides under every set of circumstances.
 * The input is `option` frame levels. Each step then has the number of frames that are known by then, and its best Gaussians,
 * each as its cost and its number. */
#include "driver.h"
#include "decision.h"

void drive(const dvx_tables *tables, const int16_t *input, size_t count, int32_t option, dvx_tracer *tracer,
           void *memory)
{
    const dvx_trace trace = {.call = tracer};
    dvx_arena arena = arena_in(memory);
    int32_t best[DVX_MOST_BEST];
    dvx_mixtures mixtures;
    dvx_mixtures_place(&mixtures, tables, &arena);
    uint8_t *const costs_q3 = mixtures.costs_q3;
    dvx_step_log log;
    dvx_search search;
    dvx_estimator estimator;
    dvx_step_log_place(&log, tables, &arena);
    const dvx_search_size size = {.tokens = tables->max_active, .records = tables->history_records, .nbest = 1};
    dvx_search_place(&search, size, &arena);
    dvx_estimator_place(&estimator, tables, &log, &mixtures, &arena);
    dvx_step_log_restart(&log, 0);
    dvx_search_restart(&search, 0);
    const int16_t *level = input;
    for (const int16_t *row = input + option; row < input + count; row += 1 + 2 * tables->best_count) {
        while (level < input + row[0])
            dvx_step_log_add_frame(&log, (uint8_t)*level++);
        for (int32_t rank = 0; rank < tables->best_count; rank++)
            best[rank] = row[1 + 2 * rank] * DVX_MOST_GAUSSIANS + row[2 + 2 * rank];
        dvx_mixtures_run(&mixtures, tables, best);
        dvx_step_log_add_step(&log, tables, best, costs_q3, &trace);
        const dvx_step *step = dvx_step_at(&log, 0);
        dvx_competitors_add_step(&estimator.competitors, tables, step, best);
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
    const dvx_confidence confidence =
        dvx_estimate_command(&estimator, tables, &search, &path, true, &hypothesis, &trace);
    OUTPUT(&trace, 1, confidence.sentence, confidence.nothing_left, confidence.level, confidence.slots_only,
           confidence.hum);
    for (size_t i = 0; i < hypothesis.count; i++)
        OUTPUT(&trace, 2, hypothesis.words[i].confidence);
    for (int bits = 0; bits < 1024; bits++) {
        const dvx_circumstances circumstances = {
            .threshold = confidence.sentence + (bits >> 9),
            .ambiguity = {.slot = bits & 256 ? "who" : NULL, .candidates = bits & 256 ? "a\nb" : NULL},
            .ceiling = bits & 128 ? 50 : 1000,
            .alternative = bits & 64,
            .may_confirm = bits & 32,
            .cut = bits & 16,
            .steady = bits & 8,
            .broken_off = bits & 4,
            .disabled = bits & 2,
            .echo = bits & 1,
        };
        dvx_result result = {.slot_count = 0};
        dvx_decide(&result, tables, &hypothesis, &confidence, &circumstances);
        OUTPUT(&trace, 3, result.accepted, result.complete, result.confidence, (int32_t)result.reason,
               result.candidates != NULL, result.confirm);
    }
}
