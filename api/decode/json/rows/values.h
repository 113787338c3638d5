/* A list of values, read in one pass straight into a column. */
#pragma once

#include "api/decode/json/state.h"

/* Reads the list at the scanner, and leaves the scanner after it. `bytes` is its size, or 0 if that is not known yet;
 * `ends_body` then promises that little follows it, which saves a search for its end. */
bool values_read_at(struct scanner *list, struct column *column, size_t bytes, bool ends_body);

/* Reads any node of FORM_VALUES, and marks it as taken. */
bool values_read(struct node *list, struct column *column);
