#include "result.h"

#include "confidence.h"
#include "traits.h"

#define HOPELESS 100 /* a slot that is all of a sentence, and less sure than this, is no command at all */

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

/* `place` counts the words, and then the ending. */
static uint32_t label_at(const dvx_reading *path, size_t place)
{
    return place < path->count ? path->words[place].label : path->ending;
}

/* A slot's words, but its value if it has one. Bare values replace their words, and join without a space.
 * A value that begins with a line feed lists candidates, and replaces nothing. */
static const char *slot_text(const dvx_tables *tables, const dvx_reading *path, uint32_t name, text_pool *pool,
                             dvx_result *result)
{
    bool listening = false, replaced = false, joined = false;
    for (size_t place = 0; place <= path->count; place++) {
        const uint32_t label = label_at(path, place), role = dvx_role(tables, label);
        const char *word = string(tables, tables->label_words[label]);
        for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1]; mark++) {
            const bool begins = tables->mark_kinds[mark] == DVX_MARK_BEGIN;
            const char *value = string(tables, tables->mark_values[mark]);
            if (*value == '\n') {
                if (listening && !replaced && !result->candidates) {
                    result->candidates = value + 1;
                    result->doubtful_slot = string(tables, name);
                }
                continue;
            }
            word = tables->mark_kinds[mark] == DVX_MARK_VALUE ? value : word;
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
            append(pool, word, true);
            joined = false;
        }
    }
    return close_string(pool);
}

/* Whether a word lies in the slot `name`, given whether the word before it does. */
static bool is_in_slot(const dvx_tables *tables, uint32_t label, const char *name, bool inside)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1]; mark++) {
        const uint8_t kind = tables->mark_kinds[mark];
        if ((kind == DVX_MARK_BEGIN || kind == DVX_MARK_END) && string(tables, tables->mark_names[mark]) == name)
            inside = kind == DVX_MARK_BEGIN;
    }
    return inside;
}

/* That of its weakest deciding word, or of its weakest word if none decides. */
static int32_t slot_confidence(const dvx_tables *tables, const dvx_reading *path, const char *name)
{
    int32_t weakest[2] = {1001, 1001};
    bool inside = false;
    for (const dvx_spoken *word = path->words; word < path->words + path->count; word++) {
        int32_t *own = &weakest[!dvx_sound(dvx_traits(tables, word->label))];
        inside = is_in_slot(tables, word->label, name, inside);
        *own = inside ? dvx_min(*own, word->confidence) : *own;
    }
    return weakest[0] <= 1000 ? weakest[0] : dvx_min(weakest[1], 1000);
}

