/* The rows of a table, sorted into groups by the values of some of its columns: the keys. */
#pragma once

#include "api/decode/table/table.h"

#define MAX_KEYS 16
#define MAX_GROUPS MAX_CHANNELS

struct grouping {
    struct column *keys[MAX_KEYS];
    size_t key_count;
    uint16_t *of_row; /* groups count from 0, in the order of first appearance */
    size_t row_count;
    size_t count;
    bool has_too_many; /* groups, so that `of_row` and `count` mean nothing */
};

/* All rows in one group. */
bool grouping_start(struct arena *arena, size_t row_count, struct grouping *grouping);

/* Splits the groups of `coarse` by one more key, into `fine`, which has been started and may be the same. It stops at
 * the first group too many. */
void grouping_refine(const struct grouping *coarse, struct column *key, struct grouping *fine);

bool grouping_has_key(const struct grouping *grouping, const struct column *column);

/* Whether the column has the same cell in all the rows of each group. */
bool grouping_settles(const struct grouping *grouping, const struct column *column);
