/* Reads the directory of a table image or a bundle, whose arrays are used in place. */
#ifndef DVX_IMAGE_H
#define DVX_IMAGE_H

#include "common.h"

#define DVX_IMAGE_VERSION 3

typedef struct {
    const uint32_t *words; /* the whole file, whose size has been checked */
    uint32_t size;         /* in bytes */
    uint32_t next;         /* the word that is read next */
    bool sound;            /* false once a field lay outside the file; it and all later ones are then 0 or null */
} dvx_directory;

int32_t dvx_next_scalar(dvx_directory *directory);
const void *dvx_next_array(dvx_directory *directory, uint32_t width, size_t *count);
/* An array of bytes whose last is 0. */
const char *dvx_next_text(dvx_directory *directory);

/* Reads the numbers of scalars and of arrays, and then those. Returns whether the tables are sound. */
bool dvx_read_tables(dvx_directory *directory, dvx_tables *tables);

#endif
