#include "list_graph.h"

uint32_t dvx_list_node_column(const dvx_tables *tables, uint32_t node)
{
    return dvx_list_column(tables, dvx_list_place_of(tables, node));
}

uint32_t dvx_list_node_label(const dvx_tables *tables, uint32_t node)
{
    dvx_list_place at = dvx_list_place_of(tables, node);
    if (at.position || !(at.cells[at.cell] & DVX_CELL_LABELLED)) {
        return 0;
    }
    at.door = dvx_first_door(tables, at.door);
    at.cell = dvx_record_after(at.cells, at.cell);
    return dvx_list_node(tables, at);
}

bool dvx_list_node_begins_word(const dvx_tables *tables, uint32_t node)
{
    const dvx_list_place at = dvx_list_place_of(tables, node);
    return !at.position && dvx_is_root(at);
}

size_t dvx_first_entry(const dvx_tables *tables, uint32_t node)
{
    size_t low = 0, high = tables->contact_sources_count;
    while (low < high) {
        const size_t middle = (low + high) / 2u;
        if (tables->contact_sources[middle] < node) {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return low;
}
