#include "verdict.h"

#include "confidence.h"
#include "measures.h"
#include "traits.h"

#define SURE_Q8 2047 /* the largest logit */
#define SLIGHT_PHONES 2
#define NO_CARRIER INT32_MIN

/* Each hidden unit has a weight per measure; the output has one per unit, and a bias. */
bool dvx_is_judge(size_t count, size_t measures)
{
    return count % (measures + 1) == 1 && count < 4096;
}

static int32_t logit_q8(const dvx_tables *tables, const int16_t *judge_q8, size_t count, const int32_t *measures_q8,
                        size_t measures, const dvx_trace *trace)
{
    const size_t units = count / (measures + 1);
    const int16_t *output_q8 = judge_q8 + units * measures;
    int64_t sum_q18 = 1024 * (int64_t)output_q8[units];
    dvx_show(trace, DVX_STAGE_VERDICT, measures_q8, measures, -4);
    for (size_t unit = 0; unit < units; unit++) /* a unit's thousandths are taken as Q10 */
        sum_q18 += output_q8[unit] * dvx_logistic(tables, dvx_weigh(judge_q8 + unit * measures, measures_q8, measures));
    return dvx_clamp((int32_t)(sum_q18 >> 10), -SURE_Q8, SURE_Q8);
}

#define ASK(judge, measures) \
    logit_q8(tables, tables->judge##_q8, tables->judge##_q8_count, measures_q8, measures, trace)

static dvx_verdict without_judges(const dvx_tables *tables, dvx_reading *reading)
{
    int32_t stray_speech = reading->lead_speech;
    for (dvx_spoken *word = reading->words; word < reading->words + reading->count; word++) {
        word->confidence = (int16_t)dvx_word_confidence(tables, word);
        stray_speech += word->stray_speech;
    }
    const dvx_verdict verdict = {dvx_sentence_confidence(tables, reading->words, reading->count, stray_speech), 1000, 0,
                                 reading->count > 0, false};
    return verdict;
}

dvx_verdict dvx_judge(const dvx_tables *tables, const dvx_foreground *foreground, dvx_reading *reading,
                      const dvx_trace *trace)
{
    if (!dvx_has_judges(tables) || !reading->count)
        return without_judges(tables, reading);
    const dvx_evidence evidence = dvx_gather(tables, foreground, reading);
    int32_t measures_q8[DVX_WORD_MEASURES], deciding_q8 = SURE_Q8, other_q8 = SURE_Q8, doubt = 0, weighted_q8 = 0;
    int32_t carrier_q8 = NO_CARRIER;
    for (size_t place = 0; place < reading->count; place++) {
        dvx_spoken *word = &reading->words[place];
        const uint32_t traits = dvx_traits(tables, word->label);
        int32_t *weakest_q8 = dvx_sound(traits) ? &deciding_q8 : &other_q8;
        dvx_measure_word(&evidence, place, measures_q8);
        const int32_t word_q8 = ASK(word_judge, DVX_WORD_MEASURES);
        word->confidence = (int16_t)dvx_logistic(tables, 256 * word_q8);
        *weakest_q8 = dvx_min(*weakest_q8, word_q8);
        if (!dvx_sound(traits) && dvx_phones(traits) > SLIGHT_PHONES)
            carrier_q8 = dvx_max(carrier_q8, word_q8);
        doubt += 1000 - word->confidence;
        weighted_q8 += word_q8 * word->steps;
    }
    dvx_measure_leftover(&evidence, measures_q8);
    const int32_t nothing_left_q8 = ASK(leftover_judge, DVX_LEFTOVER_MEASURES);

    dvx_measure_sentence(&evidence, measures_q8);
    measures_q8[DVX_SENTENCE_MEASURES - 4] = deciding_q8;
    measures_q8[DVX_SENTENCE_MEASURES - 3] = other_q8;
    measures_q8[DVX_SENTENCE_MEASURES - 2] = dvx_ratio_q8(doubt, doubt + 1000);
    measures_q8[DVX_SENTENCE_MEASURES - 1] = nothing_left_q8;
    const int32_t judged_q8 = ASK(sentence_judge, DVX_SENTENCE_MEASURES);
    const int32_t sentence_q8 = dvx_is_hum(&evidence) ? -SURE_Q8 : judged_q8;
    carrier_q8 = carrier_q8 == NO_CARRIER ? SURE_Q8 : carrier_q8;
    const int32_t least_q8 = dvx_min(dvx_min(sentence_q8, nothing_left_q8), dvx_min(deciding_q8, carrier_q8));
    const dvx_verdict verdict = {dvx_logistic(tables, 256 * least_q8), dvx_logistic(tables, 256 * nothing_left_q8),
                                 evidence.level, nothing_left_q8 >= 0 && weighted_q8 >= 0, carrier_q8 < 0};
    return verdict;
}

bool dvx_is_promising(dvx_spoken *room, const dvx_tables *tables, const dvx_search *search,
                      const dvx_foreground *foreground)
{
    const dvx_trace untraced = {NULL, NULL};
    const dvx_path leader = dvx_search_leader(search);
    dvx_reading reading = dvx_read_path(room, tables, search, &leader);
    return dvx_judge(tables, foreground, &reading, &untraced).promising;
}

dvx_verdict dvx_judge_wake(const dvx_tables *tables, const dvx_foreground *foreground, dvx_reading *reading,
                           const dvx_trace *trace)
{
    dvx_verdict verdict = {0, 1000, 0, true, false};
    int32_t measures_q8[DVX_WAKE_MEASURES];
    if (!dvx_has_judges(tables) || !reading->count) {
        verdict.confidence = dvx_sentence_confidence(tables, reading->words, reading->count, 0);
        return verdict;
    }
    const dvx_evidence evidence = dvx_gather(tables, foreground, reading);
    dvx_measure_wake(&evidence, measures_q8);
    verdict.confidence = dvx_logistic(tables, 256 * ASK(wake_judge, DVX_WAKE_MEASURES));
    verdict.level = evidence.level;
    return verdict;
}
