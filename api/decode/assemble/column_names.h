/* What a column's name says about its part in a table, apart from time. */
#pragma once

#include "api/decode/table/table.h"

/* "sensor", "entity_id", "TagName": its values tell series apart. */
bool column_names_series(const struct column *column);

/* "unit", "unit_of_measurement". */
bool column_names_unit(const struct column *column);

/* "site_no", "STATIONS_ID", "table", "latitude": a number that labels the rows, if it never changes. */
bool column_names_bookkeeping(const struct column *column);

/* "Sample Index", "packet_no". */
bool column_names_counter(const struct column *column);

/* The column, of these, that `name` gives exactly, by position from 1, or loosely; or NULL. */
struct column *column_names_find(struct column *const *columns, size_t count, const char *name);
