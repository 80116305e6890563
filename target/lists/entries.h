/* Turns entries into a list: it checks them, finds their pronunciations, and adds those to a tree. */
#ifndef DVX_ENTRIES_H
#define DVX_ENTRIES_H

#include "common.h"

/* The entries, in one of the forms that dashvox.h has; the other two are null. */
typedef struct {
    const dvx_tables *tables;
    const dvx_speller *const *spellers;
    const dvx_list_entry *entries;
    const dvx_entry *book;
    const dvx_contact *contacts;
    size_t count;
} dvx_entries;

/* As dvx_check_list_entry for the first entry, dvx_list_size without G2P, and dvx_make_list. */
dvx_status dvx_check_first_entry(const dvx_entries *source);
size_t dvx_entries_size(const dvx_entries *source);
dvx_status dvx_make_list_of(const dvx_list **list, void *memory, size_t size, const dvx_entries *source, size_t *taken);

/* The G2P model for one of the lists' languages, or null. */
const dvx_speller *dvx_find_speller(const dvx_entries *source, uint32_t language);

#endif
