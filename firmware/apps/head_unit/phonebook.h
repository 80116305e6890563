/* The contacts that the head unit has been sent, and the tables that hold them. */
#ifndef PHONEBOOK_H
#define PHONEBOOK_H

#include "dashvox_tables.h"

void phonebook_clear(void);

/* `text` is a name and its phones, each ended by a 0. The contact must suit every grammar with a reserved slot. */
dvx_status phonebook_add(const char *text, size_t size);

/* Puts the contacts into `*tables`, if those have a reserved slot. Tables from an earlier call are overwritten. */
dvx_status phonebook_fill(const dvx_tables **tables);

#endif
