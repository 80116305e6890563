/* The library's version, its statuses in words, and the ids of names. */
#include "dashvox.h"

const char *dvx_version(void)
{
    return DVX_VERSION;
}

const char *dvx_status_text(dvx_status status)
{
    switch (status) {
    case DVX_OK:
        return "all is well";
    case DVX_RESULT:
        return "a result is ready";
    case DVX_BAD_ARGUMENT:
        return "a setting is out of its range, or a pointer is null or misaligned";
    case DVX_NO_ROOM:
        return "the memory given is too small";
    case DVX_DAMAGED:
        return "the data is damaged";
    case DVX_WRONG_MODEL:
        return "the list or the profile was made for another model";
    case DVX_FULL:
        return "the memory holds no more contacts";
    case DVX_BAD_CONTACT:
        return "a contact's name or phones are empty, too long, not UTF-8 or unknown";
    case DVX_UNKNOWN_NAME:
        return "the grammar has no such intent or reserved slot";
    case DVX_WRONG_LANGUAGE:
        return "the tables or the G2P models lack a language";
    case DVX_TOO_NEW:
        return "the data has a later format than this decoder";
    }
    return "the status is unknown";
}

/* The low 31 bits of the FNV-1a hash. */
int32_t dvx_id(const char *name)
{
    uint32_t hash = 0x811C9DC5u;
    if (!name) {
        return 0;
    }
    for (const char *next = name; *next; next++) {
        hash = (hash ^ (uint8_t)*next) * 0x01000193u;
    }
    hash &= 0x7FFFFFFFu;
    return hash ? (int32_t)hash : 1;
}
