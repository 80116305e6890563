#include "confidence.h"

/* One, shortness, nats of deficit per step, and the share of the steps that sound like speech. */
static void measure(const dvx_tables *tables, const dvx_spoken *word, int32_t *measures_q8)
{
    measures_q8[0] = 256;
    measures_q8[1] = dvx_ratio_q8(10, word->steps + 10);
    measures_q8[2] = dvx_ratio_q8(word->deficit, 8 * (word->steps + 2));
    measures_q8[3] = dvx_ratio_q8(word->speech, tables->speech_span_q3 * (word->steps + 2));
}

int32_t dvx_word_confidence(const dvx_tables *tables, const dvx_spoken *word)
{
    int32_t measures_q8[DVX_PLAIN_WORD_MEASURES];
    measure(tables, word, measures_q8);
    return dvx_logistic(tables, dvx_weigh(tables->word_weights_q8, measures_q8, DVX_PLAIN_WORD_MEASURES));
}

/* Those of all words together, the worst word's deficit per step, and the share of the speech in no word. */
int32_t dvx_sentence_confidence(const dvx_tables *tables, const dvx_spoken *words, size_t count, int32_t stray_speech)
{
    int32_t measures_q8[DVX_PLAIN_SENTENCE_MEASURES], worst_q8 = 0;
    dvx_spoken whole = {0};
    if (!count)
        return 0;
    for (const dvx_spoken *word = words; word < words + count; word++) {
        whole.steps += word->steps;
        whole.deficit += word->deficit;
        whole.speech += word->speech;
        worst_q8 = dvx_max(worst_q8, dvx_ratio_q8(word->deficit, 8 * (word->steps + 4)));
    }
    measure(tables, &whole, measures_q8);
    measures_q8[4] = worst_q8;
    measures_q8[5] = dvx_ratio_q8(stray_speech, whole.speech + stray_speech + 3 * tables->speech_span_q3);
    return dvx_logistic(tables, dvx_weigh(tables->sentence_weights_q8, measures_q8, DVX_PLAIN_SENTENCE_MEASURES));
}