static void read_marks(dvx_report *report, const dvx_tables *tables, const dvx_reading *path, text_pool *pool)
{
    dvx_result *result = &report->result;
    size_t named = 0;
    for (size_t place = 0; path->count && place <= path->count; place++) {
        const uint32_t role = dvx_role(tables, label_at(path, place));
        for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1]; mark++) {
            const char *name = string(tables, tables->mark_names[mark]);
            bool is_new = tables->mark_kinds[mark] == DVX_MARK_BEGIN && *name && named < (size_t)tables->max_slots;
            if (tables->mark_kinds[mark] == DVX_MARK_INTENT && !result->intent)
                result->intent = name;
            for (size_t i = 0; is_new && i < named; i++)
                is_new = report->slots[i].name != name;
            if (is_new) {
                report->slots[named].name = name;
                report->slots[named].confidence = slot_confidence(tables, path, name);
                report->slots[named++].text = slot_text(tables, path, tables->mark_names[mark], pool, result);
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

/* By how many steps the credible words outnumber the others, leaving out those of the slot `but`. */
static int32_t credible_steps(const dvx_tables *tables, const dvx_reading *path, const char *but)
{
    int32_t steps = 0;
    bool inside = false;
    for (const dvx_spoken *word = path->words; word < path->words + path->count; word++) {
        inside = but && is_in_slot(tables, word->label, but, inside);
        steps += inside ? 0 : word->confidence >= DVX_EVEN ? word->steps : -word->steps;
    }
    return steps;
}

/* For a whole sentence that is rejected. */
static void find_reason(dvx_report *report, const dvx_tables *tables, const dvx_reading *path)
{
    dvx_result *result = &report->result;
    const int32_t nothing_left = report->verdict.nothing_left;
    const dvx_slot *slot = NULL;
    int32_t weakest = 1000;
    for (size_t i = 0; i < result->slot_count; i++)
        slot = !slot || result->slots[i].confidence < slot->confidence ? &result->slots[i] : slot;
    for (const dvx_spoken *word = path->words; word < path->words + path->count; word++)
        weakest = dvx_sound(dvx_traits(tables, word->label)) ? dvx_min(weakest, word->confidence) : weakest;

    result->reason = DVX_NO_COMMAND;
    if (slot && (slot->confidence < DVX_EVEN || (slot->confidence <= weakest && slot->confidence < nothing_left))) {
        const int32_t credible = credible_steps(tables, path, slot->name);
        if (credible > 0 || (!credible && slot->confidence >= HOPELESS)) {
            result->reason = DVX_DOUBTFUL_SLOT;
            result->doubtful_slot = slot->name;
        }
    } else if (nothing_left <= weakest && credible_steps(tables, path, NULL) > 0) {
        result->reason = DVX_WORDS_LEFT_OVER;
    }
}

/* Whether the best token of all is in the middle of what sounds like a command, and well ahead of a whole sentence. */
static bool breaks_off(dvx_report *report, const dvx_tables *tables, const dvx_path *path, const dvx_occasion *occasion)
{
    const dvx_path leader = dvx_search_leader(occasion->search);
    return !dvx_may_end(tables, leader.token) && (!path->ended || path->score - leader.score > tables->beam_q3 / 4) &&
           dvx_is_promising(report->spoken, tables, occasion->search, occasion->foreground);
}

void dvx_report_path(dvx_report *report, const dvx_tables *tables, const dvx_path *path, const dvx_occasion *occasion)
{
    const bool broken_off = breaks_off(report, tables, path, occasion);
    dvx_reading read = dvx_read_path(report->spoken, tables, occasion->search, path);
    const int32_t threshold = 1000 - occasion->sensitivity;
    const int32_t wake_confidence =
        tables->has_wake_phrase ? dvx_sentence_confidence(tables, read.wake_words, read.wake_count, 0) : 1000;
    text_pool pool = {report->text, report->text, report->text + tables->text_bytes - 1};
    dvx_result *result = &report->result;

    report->verdict = dvx_judge(tables, occasion->foreground, &read, occasion->trace);
    for (size_t i = 0; i < read.count; i++) {
        const dvx_spoken *spoken = &read.words[i];
        dvx_word *word = &report->words[i];
        word->text = string(tables, tables->label_words[spoken->label]);
        word->language = string(tables, tables->label_languages[dvx_role(tables, spoken->label)]);
        word->start_sample = sample_of(tables, occasion, spoken->first_step);
        word->end_sample = sample_of(tables, occasion, spoken->first_step + spoken->steps);
        word->confidence = spoken->confidence;
        append(&pool, word->text, true);
    }
    result->text = close_string(&pool);
    result->words = report->words;
    result->word_count = read.count;
    result->intent = result->candidates = NULL;
    result->slots = report->slots;
    result->slot_count = 0;
    read_marks(report, tables, &read, &pool);

    result->complete = path->ended && read.fits && !occasion->cut;
    const bool eligible = result->complete && read.count && !occasion->steady;
    result->confidence = eligible ? dvx_min(report->verdict.confidence, wake_confidence) : 0;
    result->accepted = eligible && result->confidence >= threshold;
    result->cost_q3 = path->score;
    result->decided_sample = occasion->decided_sample;
    report->awake = read.count && wake_confidence >= threshold;

    if (result->accepted && result->candidates) {
        result->accepted = false;
        result->confidence = 0;
        result->reason = DVX_AMBIGUOUS;
        return;
    }
    result->doubtful_slot = result->candidates = NULL;
    if (result->accepted)
        result->reason = DVX_NO_REASON;
    else if (occasion->cut || !read.fits || (broken_off && !occasion->steady))
        result->reason = DVX_CUT_OFF;
    else if (!eligible || report->verdict.uncarried)
        result->reason = DVX_NO_COMMAND;
    else
        find_reason(report, tables, &read);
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
