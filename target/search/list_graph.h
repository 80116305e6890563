/* The part of the search graph that lies in run-time lists. A list is a prefix tree of triphones. The search walks it in
 * place, and looks each state up as it goes, so that one list serves every site and every grammar.
 *
 * A list is a series of 32-bit cells: a header, the roots by their first phone, the names, and then their strings. Each
 * pronunciation adds a branch for the triphones that no earlier one has:
 *
 *     DVX_CELL_BEGINS | phone                      the left context of its first triphone; 0 in a root
 *     phone                                        the centre of that triphone
 *     sibling << 9 | DVX_CELL_LABELLED | phone     each triphone's right context, which is 0 for the last
 *     the record of its name
 *
 * So a triphone is the phones of three cells in a row, and goes by the number of the third. Its first child is the next
 * cell, and the other children are that one's siblings. A name's label is on the first triphone that no other has.
 *
 * A node's number is DVX_IN_LIST | (door << cell_bits | cell) << 2 | position. After a root, the door is the first of
 * its site. A label's number is that of a node whose cell is the name's record. */
#ifndef DVX_LIST_GRAPH_H
#define DVX_LIST_GRAPH_H

#include "common.h"

#define DVX_IN_LIST 0x40000000u
#define DVX_POSITION_BITS 2
#define DVX_PLACE_BITS 28 /* of a door and a cell together */
#define DVX_MOST_CELL_BITS 22

#define DVX_CELL_BEGINS 0x80000000u /* no other cell before the strings has this bit, but for the header's */
#define DVX_CELL_LABELLED 0x100u
#define DVX_CELL_SIBLING_SHIFT 9

enum {
    DVX_LIST_MAGIC,
    DVX_LIST_VERSION,
    DVX_LIST_CRC, /* of all that follows it */
    DVX_LIST_BYTES,
    DVX_LIST_PHONE_SET, /* a checksum of the phones that it was made with */
    DVX_LIST_CELLS,     /* before the strings */
    DVX_LIST_NAMES,     /* not counting their additional pronunciations */
    DVX_LIST_ROOTS      /* for each phone of the slots' own language, the first root that begins like it; or 0 */
};

/* A string goes by its distance from the end of the list. */
enum {
    DVX_RECORD_NAME,
    DVX_RECORD_VALUE,   /* as dvx_value has it; 0 for none */
    DVX_RECORD_DETAILS, /* language << 24 | phones << 16 | cost */
    DVX_RECORD_HOMOPHONE_ID,
    DVX_RECORD_CELLS
};

typedef struct {
    const uint32_t *cells;
    uint32_t door, cell, position;
} dvx_list_place;

static inline uint32_t dvx_cell_phone(uint32_t cell)
{
    return cell & 255u;
}

static inline uint32_t dvx_cell_sibling(uint32_t cell)
{
    return cell >> DVX_CELL_SIBLING_SHIFT;
}

static inline size_t dvx_door_count(const dvx_tables *tables)
{
    return tables->contact_doors_count ? tables->contact_doors_count : tables->contact_labels_count;
}

static inline uint32_t dvx_door_site(const dvx_tables *tables, uint32_t door)
{
    return tables->contact_doors_count ? tables->contact_doors[door] >> 8 : door;
}

static inline uint32_t dvx_first_door(const dvx_tables *tables, uint32_t door)
{
    uint32_t first = door;
    while (first && dvx_door_site(tables, first - 1u) == dvx_door_site(tables, door)) {
        first--;
    }
    return first;
}

/* The list behind a door, or null. */
static inline const uint32_t *dvx_list_at(const dvx_tables *tables, uint32_t door)
{
    return tables->lists[tables->site_slots_count ? tables->site_slots[dvx_door_site(tables, door)] : 0u];
}

static inline dvx_list_place dvx_list_place_of(const dvx_tables *tables, uint32_t node)
{
    const uint32_t place = (node - DVX_IN_LIST) >> DVX_POSITION_BITS, door = place >> tables->cell_bits;
    return (dvx_list_place){
        .cells = dvx_list_at(tables, door),
        .door = door,
        .cell = place - (door << tables->cell_bits),
        .position = node % (1u << DVX_POSITION_BITS),
    };
}

static inline uint32_t dvx_list_node(const dvx_tables *tables, dvx_list_place at)
{
    return DVX_IN_LIST | ((((at.door << tables->cell_bits) | at.cell) << DVX_POSITION_BITS) + at.position);
}

static inline bool dvx_is_root(dvx_list_place at)
{
    return !dvx_cell_phone(at.cells[at.cell - 2u]);
}

/* The record at the end of the branch that a cell is in. */
static inline uint32_t dvx_record_after(const uint32_t *cells, uint32_t cell)
{
    uint32_t last = cell;
    while (dvx_cell_phone(cells[last]) != 0u) {
        last++;
    }
    return last + 1u;
}

static inline const char *dvx_list_string(const uint32_t *cells, uint32_t distance)
{
    return (const char *)cells + (cells[DVX_LIST_BYTES] - distance);
}

/* Of all the lists' languages, with the pause. */
static inline size_t dvx_list_phones(const dvx_tables *tables)
{
    return tables->context_phones ? tables->phone_languages_count : (size_t)tables->contact_phones;
}

static inline size_t dvx_context_phones(const dvx_tables *tables)
{
    return (size_t)(tables->context_phones ? tables->context_phones : tables->contact_phones);
}

static inline uint32_t dvx_phone_language(const dvx_tables *tables, uint32_t phone)
{
    return tables->context_phones ? tables->phone_languages[phone] : 0u;
}

/* The nearest to `phone` in a language, counted among that language's phones. Language 0 is the slots' own. */
static inline uint32_t dvx_nearest_phone(const dvx_tables *tables, uint32_t language, uint32_t phone)
{
    return tables->context_phones ? tables->phone_contexts[language * tables->phone_languages_count + phone] : phone;
}

static inline const char *dvx_list_language(const dvx_tables *tables, uint32_t language)
{
    return dvx_string(tables, tables->context_phones ? tables->list_languages[language]
                                                     : tables->label_languages[tables->contact_labels[0]]);
}

static inline uint32_t dvx_list_column(const dvx_tables *tables, dvx_list_place at)
{
    const uint32_t *const cell = at.cells + at.cell;
    const uint32_t centre = dvx_cell_phone(cell[-1]), language = dvx_phone_language(tables, centre);
    const size_t contexts = dvx_context_phones(tables);
    uint32_t left = dvx_cell_phone(cell[-2]);
    if (!left && tables->contact_doors_count) {
        left = tables->contact_doors[at.door] % 256u;
    }
    const size_t context = at.position * contexts + dvx_nearest_phone(tables, language, left);
    const size_t row = tables->tying_rows[context * dvx_list_phones(tables) + centre];
    return tables->tying_columns[row * contexts + dvx_nearest_phone(tables, language, dvx_cell_phone(*cell))];
}

/* The same by a node's number, and out of line. */
uint32_t dvx_list_node_column(const dvx_tables *tables, uint32_t node);
uint32_t dvx_list_node_label(const dvx_tables *tables, uint32_t node);
bool dvx_list_node_begins_word(const dvx_tables *tables, uint32_t node);

/* The first of the tables' contact_sources that is not below `node`. */
size_t dvx_first_entry(const dvx_tables *tables, uint32_t node);

#endif
