#include "reading.h"

#include "traits.h"

uint32_t dvx_find_mark(const dvx_tables *tables, uint32_t label, uint8_t kind)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1]; mark++)
        if (tables->mark_kinds[mark] == kind)
            return mark;
    return (uint32_t)tables->mark_kinds_count;
}

static void split_off_wake_words(dvx_reading *reading, const dvx_tables *tables)
{
    while (reading->count && dvx_find_mark(tables, reading->words->label, DVX_MARK_WAKE) == tables->mark_kinds_count) {
        reading->words++;
        reading->count--;
        reading->wake_count++;
    }
    reading->lead_speech = 0;
}

/* From the newest record back. Paths meet after they differed, so a margin is charged to the deciding word before. */
dvx_reading dvx_read_path(dvx_spoken *room, const dvx_tables *tables, const dvx_search *search, const dvx_path *path)
{
    const dvx_token *token = path->token;
    const dvx_record origin = {0, 0, 0, 0, DVX_NONE, {0, 0, 0, 0, 0, 0, 0}};
    const dvx_record latest = {token->label,   token->deficit, search->speech, (uint16_t)search->steps,
                               token->history, token->doubts};
    const uint32_t ending = path->ended ? tables->ending_labels[token->node] : 0;
    dvx_reading out = {NULL, room + tables->max_words, 0, 0, search->steps, 0, ending, path->margin_q3, true};
    int32_t owed_q3 = path->margin_q3;

    for (const dvx_record *record = &latest, *before; record != &origin; record = before) {
        before = record->previous == DVX_NONE ? &origin : &search->records[record->previous];
        if (record->label && out.words == room) {
            out.fits = false;
            break;
        }
        const bool decides = dvx_sound(dvx_traits(tables, record->label));
        owed_q3 = dvx_min(owed_q3, record->doubts.margin_q3);
        dvx_doubts doubts = record->doubts;
        dvx_close_phone(&doubts);
        const dvx_spoken word = {record->label, before->step, record->step - before->step,
                                 record->deficit - before->deficit, record->speech - before->speech, out.lead_speech,
                                 doubts.misfit, (uint8_t)(decides ? owed_q3 : DVX_UNRIVALLED), doubts.absences_q2,
                                 doubts.worst_absence_q3, 0, 0, 0};
        out.margin_q3 = (uint8_t)dvx_min(out.margin_q3, dvx_min(owed_q3, record->doubts.early_margin_q3));
        owed_q3 = dvx_min(decides ? DVX_UNRIVALLED : owed_q3, record->doubts.early_margin_q3);
        out.lead_speech = word.label ? 0 : out.lead_speech + word.speech;
        if (word.label) {
            *--out.words = word;
            out.count++;
        }
    }
    out.wake_words = out.words;
    if (tables->has_wake_phrase)
        split_off_wake_words(&out, tables);
    return out;
}
