#include "names.h"

uint32_t dvx_next_character(const char **text)
{
    static const uint32_t least[] = {1, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)*text;
    const size_t more = (size_t)(*bytes >= 0xC0u) + (*bytes >= 0xE0u) + (*bytes >= 0xF0u);
    uint32_t code = more ? *bytes & (0x7Fu >> more) : *bytes < 0x80u ? *bytes : 0;
    for (size_t i = 1; i <= more; i++) {
        if (bytes[i] >> 6 != 2) {
            return 0;
        }
        code = code << 6 | (bytes[i] & 0x3F);
    }
    if (code < least[more] || code > 0x10FFFFu || code >> 11 == 0xD800 >> 11) {
        return 0;
    }
    *text += 1u + more;
    return code;
}

size_t dvx_text_length(const char *text, uint32_t lowest)
{
    const char *next = text;
    while (next && *next) {
        if (dvx_next_character(&next) < lowest || next - text > DVX_CONTACT_NAME_BYTES) {
            return 0;
        }
    }
    return text ? (size_t)(next - text) : 0;
}

uint32_t dvx_find_language(const dvx_tables *tables, const char *code)
{
    const size_t count = tables->context_phones ? tables->list_languages_count : 1u;
    for (uint32_t language = 0; code && language < count; language++) {
        const char *const name = dvx_list_language(tables, language);
        size_t same = 0;
        while (name[same] && name[same] == code[same]) {
            same++;
        }
        if (!name[same] && (!code[same] || code[same] == '-' || code[same] == '_')) {
            return language;
        }
    }
    return code ? DVX_MOST_LIST_LANGUAGES : 0;
}

uint8_t dvx_next_phone(const dvx_tables *tables, uint32_t language, const char **text)
{
    const char *const start = *text;
    size_t length = 0;
    while (start[length] && start[length] != ' ') {
        length++;
    }
    for (*text += length; **text == ' ';) {
        ++*text;
    }
    for (size_t i = 0; i < tables->phone_names_count; i++) {
        const char *name = (const char *)tables->strings + tables->phone_names[i];
        size_t same = 0;
        while (same < length && name[same] == start[same]) {
            same++;
        }
        if (same == length && !name[same] && dvx_phone_language(tables, tables->phone_numbers[i]) == language) {
            return tables->phone_numbers[i];
        }
    }
    return 0;
}

bool dvx_read_phones(const dvx_tables *tables, uint32_t language, const char *text, dvx_pronunciation *said)
{
    while (text && *text == ' ') {
        text++;
    }
    for (said->count = said->penalty_q3 = 0; text && *text; said->count++) {
        const uint8_t phone = dvx_next_phone(tables, language, &text);
        if (said->count == DVX_CONTACT_PHONES || !phone) {
            return false;
        }
        said->phones[said->count] = phone;
    }
    return said->count > 0u;
}
