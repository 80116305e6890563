#include "hypothesis.h"

#include "labels.h"

/* Paths merge some time after they differed, so each margin is charged to the last relevant word before the merge. */
dvx_hypothesis dvx_trace_back(dvx_aligned_word *room, const dvx_tables *tables, const dvx_search *search,
                              const dvx_path *path)
{
    const dvx_token *token = path->token;
    const dvx_record origin = {.previous = DVX_NONE};
    const dvx_record latest = {
        .label = token->label,
        .acoustic_q3 = token->acoustic_q3,
        .speech = search->speech,
        .step = (uint16_t)search->steps,
        .previous = token->history,
        .stats = token->stats,
    };
    const uint32_t ending = path->ended ? tables->ending_labels[token->node] : 0;
    dvx_hypothesis out = {
        .words = room + tables->max_words,
        .score = path->score,
        .steps = search->steps,
        .ending = ending,
        .margin_q3 = path->margin_q3,
        .ended = path->ended,
        .fits = true,
    };
    int32_t pending_margin_q3 = path->margin_q3;

    for (const dvx_record *record = &latest, *before; record != &origin; record = before) {
        before = record->previous == DVX_NONE ? &origin : &search->records[record->previous];
        if (record->label && out.words == room) {
            out.fits = false;
            break;
        }
        const bool relevant = dvx_homophone_id(dvx_traits(tables, record->label));
        pending_margin_q3 = dvx_min(pending_margin_q3, record->stats.margin_q3);
        dvx_word_stats stats = record->stats;
        dvx_close_phone(&stats);
        const dvx_aligned_word word = {
            .label = record->label,
            .first_step = before->step,
            .steps = record->step - before->step,
            .acoustic_q3 = record->acoustic_q3 - before->acoustic_q3,
            .speech = record->speech - before->speech,
            .pause_speech = out.lead_speech,
            .mismatch = stats.mismatch,
            .margin_q3 = (uint8_t)(relevant ? pending_margin_q3 : DVX_NO_COMPETITOR),
            .phone_sum_q2 = stats.phone_sum_q2,
            .worst_phone_q3 = stats.worst_phone_q3,
        };
        out.margin_q3 = (uint8_t)dvx_min(out.margin_q3, dvx_min(pending_margin_q3, record->stats.early_margin_q3));
        pending_margin_q3 = dvx_min(relevant ? DVX_NO_COMPETITOR : pending_margin_q3, record->stats.early_margin_q3);
        out.lead_speech = word.label ? 0 : out.lead_speech + word.speech;
        if (word.label != 0u) {
            *--out.words = word;
            out.count++;
        }
    }
    return out;
}
