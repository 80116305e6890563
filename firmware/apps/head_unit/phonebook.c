#include "phonebook.h"

#define TEXT_BYTES_EACH 64 /* on average */

static unsigned char memory[DASHVOX_CONTACT_BYTES + 1];
static dvx_contact contacts[DASHVOX_CONTACTS + 1];
static char texts[DASHVOX_CONTACTS * TEXT_BYTES_EACH + 1];
static size_t count, text_bytes;

static bool has_slot(const dvx_tables *tables)
{
    return dvx_contacts_size(tables, NULL, 0);
}

void phonebook_clear(void)
{
    count = text_bytes = 0;
}

dvx_status phonebook_add(const char *text, size_t size)
{
    dvx_contact contact = {text, text};
    if (!DASHVOX_CONTACTS || !size || text[size - 1])
        return DVX_BAD_ARGUMENT;
    while (*contact.phones++)
        continue;
    if (contact.phones == text + size)
        return DVX_BAD_CONTACT;
    for (size_t grammar = 0; grammar < DASHVOX_GRAMMARS; grammar++)
        if (has_slot(dashvox_grammars[grammar]) && !dvx_contacts_size(dashvox_grammars[grammar], &contact, 1))
            return DVX_BAD_CONTACT;
    if (count == DASHVOX_CONTACTS || size >= sizeof texts - text_bytes)
        return DVX_FULL;
    contacts[count].name = texts + text_bytes;
    contacts[count++].phones = texts + text_bytes + (contact.phones - text);
    while (size--)
        texts[text_bytes++] = *text++;
    return DVX_OK;
}

dvx_status phonebook_fill(const dvx_tables **tables)
{
    return has_slot(*tables) ? dvx_fill_contacts(tables, memory, sizeof memory, *tables, contacts, count, NULL) : DVX_OK;
}
