/* Moving rows between columns, with their words and the kinds of their cells. */
#pragma once

#include "api/decode/table/table.h"

/* Some of a column's rows, in rising order. With no `rows`, it is the first `count`. */
struct row_list {
    const uint32_t *rows;
    size_t count;
};

/* Puts rows of `from` after the `length` rows of `to`. */
bool gather_append(struct column *to, const struct column *from, struct row_list list);

/* Fills `to` with a column like `from`, but of only these rows. Messages find their lines through `list.rows`, which
 * must last. That holds for a subset of a subset, but no further. */
bool gather_subset(struct column *to, const struct column *from, struct row_list list);

/* Cuts off the rows from `length` on. */
void gather_truncate(struct column *column, size_t length);
