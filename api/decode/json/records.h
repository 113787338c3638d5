/* JSON rows that have keys, read in one pass straight into columns. These functions leave the scanner after them. */
#pragma once

#include "api/decode/json/scanner.h"
#include "api/decode/table/table.h"

/* Adds a column for each key. */
bool records_read(struct table *table, struct scanner *list);

/* Reads objects, or lists, that follow one another up to the end of the text. */
bool records_read_lines(struct table *table, struct scanner *lines);

/* `name` and `role` are for the column of scalar values. Keys that say more than the order get a column too. */
bool records_read_keyed(struct table *table, struct scanner *object, struct span name, enum column_role role);
