/* Lists of rows, or lines of them, each read in one pass straight into columns. The list is then marked as taken. */
#pragma once

#include "api/decode/json/rows/pattern.h"

/* Reads the row at the scanner, giving each value to pattern_put. */
typedef bool rows_reader(void *context, struct pattern *pattern, struct scanner *value, size_t row);

/* Reads each row but the first `title_rows`, and gives their number to the columns from `first` on. */
bool rows_read_each(struct node *list, size_t title_rows, size_t first, rows_reader *read, void *context);

/* Reads lists of values into the columns from `first` on, which must match them in number. */
bool rows_read_tuples(struct node *list, size_t title_rows, size_t first);

/* Reads objects, with a column for each key. Those of nested objects and short lists are named "acc.x" and "v.1". */
bool rows_read_records(struct node *list);

/* The same for the values of an object's members, whose keys mean nothing. */
bool rows_read_member_records(struct node *object);

/* The same for one object, as the only row. */
bool rows_read_one_record(struct node *object);

/* Reads a node of FORM_KEYED, or an object of short lists under such keys. `name` and `role` are for the column of its
 * values, if they are scalars. Keys that say more than the order get a column too. */
bool rows_read_keyed(struct node *object, struct span name, enum column_role role);
