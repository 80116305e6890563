/* The nodes of the search graph, whether they are plain or packed, or lie in a run-time list (list_graph.h).
 *
 * A packed node is a run of 16-bit units, and its number is the place of the first. Only that one has the top bit set:
 *
 *     1 s l column:13                 s: its successors may be skipped; l: a label follows
 *     0 label:15                      twice, the high bits first, if there are more labels than that holds
 *     0 0 distance:14                 an arc of no cost, to so many units further on
 *     0 1 cost:7 high:7, 0 low:15     any other arc
 *
 * A node without arcs leads to the next for free. One more first unit ends the table. The pauses come first, with
 * one unit each; their arcs are plain. */
#ifndef DVX_GRAPH_H
#define DVX_GRAPH_H

#include "list_graph.h"

#define DVX_NODE_BEGINS 0x8000u
#define DVX_NODE_SKIPS 0x4000u
#define DVX_NODE_LABELLED 0x2000u
#define DVX_NODE_COLUMN 0x1FFFu
#define DVX_ARC_FAR 0x4000u

typedef struct {
    uint32_t target;
    int32_t cost_q3;
} dvx_arc;

/* Outside the lists, a node's column is `of[node] & mask`. */
typedef struct {
    const uint16_t *of;
    uint32_t mask;
} dvx_columns;

static inline dvx_columns dvx_node_columns(const dvx_tables *tables)
{
    if (tables->packed_nodes_count != 0u) {
        return (dvx_columns){.of = tables->packed_nodes, .mask = DVX_NODE_COLUMN};
    }
    return (dvx_columns){.of = tables->node_columns, .mask = 0xFFFF};
}

static inline uint32_t dvx_node_column(const dvx_tables *tables, dvx_columns columns, uint32_t node)
{
    return node < DVX_IN_LIST ? columns.of[node] & columns.mask : dvx_list_node_column(tables, node);
}

/* Whether an arc into the node ends a word or a pause. */
static inline bool dvx_is_boundary(const dvx_tables *tables, uint32_t node)
{
    return node < DVX_IN_LIST ? node < (uint32_t)tables->boundary_nodes : dvx_list_node_begins_word(tables, node);
}

static inline size_t dvx_label_units(const dvx_tables *tables)
{
    return tables->label_words_count > 0x8000u ? 2 : 1;
}

static inline uint32_t dvx_node_label(const dvx_tables *tables, uint32_t node)
{
    if (node < tables->node_labels_count) {
        return tables->node_labels[node];
    }
    if (node >= DVX_IN_LIST) {
        return dvx_list_node_label(tables, node);
    }
    const uint16_t *unit = tables->packed_nodes + node;
    if (!(*unit & DVX_NODE_LABELLED)) {
        return 0;
    }
    return dvx_label_units(tables) == 1u ? unit[1] : (uint32_t)unit[1] << 15 | unit[2];
}

static inline dvx_arc dvx_plain_arc(uint32_t word)
{
    const dvx_arc arc = {
        .target = word >> DVX_ARC_COST_BITS,
        .cost_q3 = (int32_t)(word & ((1u << DVX_ARC_COST_BITS) - 1u)),
    };
    return arc;
}

/* The place of a packed node's first arc. */
static inline uint32_t dvx_packed_arcs(const dvx_tables *tables, uint32_t node)
{
    return node + 1u + (tables->packed_nodes[node] & DVX_NODE_LABELLED ? (uint32_t)dvx_label_units(tables) : 0);
}

/* Moves `place` on. That was the node's last arc if a node begins there. */
static inline dvx_arc dvx_packed_arc(const uint16_t *units, uint32_t *place)
{
    const uint32_t unit = units[*place];
    dvx_arc arc = {.target = *place, .cost_q3 = 0};
    if ((unit & DVX_NODE_BEGINS) != 0u) {
        return arc;
    }
    if ((unit & DVX_ARC_FAR) != 0u) {
        arc.target = (unit & 127u) << 15 | units[++*place];
        arc.cost_q3 = unit >> 7 & 127u;
    } else {
        arc.target += unit;
    }
    ++*place;
    return arc;
}

#endif
