/* Results and events as JSON. */
#include "dashvox.h"

typedef struct {
    dvx_writer *write;
    void *user;
} sink;

static void put(const sink *out, const char *text)
{
    for (; *text; text++) {
        out->write(out->user, text, 1);
    }
}

/* Writes a string that ends at `stop` or at 0, and returns where it ended. */
static const char *put_until(const sink *out, const char *before, const char *text, char stop)
{
    static const char hex[] = "0123456789abcdef";
    const char *next = text;
    put(out, before);
    put(out, text ? "\"" : "null");
    for (; next && *next && *next != stop; next++) {
        const unsigned char byte = (unsigned char)*next;
        const char escape[] = {'\\', 'u', '0', '0', hex[byte / 16], hex[byte % 16]};
        if (byte < ' ' || byte == '"' || byte == '\\') {
            out->write(out->user, escape, sizeof escape);
        } else {
            out->write(out->user, next, 1);
        }
    }
    put(out, text ? "\"" : "");
    return next;
}

static void put_string(const sink *out, const char *before, const char *text)
{
    (void)put_until(out, before, text, 0);
}

/* `value` counts units of the last decimal. */
static void put_number(const sink *out, const char *before, uint64_t value, int decimals)
{
    char digits[24], *const end = digits + sizeof digits, *first = end;
    for (int place = 0; value || place <= decimals; place++, value /= 10) {
        if (decimals && place == decimals) {
            *--first = '.';
        }
        *--first = (char)('0' + value % 10u);
    }
    put(out, before);
    out->write(out->user, first, (size_t)(end - first));
}

void dvx_result_json(const dvx_result *result, dvx_writer *write, void *user)
{
    static const char *const reasons[] = {NULL,      "no_command", "doubtful_slot", "words_left_over",
                                          "cut_off", "ambiguous",  "disabled"};
    const sink out = {.write = write, .user = user};
    if (!result || !write) {
        return;
    }
    put_string(&out, "{\"text\":", result->text);
    put(&out, result->accepted ? ",\"accepted\":true" : ",\"accepted\":false");
    put_number(&out, ",\"confidence\":", (uint64_t)result->confidence, 3);
    put_string(&out, ",\"intent\":", result->intent);
    put(&out, ",\"slots\":{");
    for (size_t i = 0; i < result->slot_count; i++) {
        put_string(&out, i ? "," : "", result->slots[i].name);
        put_string(&out, ":", result->slots[i].text);
    }
    put(&out, "},\"words\":[");
    for (size_t i = 0; i < result->word_count; i++) {
        const dvx_word *word = &result->words[i];
        put_string(&out, i ? ",{\"word\":" : "{\"word\":", word->text);
        put_string(&out, ",\"language\":", word->language);
        put_number(&out, ",\"start_sample\":", word->start_sample, 0);
        put_number(&out, ",\"end_sample\":", word->end_sample, 0);
        put_number(&out, ",\"confidence\":", (uint64_t)word->confidence, 3);
        put(&out, "}");
    }
    put(&out, result->complete ? "],\"complete\":true" : "],\"complete\":false");
    put_number(&out, ",\"cost\":", (uint64_t)result->cost_q3 * 125u, 3);
    put_number(&out, ",\"decided_sample\":", result->decided_sample, 0);
    put_string(&out, ",\"reason\":", reasons[result->reason <= DVX_DISABLED ? result->reason : DVX_NO_COMMAND]);
    put_string(&out, ",\"doubtful_slot\":", result->doubtful_slot);
    put(&out, ",\"slot_confidences\":{");
    for (size_t i = 0; i < result->slot_count; i++) {
        put_string(&out, i ? "," : "", result->slots[i].name);
        put_number(&out, ":", (uint64_t)result->slots[i].confidence, 3);
    }
    put(&out, "},\"candidates\":[");
    for (const char *next = result->candidates; next; next = *next ? next + 1 : NULL) {
        next = put_until(&out, next == result->candidates ? "" : ",", next, '\n');
    }
    put(&out, !result->may_confirm ? "]}" : result->confirm ? "],\"confirm\":true}" : "],\"confirm\":false}");
}

void dvx_event_json(const dvx_event *event, dvx_writer *write, void *user)
{
    const sink out = {.write = write, .user = user};
    if (!event || !write) {
        return;
    }
    put_string(&out, "{\"event\":", event->kind == DVX_EVENT_WAKE ? "wake" : "timeout");
    put_string(&out, ",\"phrase\":", event->phrase);
    put_number(&out, ",\"start_sample\":", event->start_sample, 0);
    put_number(&out, ",\"end_sample\":", event->end_sample, 0);
    put_number(&out, ",\"confidence\":", (uint64_t)event->confidence, 3);
    put(&out, "}");
}
