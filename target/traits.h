/* What the search and the verdict know of a label's word. Its traits are 0 in tables without judges. */
#ifndef DVX_TRAITS_H
#define DVX_TRAITS_H

#include "common.h"

static inline uint32_t dvx_traits(const dvx_tables *tables, uint32_t label)
{
    return tables->label_traits_count ? tables->label_traits[label] : 0;
}

/* Its row of label_languages and first_marks. */
static inline uint32_t dvx_role(const dvx_tables *tables, uint32_t label)
{
    return tables->label_roles_count ? tables->label_roles[label] : label;
}

/* A hash that homophones share; 0 for a word that changes neither the intent nor a slot. */
static inline uint16_t dvx_sound(uint32_t traits)
{
    return (uint16_t)(traits >> 16);
}

/* The logarithm, in Q3, of how many words could stand in its place. */
static inline int32_t dvx_rivals_q3(uint32_t traits)
{
    return (int32_t)(traits >> 8 & 255);
}

static inline int32_t dvx_phones(uint32_t traits)
{
    return (int32_t)(traits & 255);
}

#endif
