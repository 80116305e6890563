#include "result.h"

#include "labels.h"

/* Strings, one after another. The tables leave room for any result; what would not fit is dropped. */
typedef struct {
    char *start, *next, *last;
} text_pool;

void dvx_report_place(dvx_report *report, const dvx_tables *tables, dvx_arena *arena)
{
    report->words = dvx_take(arena, (size_t)tables->max_words, sizeof(dvx_word));
    report->slots = dvx_take(arena, (size_t)tables->max_slots, sizeof(dvx_slot));
    report->text = dvx_take(arena, (size_t)tables->text_bytes, 1);
}

static void append(text_pool *pool, const char *piece, bool spaced)
{
    if (spaced && *piece && pool->next > pool->start && pool->next < pool->last) {
        *pool->next++ = ' ';
    }
    while (*piece && pool->next < pool->last) {
        *pool->next++ = *piece++;
    }
}

static const char *close_string(text_pool *pool)
{
    const char *text = pool->start;
    *pool->next = '\0';
    pool->next += pool->next < pool->last;
    pool->start = pool->next;
    return text;
}

/* The place after the last word is the sentence's ending. */
static uint32_t label_at(const dvx_hypothesis *hypothesis, size_t place)
{
    return place < hypothesis->count ? hypothesis->words[place].label : hypothesis->ending;
}

/* A slot's text is its value if it has one, and else its words. A bare value replaces its words, and joins the previous
 * one without a space. Candidates replace nothing; the first set of them is noted in `*ambiguity`. */
static const char *slot_text(const dvx_tables *tables, const dvx_hypothesis *hypothesis, uint32_t name, text_pool *pool,
                             dvx_ambiguity *ambiguity)
{
    bool inside = false, replaced = false, joined = false;
    for (size_t place = 0; place <= hypothesis->count; place++) {
        const uint32_t label = label_at(hypothesis, place), role = dvx_role(tables, label);
        const char *word = dvx_label_word(tables, label);
        for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1u]; mark++) {
            const bool begins = tables->mark_kinds[mark] == DVX_MARK_BEGIN;
            const dvx_value value = dvx_stored_value(dvx_string(tables, tables->mark_values[mark]));
            if (value.kind == DVX_VALUE_CANDIDATES) {
                if (inside && !replaced && !ambiguity->slot) {
                    *ambiguity = (dvx_ambiguity){.slot = dvx_string(tables, name), .candidates = value.text};
                }
                continue;
            }
            if (!begins && tables->mark_kinds[mark] != DVX_MARK_END) {
                continue;
            }
            if (tables->mark_names[mark] == name) {
                inside = begins && !tables->mark_values[mark];
                replaced = joined = false;
                append(pool, begins ? value.text : "", true);
            } else if (!tables->mark_names[mark]) {
                replaced = begins;
                if (inside && begins && *value.text) {
                    append(pool, value.text, !joined);
                    joined = true;
                }
            }
        }
        if (place < hypothesis->count && inside && !replaced) {
            const char *const stored = dvx_name_value(tables, label);
            const dvx_value value = dvx_stored_value(stored ? stored : word);
            if (stored && value.kind == DVX_VALUE_CANDIDATES && !ambiguity->slot) {
                *ambiguity = (dvx_ambiguity){.slot = dvx_string(tables, name), .candidates = value.text};
            }
            append(pool, value.kind == DVX_VALUE_TEXT ? value.text : word, true);
            joined = false;
        }
    }
    return close_string(pool);
}

/* A slot's confidence is that of its weakest relevant word, or of its weakest word if none is relevant. */
static int32_t slot_confidence(const dvx_tables *tables, const dvx_hypothesis *hypothesis, const char *name)
{
    int32_t weakest[2] = {1001, 1001};
    bool inside = false;
    for (const dvx_aligned_word *word = hypothesis->words; word < hypothesis->words + hypothesis->count; word++) {
        int32_t *least = &weakest[!dvx_is_relevant(tables, word->label)];
        inside = dvx_is_in_slot(tables, word->label, name, inside);
        *least = inside ? dvx_min(*least, word->confidence) : *least;
    }
    return weakest[0] <= 1000 ? weakest[0] : dvx_min(weakest[1], 1000);
}

