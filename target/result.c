#include "result.h"

/* A path, taken apart. */
typedef struct {
    const dvx_tables *tables;
    const dvx_spoken *wake_words, *words;
    size_t wake_count, count;
    int32_t stray_speech; /* in the pauses after the wake phrase */
    uint32_t ending;
    bool fits;
} reading;

/* Strings, one after another. The tables leave room for any result; what would not fit is dropped. */
typedef struct {
    char *start, *next, *last;
} text_pool;

void dvx_report_place(dvx_report *report, const dvx_tables *tables, dvx_arena *arena)
{
    report->spoken = dvx_take(arena, (size_t)tables->max_words, sizeof(dvx_spoken));
    report->words = dvx_take(arena, (size_t)tables->max_words, sizeof(dvx_word));
    report->slots = dvx_take(arena, (size_t)tables->max_slots, sizeof(dvx_slot));
    report->text = dvx_take(arena, (size_t)tables->text_bytes, 1);
}

static const char *string(const dvx_tables *tables, uint32_t offset)
{
    return (const char *)tables->strings + offset;
}

static void append(text_pool *pool, const char *piece, bool spaced)
{
    if (spaced && *piece && pool->next > pool->start && pool->next < pool->last)
        *pool->next++ = ' ';
    while (*piece && pool->next < pool->last)
        *pool->next++ = *piece++;
}

static const char *close_string(text_pool *pool)
{
    const char *text = pool->start;
    *pool->next = '\0';
    pool->next += pool->next < pool->last;
    pool->start = pool->next;
    return text;
}

static bool wakes(const dvx_tables *tables, uint32_t label)
{
    for (uint32_t mark = tables->first_marks[label]; mark < tables->first_marks[label + 1]; mark++)
        if (tables->mark_kinds[mark] == DVX_MARK_WAKE)
            return true;
    return false;
}

/* Of a path with too many words, the last ones are kept. */
static reading read_path(dvx_spoken *room, const dvx_tables *tables, const dvx_search *search, const dvx_path *path)
{
    const dvx_token *token = path->token;
    const dvx_record origin = {0, 0, 0, 0, DVX_NONE};
    const dvx_record latest = {token->label, token->deficit, search->speech, (uint16_t)search->steps, token->history};
    dvx_spoken *const end = room + tables->max_words, *first = end;
    reading out = {tables, NULL, NULL, 0, 0, 0, path->ended ? tables->ending_labels[token->node] : 0, true};
    int32_t stray = 0;

    for (const dvx_record *record = &latest, *before; record != &origin && out.fits; record = before) {
        before = record->previous == DVX_NONE ? &origin : &search->records[record->previous];
        const dvx_spoken word = {record->label, before->step, record->step - before->step,
                                 record->deficit - before->deficit, record->speech - before->speech, stray};
        if (!word.label) {
            stray += word.speech;
        } else if (first > room) {
            *--first = word;
            stray = 0;
        } else {
            out.fits = false;
        }
    }
    out.wake_words = out.words = first;
    while (tables->has_wake_phrase && out.words < end && !wakes(tables, out.words->label))
        out.words++;
    out.wake_count = (size_t)(out.words - first);
    out.count = (size_t)(end - out.words);
    out.stray_speech = tables->has_wake_phrase ? 0 : stray;
    for (size_t i = 0; i < out.count; i++)
        out.stray_speech += out.words[i].stray_speech;
    return out;
}

/* `place` counts the words, and then the ending. */
static uint32_t label_at(const reading *path, size_t place)
{
    return place < path->count ? path->words[place].label : path->ending;
}

/* A slot's words, but its value if it has one. Bare values replace their words, and join without a space. */
static const char *slot_text(const reading *path, uint32_t name, text_pool *pool)
{
    const dvx_tables *tables = path->tables;
    bool listening = false, replaced = false, joined = false;
    for (size_t place = 0; place <= path->count; place++) {
        const uint32_t label = label_at(path, place);
        for (uint32_t mark = tables->first_marks[label]; mark < tables->first_marks[label + 1]; mark++) {
            const bool begins = tables->mark_kinds[mark] == DVX_MARK_BEGIN;
            const char *value = string(tables, tables->mark_values[mark]);
            if (!begins && tables->mark_kinds[mark] != DVX_MARK_END)
                continue;
            if (tables->mark_names[mark] == name) {
                listening = begins && !tables->mark_values[mark];
                replaced = joined = false;
                append(pool, begins ? value : "", true);
            } else if (!tables->mark_names[mark]) {
                replaced = begins;
                if (listening && begins && *value) {
                    append(pool, value, !joined);
                    joined = true;
                }
            }
        }
        if (place < path->count && listening && !replaced) {
            append(pool, string(tables, tables->label_words[label]), true);
            joined = false;
        }
    }
    return close_string(pool);
}

