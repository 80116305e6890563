/* A list of names for the reserved slot, sorted by their phones. */
#ifndef DVX_CONTACTS_H
#define DVX_CONTACTS_H

#include "common.h"

#define DVX_MOST_VARIANTS 3 /* pronunciations of one entry */

typedef struct {
    uint8_t count;
    uint8_t penalty_q3; /* its cost above the entry's first pronunciation */
    uint8_t phones[DVX_CONTACT_PHONES];
} dvx_pronunciation;

/* One pronunciation of one entry. */
typedef struct dvx_list_item {
    struct dvx_list_item *next;      /* in the order of their phones */
    struct dvx_list_item *homophone; /* the next with the same phones and another value */
    const char *name, *value;        /* an item without a value has no homophones */
    uint16_t cost_q3;
    uint8_t penalty_q3; /* 0 for an entry's first */
    uint8_t count;      /* of its phones */
    uint8_t shared;     /* how many of them share their nodes with the previous item */
    uint8_t phones[];   /* with a silence before and after them */
} dvx_list_item;

/* The size of the prefix tree at each site, a place of the reserved slot in the graph. */
typedef struct {
    size_t names, phones, roots, text_bytes;
    size_t forks;          /* the arcs from the roots to what follows them */
    size_t distinct;       /* the names, not counting their additional pronunciations */
    size_t entries, exits; /* the most arcs into a root, and from a name's end */
} dvx_tally;

/* A list that is being filled. The new tables go to the start of the memory, and the items grow down from its end. */
typedef struct {
    const dvx_tables *tables;
    unsigned char *memory, *low; /* `low` is the newest item */
    dvx_list_item **buckets;
    dvx_list_item *deferred[DVX_MOST_VARIANTS - 1],
        **last_deferred[DVX_MOST_VARIANTS -
                        1]; /* additional pronunciations wait here until every entry has its first */
    dvx_tally tally;
    size_t taken; /* entries */
} dvx_list;

/* Moves past one character of UTF-8. It is 0 at the end, and for what is not well-formed; neither is passed. */
uint32_t dvx_next_character(const char **text);

/* The length in bytes. It is 0 if the text is null, empty, too long or not UTF-8, or has a character below `lowest`. */
size_t dvx_text_length(const char *text, uint32_t lowest);

/* The number of the phone whose name `*text` begins with, or 0. Moves past the name and the spaces after it. */
uint8_t dvx_next_phone(const dvx_tables *tables, const char **text);
bool dvx_read_phones(const dvx_tables *tables, const char *text, dvx_pronunciation *said);

/* Starts an empty list. It checks the arguments that all filling functions share, and sets `*filled` and `*taken` for
 * no names. */
dvx_status dvx_list_open(dvx_list *list, const dvx_tables **filled, void *memory, size_t size, const dvx_tables *tables,
                         const void *names, size_t count, size_t *taken);

/* Adds an entry, or changes nothing if there is no room. Pronunciations after the first get nodes only if room is left
 * at the end. */
dvx_status dvx_list_add(dvx_list *list, const char *name, const char *value, const dvx_pronunciation *variants,
                        size_t count, int32_t cost_q3);

void dvx_list_close(dvx_list *list, const dvx_tables **filled, size_t *taken);

/* tree.c: a tally of no names, and one more name in it that has `shared` phones in common with another. */
dvx_tally dvx_empty_tally(const dvx_tables *tables);
void dvx_tally_name(dvx_tally *tally, const char *name, size_t phones, size_t shared);

/* The bytes of tables with such a tree, at any alignment, or SIZE_MAX if none can be so large. */
size_t dvx_tree_size(const dvx_tables *tables, const dvx_tally *tally);
const dvx_tables *dvx_build_tree(void *memory, const dvx_tables *tables, const dvx_tally *tally,
                                 const dvx_list_item *first);

/* The natural logarithm of a number below 2^24; 0 counts as 1. */
static inline int32_t dvx_ln_q3(const dvx_tables *tables, size_t number)
{
    int32_t bits = 0;
    while (number >> (bits + 1))
        bits++;
    return dvx_shift_round((256 * bits + tables->log2_q8[(number << 8 >> bits) % 256]) * 1420, 16); /* by 8 ln 2 */
}

static inline bool dvx_same(const uint8_t *a, const uint8_t *b, size_t count)
{
    while (count && a[count - 1] == b[count - 1])
        count--;
    return !count;
}

#endif
