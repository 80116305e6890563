#include "confidence.h"

static int32_t weigh(const dvx_tables *tables, const int16_t *weights_q8, const int32_t *measures_q8, size_t count)
{
    int64_t logit_q16 = 0;
    for (size_t i = 0; i < count; i++)
        logit_q16 += (int64_t)weights_q8[i] * measures_q8[i];
    const int64_t place = (logit_q16 >> 12) + 128;
    return tables->logistic[place < 0 ? 0 : place > 255 ? 255 : place];
}

int32_t dvx_word_confidence(const dvx_tables *tables, const dvx_spoken *word)
{
    const int32_t measures_q8[DVX_WORD_MEASURES] = {256, word->deficit * 32 / (word->steps + 2)};
    return weigh(tables, tables->word_weights_q8, measures_q8, DVX_WORD_MEASURES);
}

int32_t dvx_sentence_confidence(const dvx_tables *tables, const dvx_spoken *words, size_t count, int32_t stray_speech)
{
    int32_t steps = 0, deficit = 0;
    (void)stray_speech;
    if (!count)
        return 0;
    for (size_t i = 0; i < count; i++) {
        steps += words[i].steps;
        deficit += words[i].deficit;
    }
    const int32_t measures_q8[DVX_SENTENCE_MEASURES] = {256, deficit * 32 / (steps + 2)};
    return weigh(tables, tables->sentence_weights_q8, measures_q8, DVX_SENTENCE_MEASURES);
}