static void read_marks(dvx_report *report, const reading *path, text_pool *pool)
{
    const dvx_tables *tables = path->tables;
    dvx_result *result = &report->result;
    size_t named = 0;
    for (size_t place = 0; path->count && place <= path->count; place++) {
        const uint32_t label = label_at(path, place);
        for (uint32_t mark = tables->first_marks[label]; mark < tables->first_marks[label + 1]; mark++) {
            const char *name = string(tables, tables->mark_names[mark]);
            bool is_new = tables->mark_kinds[mark] == DVX_MARK_BEGIN && *name && named < (size_t)tables->max_slots;
            if (tables->mark_kinds[mark] == DVX_MARK_INTENT && !result->intent)
                result->intent = name;
            for (size_t i = 0; is_new && i < named; i++)
                is_new = report->slots[i].name != name;
            if (is_new) {
                report->slots[named].name = name;
                report->slots[named++].text = slot_text(path, tables->mark_names[mark], pool);
            }
        }
    }
    for (size_t i = 0; i < named; i++)
        if (*report->slots[i].text)
            report->slots[result->slot_count++] = report->slots[i];
}

static uint64_t sample_of(const dvx_tables *tables, const dvx_occasion *occasion, int32_t step)
{
    const uint64_t sample = occasion->start_sample + (uint32_t)(step * tables->stride * DVX_HOP_SAMPLES);
    return sample < occasion->decided_sample ? sample : occasion->decided_sample;
}

void dvx_report_path(dvx_report *report, const dvx_tables *tables, const dvx_search *search, const dvx_path *path,
                     const dvx_occasion *occasion)
{
    const reading read = read_path(report->spoken, tables, search, path);
    const int32_t threshold = 1000 - occasion->sensitivity;
    const int32_t wake_confidence =
        tables->has_wake_phrase ? dvx_sentence_confidence(tables, read.wake_words, read.wake_count, 0) : 1000;
    text_pool pool = {report->text, report->text, report->text + tables->text_bytes - 1};
    dvx_result *result = &report->result;

    for (size_t i = 0; i < read.count; i++) {
        const dvx_spoken *spoken = &read.words[i];
        dvx_word *word = &report->words[i];
        word->text = string(tables, tables->label_words[spoken->label]);
        word->language = string(tables, tables->label_languages[spoken->label]);
        word->start_sample = sample_of(tables, occasion, spoken->first_step);
        word->end_sample = sample_of(tables, occasion, spoken->first_step + spoken->steps);
        word->confidence = dvx_word_confidence(tables, spoken);
        append(&pool, word->text, true);
    }
    result->text = close_string(&pool);
    result->words = report->words;
    result->word_count = read.count;
    result->intent = NULL;
    result->slots = report->slots;
    result->slot_count = 0;
    read_marks(report, &read, &pool);

    result->complete = path->ended && read.fits && !occasion->cut;
    const bool eligible = result->complete && read.count && !occasion->steady;
    result->confidence = eligible ? dvx_sentence_confidence(tables, read.words, read.count, read.stray_speech) : 0;
    result->confidence = dvx_min(result->confidence, wake_confidence);
    result->accepted = eligible && result->confidence >= threshold;
    result->cost_q3 = path->score;
    result->decided_sample = occasion->decided_sample;
    report->awake = read.count && wake_confidence >= threshold;
}

const char *dvx_find_slot(const dvx_result *result, const char *name)
{
    for (size_t i = 0; result && name && i < result->slot_count; i++) {
        size_t same = 0;
        while (name[same] && name[same] == result->slots[i].name[same])
            same++;
        if (name[same] == result->slots[i].name[same])
            return result->slots[i].text;
    }
    return NULL;
}
