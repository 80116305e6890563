/* The texts of a list's entries: their characters, languages and phones. */
#ifndef DVX_NAMES_H
#define DVX_NAMES_H

#include "list_graph.h"

typedef struct {
    uint8_t count;
    uint8_t penalty_q3; /* its cost above the entry's first pronunciation */
    uint8_t phones[DVX_CONTACT_PHONES];
} dvx_pronunciation;

/* Moves past one character of UTF-8. It is 0 at the end, and for what is not well-formed; neither is passed. */
uint32_t dvx_next_character(const char **text);

/* The length in bytes. It is 0 if the text is null, empty, too long or not UTF-8, or has a character below `lowest`. */
size_t dvx_text_length(const char *text, uint32_t lowest);

/* The number of a language among the lists', or DVX_MOST_LIST_LANGUAGES. Null is the slots' own, and a region as in
 * "en-GB" is ignored. */
uint32_t dvx_find_language(const dvx_tables *tables, const char *code);

/* The number of the phone whose name `*text` begins with, or 0. Moves past the name and the spaces after it. */
uint8_t dvx_next_phone(const dvx_tables *tables, uint32_t language, const char **text);
bool dvx_read_phones(const dvx_tables *tables, uint32_t language, const char *text, dvx_pronunciation *said);

static inline bool dvx_same(const uint8_t *a, const uint8_t *b, size_t count)
{
    while (count && a[count - 1u] == b[count - 1u]) {
        count--;
    }
    return !count;
}

#endif