/* The first label that has an intent decides. */
static void read_intent(dvx_report *report, const dvx_tables *tables, const dvx_hypothesis *hypothesis,
                        const uint8_t *disabled)
{
    report->result.intent = NULL;
    report->is_disabled = false;
    for (size_t place = 0; hypothesis->count && place <= hypothesis->count && !report->result.intent; place++) {
        const uint32_t mark = dvx_find_intent(tables, disabled, label_at(hypothesis, place));
        if (mark < tables->mark_kinds_count) {
            report->result.intent = dvx_string(tables, tables->mark_names[mark]);
            report->is_disabled = dvx_is_disabled(disabled, mark);
        }
    }
}

static dvx_ambiguity read_slots(dvx_report *report, const dvx_tables *tables, const dvx_hypothesis *hypothesis,
                                text_pool *pool)
{
    dvx_result *result = &report->result;
    dvx_ambiguity ambiguity = {.slot = NULL};
    size_t named = 0;
    result->slots = report->slots;
    result->slot_count = 0;
    for (size_t place = 0; hypothesis->count && place <= hypothesis->count; place++) {
        const uint32_t role = dvx_role(tables, label_at(hypothesis, place));
        for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1u]; mark++) {
            const char *name = dvx_string(tables, tables->mark_names[mark]);
            bool is_new = tables->mark_kinds[mark] == DVX_MARK_BEGIN && *name && named < (size_t)tables->max_slots;
            for (size_t i = 0; is_new && i < named; i++) {
                is_new = report->slots[i].name != name;
            }
            if (is_new) {
                report->slots[named].name = name;
                report->slots[named].confidence = slot_confidence(tables, hypothesis, name);
                report->slots[named++].text = slot_text(tables, hypothesis, tables->mark_names[mark], pool, &ambiguity);
            }
        }
    }
    for (size_t i = 0; i < named; i++) {
        if (*report->slots[i].text != 0) {
            report->slots[result->slot_count++] = report->slots[i];
        }
    }
    return ambiguity;
}

static uint64_t sample_of(const dvx_tables *tables, uint64_t first_sample, int32_t step, uint64_t decided_sample)
{
    const uint64_t sample = first_sample + (uint32_t)step * dvx_step_samples(tables);
    return sample < decided_sample ? sample : decided_sample;
}

dvx_ambiguity dvx_report_fill(dvx_report *report, const dvx_tables *tables, const dvx_hypothesis *hypothesis,
                              const uint8_t *disabled, uint64_t first_sample, uint64_t decided_sample)
{
    text_pool pool = {.start = report->text, .next = report->text, .last = report->text + tables->text_bytes - 1};
    dvx_result *result = &report->result;
    for (size_t i = 0; i < hypothesis->count; i++) {
        const dvx_aligned_word *aligned = &hypothesis->words[i];
        dvx_word *word = &report->words[i];
        word->text = dvx_label_word(tables, aligned->label);
        word->language = dvx_label_language(tables, aligned->label);
        word->start_sample = sample_of(tables, first_sample, aligned->first_step, decided_sample);
        word->end_sample = sample_of(tables, first_sample, aligned->first_step + aligned->steps, decided_sample);
        word->confidence = aligned->confidence;
        append(&pool, word->text, true);
    }
    result->text = close_string(&pool);
    result->words = report->words;
    result->word_count = hypothesis->count;
    result->cost_q3 = hypothesis->score;
    result->decided_sample = decided_sample;
    read_intent(report, tables, hypothesis, disabled);
    return read_slots(report, tables, hypothesis, &pool);
}

const char *dvx_find_slot(const dvx_result *result, const char *name)
{
    for (size_t i = 0; result && name && i < result->slot_count; i++) {
        if (dvx_same_text(name, result->slots[i].name)) {
            return result->slots[i].text;
        }
    }
    return NULL;
}

const char *dvx_slot_text(const dvx_result *result, int32_t slot)
{
    for (size_t i = 0; result && i < result->slot_count; i++) {
        if (dvx_id(result->slots[i].name) == slot) {
            return result->slots[i].text;
        }
    }
    return NULL;
}

const dvx_slot *dvx_get_slot(const dvx_result *result, size_t index)
{
    return result && index < result->slot_count ? &result->slots[index] : NULL;
}
