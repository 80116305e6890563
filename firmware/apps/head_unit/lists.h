/* The entries that the head unit has been sent for each reserved slot, and the lists that it makes of them. */
#ifndef LISTS_H
#define LISTS_H

#include "dashvox_tables.h"

#if DASHVOX_LISTS
/* Removes the entries of all slots, and selects the first. The decoder keeps its lists until lists_attach. */
void lists_clear(void);

/* The calls after this one are about the slot with this id. */
dvx_status lists_select(int32_t id, bool clears);

/* `text` is a name and its phones, each ended by a 0. The contact must suit every grammar with a reserved slot. */
dvx_status lists_add_contact(const char *text, size_t size);

/* Likewise: a weight of two bytes, and then a name, its phones, its value and its language. Those may be empty. */
dvx_status lists_add_entry(const uint8_t *contents, size_t size);

/* Empties the slot, and stores a piece of a saved list. The next lists_attach checks the whole. */
dvx_status lists_load(dvx_decoder *decoder, size_t offset, const uint8_t *bytes, size_t size);

/* Fills the slots of a decoder that has just been given these tables. Only the lists that changed are made anew. */
dvx_status lists_attach(dvx_decoder *decoder, const dvx_tables *tables);

/* The selected slot's list, or null. */
const dvx_list *lists_selected(void);

/* How many entries it has, how many of them its list took, and how many it has room for. */
void lists_count(uint32_t counts[3]);

#else /* without a reserved slot, none of it is linked */
#define lists_clear() ((void)0)
#define lists_select(id, clears) DVX_UNKNOWN_NAME
#define lists_add_contact(text, size) DVX_BAD_ARGUMENT
#define lists_add_entry(contents, size) DVX_BAD_ARGUMENT
#define lists_load(decoder, offset, bytes, size) DVX_BAD_ARGUMENT
#define lists_attach(decoder, tables) DVX_OK
#define lists_selected() NULL
#define lists_count(counts) ((void)0)
#endif

#endif
