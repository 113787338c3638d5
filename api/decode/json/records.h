/* JSON rows that have keys, read in one pass straight into columns. These functions leave the scanner after them. */
#pragma once

#include "api/decode/json/scanner.h"

/* Adds a column for each key. */
bool json_read_records(struct scanner *list);

/* Reads objects, or lists, that follow one another up to the end of the text. */
bool json_read_lines(struct scanner *lines);

/* `name` and `role` are for the column of scalar values. Keys that say more than the order get a column too. */
bool json_read_keyed(struct scanner *object, struct span name, enum column_role role);
