/* Which intents are enabled. */
#ifndef DVX_INTENTS_H
#define DVX_INTENTS_H

#include "common.h"

static inline size_t dvx_disabled_bytes(const dvx_tables *tables)
{
    return (tables->mark_kinds_count + 7u) / 8u;
}

/* Sets the bits of all intents but these, as labels.h reads them. If one is unknown, it changes nothing. */
dvx_status dvx_disable_others(uint8_t *disabled, const dvx_tables *tables, const int32_t *intents, size_t count);

#endif
