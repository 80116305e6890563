#include "intents.h"

static int32_t intent_of(const dvx_tables *tables, size_t mark)
{
    return tables->mark_kinds[mark] == DVX_MARK_INTENT ? dvx_id(dvx_string(tables, tables->mark_names[mark])) : 0;
}

static bool has_intent(const dvx_tables *tables, int32_t intent)
{
    for (size_t mark = 0; intent && mark < tables->mark_kinds_count; mark++) {
        if (intent_of(tables, mark) == intent) {
            return true;
        }
    }
    return false;
}

dvx_status dvx_disable_others(uint8_t *disabled, const dvx_tables *tables, const int32_t *intents, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (!has_intent(tables, intents[i])) {
            return DVX_UNKNOWN_NAME;
        }
    }
    dvx_clear(disabled, dvx_disabled_bytes(tables));
    for (size_t mark = 0; mark < tables->mark_kinds_count; mark++) {
        const int32_t intent = intent_of(tables, mark);
        size_t place = 0;
        while (place < count && intents[place] != intent) {
            place++;
        }
        if (intent && place == count) {
            disabled[mark / 8u] |= (uint8_t)(1u << (mark % 8u));
        }
    }
    return DVX_OK;
}
