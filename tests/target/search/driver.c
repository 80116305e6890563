/* Searches for `option` results, or with a negative one for as many meanings.
 * A row of the input is the four fields of a filler, and then the costs of a step. */
#include "driver.h"
#include "hypothesis.h"

void drive(const dvx_tables *tables, const int16_t *input, size_t count, int32_t option, dvx_tracer *tracer,
           void *memory)
{
    const dvx_trace trace = {.call = tracer};
    dvx_arena arena = arena_in(memory);
    const size_t costs = (size_t)(tables->columns + tables->loop_phones);
    uint8_t *costs_q3 = dvx_take(&arena, costs, 1);
    dvx_aligned_word *words = dvx_take(&arena, (size_t)tables->max_words, sizeof *words);
    dvx_search search;
    const dvx_search_size size = {
        .tokens = tables->max_active,
        .records = tables->history_records,
        .nbest = option < 0 ? -option : option,
        .by_meaning = option < 0,
    };
    dvx_search_place(&search, size, &arena);
    dvx_search_restart(&search, 0);
    for (const int16_t *row = input; row < input + count; row += 4 + costs) {
        const dvx_filler filler = {
            .lead_q3 = (uint8_t)row[0],
            .pause_q3 = (uint8_t)row[1],
            .speech = (uint8_t)row[2],
            .loop_q3 = (uint8_t)row[3],
        };
        for (size_t i = 0; i < costs; i++)
            costs_q3[i] = (uint8_t)row[4 + i];
        dvx_search_step(&search, tables, costs_q3, &filler);
        dvx_search_show(&search, &trace, DVX_STAGE_SEARCH);
    }
    dvx_path paths[DVX_MOST_RESULTS];
    const size_t found = dvx_search_best_paths(&search, tables, paths);
    for (size_t rank = 0; rank < found; rank++) {
        const dvx_hypothesis hypothesis = dvx_trace_back(words, tables, &search, &paths[rank]);
        OUTPUT(&trace, 0, hypothesis.score, hypothesis.ended, hypothesis.margin_q3, (int32_t)hypothesis.count);
        for (const dvx_aligned_word *word = hypothesis.words; word < hypothesis.words + hypothesis.count; word++)
            OUTPUT(&trace, 1, (int32_t)word->label, word->first_step, word->steps, word->acoustic_q3, word->speech,
                   word->mismatch, word->margin_q3, word->phone_sum_q2, word->worst_phone_q3);
    }
}
