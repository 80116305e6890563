/* The contacts that the head unit has been sent, and the tables that hold them. */
#ifndef PHONEBOOK_H
#define PHONEBOOK_H

#include "dashvox_tables.h"

#if DASHVOX_CONTACTS
void phonebook_clear(void);

/* `text` is a name and its phones, each ended by a 0. The contact must suit every grammar with a reserved slot. */
dvx_status phonebook_add(const char *text, size_t size);

/* Likewise: a weight of two bytes, and then a name, its phones and its value. Those two may be empty. */
dvx_status phonebook_add_entry(const uint8_t *contents, size_t size);

/* The grammar's tables, with the contacts if it has a reserved slot. Tables from an earlier call are overwritten. */
dvx_status phonebook_fill(size_t grammar, const dvx_tables **tables);

/* How many entries there are, and how many of them the last tables took. */
void phonebook_count(uint32_t counts[2]);

#else /* without a reserved slot, none of it is linked */
#define phonebook_clear() ((void)0)
#define phonebook_add(text, size) DVX_BAD_ARGUMENT
#define phonebook_add_entry(contents, size) DVX_BAD_ARGUMENT
#define phonebook_fill(grammar, tables) DVX_OK
#define phonebook_count(counts) ((void)0)
#endif

#endif
