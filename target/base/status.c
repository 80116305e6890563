/* The library's version, and its statuses in words. */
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
        return "the profile was made for another model";
    case DVX_FULL:
        return "the memory holds no more contacts";
    case DVX_BAD_CONTACT:
        return "a contact's name or phones are empty, too long, not UTF-8 or unknown";
    case DVX_TOO_NEW:
        return "the data has a later format than this decoder";
    }
    return "the status is unknown";
}
