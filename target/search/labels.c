#include "labels.h"

uint32_t dvx_find_mark(const dvx_tables *tables, uint32_t label, uint8_t kind)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1]; mark++)
        if (tables->mark_kinds[mark] == kind)
            return mark;
    return (uint32_t)tables->mark_kinds_count;
}

bool dvx_is_in_slot(const dvx_tables *tables, uint32_t label, const char *name, bool inside)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1]; mark++) {
        const uint8_t kind = tables->mark_kinds[mark];
        if ((kind == DVX_MARK_BEGIN || kind == DVX_MARK_END) && dvx_string(tables, tables->mark_names[mark]) == name)
            inside = kind == DVX_MARK_BEGIN;
    }
    return inside;
}
