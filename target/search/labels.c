#include "labels.h"

static const uint32_t *record_of(const dvx_tables *tables, uint32_t label)
{
    const dvx_list_place at = dvx_list_place_of(tables, label);
    return at.cells + at.cell;
}

uint32_t dvx_site_label(const dvx_tables *tables, uint32_t label)
{
    return tables->contact_labels[dvx_door_site(tables, dvx_list_place_of(tables, label).door)];
}

/* The log branching factor is that of the number of names, unless the site already has a larger one. */
uint32_t dvx_name_traits(const dvx_tables *tables, uint32_t label)
{
    const dvx_list_place at = dvx_list_place_of(tables, label);
    const uint32_t *const record = at.cells + at.cell;
    const int32_t site_q3 = dvx_branching_q3(tables->label_traits[dvx_site_label(tables, label)]);
    const int32_t branching_q3 = dvx_max(dvx_ln_q3(tables, at.cells[DVX_LIST_NAMES]), site_q3);
    const uint32_t phones = (record[DVX_RECORD_DETAILS] >> 16) % 256u;
    return (record[DVX_RECORD_HOMOPHONE_ID] << 16) | ((uint32_t)branching_q3 << 8) | phones;
}

const char *dvx_label_word(const dvx_tables *tables, uint32_t label)
{
    if (label < DVX_IN_LIST) {
        return dvx_string(tables, tables->label_words[label]);
    }
    return dvx_list_string(dvx_list_place_of(tables, label).cells, record_of(tables, label)[DVX_RECORD_NAME]);
}

const char *dvx_label_language(const dvx_tables *tables, uint32_t label)
{
    if (label < DVX_IN_LIST) {
        return dvx_string(tables, tables->label_languages[dvx_role(tables, label)]);
    }
    return dvx_list_language(tables, record_of(tables, label)[DVX_RECORD_DETAILS] >> 24);
}

const char *dvx_name_value(const dvx_tables *tables, uint32_t label)
{
    const uint32_t value = label < DVX_IN_LIST ? 0u : record_of(tables, label)[DVX_RECORD_VALUE];
    return value ? dvx_list_string(dvx_list_place_of(tables, label).cells, value) : NULL;
}

uint32_t dvx_find_intent(const dvx_tables *tables, const uint8_t *disabled, uint32_t label)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1u]; mark++) {
        if (tables->mark_kinds[mark] == DVX_MARK_INTENT && !dvx_is_disabled(disabled, mark)) {
            return mark;
        }
    }
    return dvx_find_mark(tables, label, DVX_MARK_INTENT);
}

uint32_t dvx_find_mark(const dvx_tables *tables, uint32_t label, uint8_t kind)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1u]; mark++) {
        if (tables->mark_kinds[mark] == kind) {
            return mark;
        }
    }
    return (uint32_t)tables->mark_kinds_count;
}

bool dvx_is_in_slot(const dvx_tables *tables, uint32_t label, const char *name, bool inside)
{
    const uint32_t role = dvx_role(tables, label);
    for (uint32_t mark = tables->first_marks[role]; mark < tables->first_marks[role + 1u]; mark++) {
        const uint8_t kind = tables->mark_kinds[mark];
        if ((kind == DVX_MARK_BEGIN || kind == DVX_MARK_END) && dvx_string(tables, tables->mark_names[mark]) == name) {
            inside = kind == DVX_MARK_BEGIN;
        }
    }
    return inside;
}
