/* Vectors in brackets among a table's cells: (x y z), "[1, 2, 3]" or ((a b) (c d)). */
#pragma once

#include "api/decode/csv/dialect.h"

/* How the cells of a row were grouped. */
struct vectors {
    size_t count;                 /* of vectors and lone cells together; 0 if the table has no vectors */
    uint16_t sizes[SAMPLE_CELLS]; /* the cells in each */
};

/* If the table has vectors, replaces its source by a copy in which their numbers are ordinary cells. Every byte keeps
 * its offset. */
bool vectors_flatten(struct table *table, struct vectors *vectors);
