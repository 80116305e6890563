/* Builds the prefix tree of a list, as list_graph.h describes it. */
#ifndef DVX_TREE_H
#define DVX_TREE_H

#include "names.h"

/* The cells grow from the start of the memory, and the strings from its end. */
typedef struct {
    const dvx_tables *tables;
    uint32_t *cells;
    size_t bytes;                   /* of the memory; a multiple of 4 */
    size_t used_cells, text_bytes;  /* so far */
    size_t candidate_bytes;         /* that are kept free for the candidates of ambiguous names */
    uint32_t last_name, last_value; /* the next pronunciation may share these strings */
} dvx_tree;

/* The bytes of a tree without names, at any alignment. */
size_t dvx_empty_tree_bytes(const dvx_tables *tables);

/* The most bytes that an entry adds for its strings, and for each pronunciation. `value` may be null. */
size_t dvx_entry_bytes(const char *name, const char *value);
size_t dvx_pronunciation_bytes(const dvx_pronunciation *said, const char *value);

/* `size` is at least dvx_empty_tree_bytes. */
void dvx_tree_open(dvx_tree *tree, void *memory, size_t size, const dvx_tables *tables);

/* Adds one pronunciation of an entry, or changes nothing if there is no room. `cost_q3` is without its penalty. */
bool dvx_tree_add(dvx_tree *tree, const dvx_list_entry *entry, uint32_t language, const dvx_pronunciation *said,
                  int32_t cost_q3);

const dvx_list *dvx_tree_close(dvx_tree *tree);

#endif
