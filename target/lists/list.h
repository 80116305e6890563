/* Lists as stored data, and their place in the tables. */
#ifndef DVX_LIST_H
#define DVX_LIST_H

#include "list_graph.h"

/* A list has at most 1 << this many cells, so that a node's number has room for the door too. */
uint32_t dvx_cell_bits(const dvx_tables *tables);

/* Writes the parts of the header that identify a list and protect it. */
const dvx_list *dvx_seal_list(uint32_t *cells, const dvx_tables *tables);

/* The number of the reserved slot with this id, or DVX_MOST_LISTS. Tables before format 3 take any id for theirs. */
size_t dvx_find_reserved_slot(const dvx_tables *tables, int32_t id);

/* `list` may be null. If it does not suit the tables, they stay as they are. */
dvx_status dvx_attach_list(dvx_tables *tables, size_t slot, const dvx_list *list);

#endif
