/* What the tables say about a label: its word's traits, and the marks of intents and slots before it. Traits are 0 if
 * the tables have none. */
#ifndef DVX_LABELS_H
#define DVX_LABELS_H

#include "list_graph.h"

/* For the label of a name in a run-time list: its traits, and the label of its site, whose marks it has. */
uint32_t dvx_name_traits(const dvx_tables *tables, uint32_t label);
uint32_t dvx_site_label(const dvx_tables *tables, uint32_t label);

static inline uint32_t dvx_traits(const dvx_tables *tables, uint32_t label)
{
    if (label < tables->label_traits_count) {
        return tables->label_traits[label];
    }
    return tables->label_traits_count ? dvx_name_traits(tables, label) : 0;
}

/* The label's row of label_languages and first_marks. */
static inline uint32_t dvx_role(const dvx_tables *tables, uint32_t label)
{
    if (label >= DVX_IN_LIST) {
        return dvx_site_label(tables, label);
    }
    return tables->label_roles_count ? tables->label_roles[label] : label;
}

/* A number that homophones share. It is 0 for a word that is not semantically relevant, as it changes neither the
 * intent nor a slot. */
static inline uint16_t dvx_homophone_id(uint32_t traits)
{
    return (uint16_t)(traits >> 16);
}

/* The logarithm of the branching factor: how many words could stand in this one's place. */
static inline int32_t dvx_branching_q3(uint32_t traits)
{
    return (int32_t)(traits >> 8 & 127u);
}

/* Fluent speech may reduce it, as it does "to" and "the". */
static inline bool dvx_is_function_word(uint32_t traits)
{
    return traits >> 15 & 1u;
}

static inline int32_t dvx_phones(uint32_t traits)
{
    return (int32_t)(traits & 255u);
}

static inline bool dvx_is_relevant(const dvx_tables *tables, uint32_t label)
{
    return dvx_homophone_id(dvx_traits(tables, label));
}

/* Returns the label's first mark of this kind, or the number of marks if it has none. */
uint32_t dvx_find_mark(const dvx_tables *tables, uint32_t label, uint8_t kind);

/* `disabled` has a bit for each mark, which is set for a disabled intent. It is null if all are enabled. */
static inline bool dvx_is_disabled(const uint8_t *disabled, uint32_t mark)
{
    return disabled && (disabled[mark / 8u] >> (mark % 8u) & 1);
}

/* As dvx_find_mark. Intents that share a sentence have their marks on one label, and the first enabled one counts. */
uint32_t dvx_find_intent(const dvx_tables *tables, const uint8_t *disabled, uint32_t label);

/* What the search adds for a label whose intents are all disabled. */
static inline int32_t dvx_intent_cost_q3(const dvx_tables *tables, const uint8_t *disabled, uint32_t label)
{
    if (!disabled) {
        return 0;
    }
    const uint32_t mark = dvx_find_intent(tables, disabled, label);
    return mark < tables->mark_kinds_count && dvx_is_disabled(disabled, mark) ? DVX_DISABLED_INTENT_Q3 : 0;
}

const char *dvx_label_word(const dvx_tables *tables, uint32_t label);
const char *dvx_label_language(const dvx_tables *tables, uint32_t label);

/* The value of a name in a run-time list, as it is stored; null for any other word, and for a name without one. */
const char *dvx_name_value(const dvx_tables *tables, uint32_t label);

/* Whether the label's word lies in the slot `name`, given whether the word before it does. */
bool dvx_is_in_slot(const dvx_tables *tables, uint32_t label, const char *name, bool inside);

/* A mark's value. For a name that fits several people, the tables hold their values, each after a line feed. */
typedef struct {
    enum { DVX_VALUE_TEXT, DVX_VALUE_CANDIDATES } kind;
    const char *text; /* candidates are separated as in dvx_result */
} dvx_value;

#define DVX_CANDIDATE_PREFIX "\n"

static inline dvx_value dvx_stored_value(const char *stored)
{
    const bool several = *stored == *DVX_CANDIDATE_PREFIX;
    return (dvx_value){.kind = several ? DVX_VALUE_CANDIDATES : DVX_VALUE_TEXT, .text = stored + several};
}

#endif
