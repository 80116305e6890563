#include "decision.h"

#include "labels.h"

/* The steps of the credible words less those of the other words, leaving out the slot `but`. */
static int32_t credible_steps(const dvx_tables *tables, const dvx_hypothesis *hypothesis, const char *but)
{
    int32_t steps = 0;
    bool inside = false;
    for (const dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        inside = but && dvx_is_in_slot(tables, word->label, but, inside);
        steps += inside ? 0 : word->confidence >= DVX_CREDIBLE_PERMILLE ? word->steps : -word->steps;
    }
    return steps;
}

/* Why a whole sentence has too low a confidence. Sets `*doubtful_slot` if one slot is to blame. */
static dvx_reason low_confidence_reason(const dvx_result *result, const dvx_tables *tables,
                                        const dvx_hypothesis *hypothesis, const dvx_confidence *confidence,
                                        const char **doubtful_slot)
{
    const dvx_slot *slot = NULL;
    int32_t weakest = 1000;
    if (confidence->slots_only) {
        return DVX_NO_COMMAND;
    }
    for (size_t i = 0; i < result->slot_count; i++) {
        slot = !slot || result->slots[i].confidence < slot->confidence ? &result->slots[i] : slot;
    }
    for (const dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        weakest = dvx_is_relevant(tables, word->label) ? dvx_min(weakest, word->confidence) : weakest;
    }

    const bool slot_is_weakest = slot && slot->confidence <= weakest && slot->confidence < confidence->nothing_left;
    if (slot_is_weakest || (slot && slot->confidence < DVX_CREDIBLE_PERMILLE)) {
        const int32_t credible = credible_steps(tables, hypothesis, slot->name);
        if (credible < 0 || (!credible && slot->confidence < DVX_HOPELESS_PERMILLE)) {
            return DVX_NO_COMMAND;
        }
        *doubtful_slot = slot->name;
        return DVX_DOUBTFUL_SLOT;
    }
    const bool left_over = confidence->nothing_left <= weakest && credible_steps(tables, hypothesis, NULL) > 0;
    return left_over ? DVX_WORDS_LEFT_OVER : DVX_NO_COMMAND;
}

void dvx_decide(dvx_result *result, const dvx_tables *tables, const dvx_hypothesis *hypothesis,
                const dvx_confidence *confidence, const dvx_circumstances *circumstances)
{
    const bool truncated = circumstances->cut || !hypothesis->fits;
    result->complete = hypothesis->ended && !truncated;
    const bool eligible = result->complete && hypothesis->count && !circumstances->steady && !circumstances->echo;
    result->confidence = eligible && !confidence->hum ? dvx_min(confidence->sentence, circumstances->ceiling) : 0;
    result->doubtful_slot = result->candidates = NULL;

    const bool confident = eligible && result->confidence >= circumstances->threshold;
    if (eligible && circumstances->disabled) {
        result->reason = confident ? DVX_DISABLED : DVX_NO_COMMAND;
        result->confidence = 0;
    } else if (confident && circumstances->ambiguity.slot) {
        result->reason = DVX_AMBIGUOUS;
        result->confidence = 0;
        result->doubtful_slot = circumstances->ambiguity.slot;
        result->candidates = circumstances->ambiguity.candidates;
    } else if (confident) {
        result->reason = DVX_NO_REASON;
    } else if (!circumstances->echo && (truncated || (circumstances->broken_off && !circumstances->steady))) {
        result->reason = DVX_CUT_OFF;
    } else if (eligible) {
        result->reason = low_confidence_reason(result, tables, hypothesis, confidence, &result->doubtful_slot);
    } else {
        result->reason = DVX_NO_COMMAND;
    }
    result->accepted = result->reason == DVX_NO_REASON;

    const bool plausible =
        result->confidence && 100 * result->confidence >= DVX_CONFIRM_PERCENT * circumstances->threshold;
    result->may_confirm = circumstances->may_confirm;
    result->confirm = result->may_confirm && plausible && !circumstances->alternative && !result->accepted &&
                      result->reason != DVX_CUT_OFF;
    if (result->confirm && circumstances->ambiguity.slot) { /* a "yes" would not say who is meant */
        result->reason = DVX_DOUBTFUL_SLOT;
        result->doubtful_slot = circumstances->ambiguity.slot;
        result->candidates = circumstances->ambiguity.candidates;
    }
}
