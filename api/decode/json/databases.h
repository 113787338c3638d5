/* The replies of Prometheus, Graphite, InfluxDB 1 and Grafana, whose envelopes are read without a warning.
 * ThingsBoard's has no envelope: it is an ordinary object of lists of rows. */
#pragma once

#include "api/decode/json/object.h"

typedef bool database_reader(const struct object *object);

/* The reader for a whole reply, or for one series of one; NULL for any other object. */
database_reader *database_reader_for(const struct object *object);

/* Whether a list of objects holds series rather than rows. They may also be of the form {"name": "x", "data": […]}. */
bool database_is_series_list(struct table *table, struct scanner list);
bool database_read_series_list(struct table *table, struct scanner *list);

/* Adds a column for each name in a list, and reads the tuples of `rows` into them. */
bool database_read_named_tuples(struct table *table, struct scanner names, struct scanner rows);

/* Fails, quoting the text, if the object has a member such as "error". `keys` lists those to look for. */
bool database_check_error(const struct object *object, const char *keys);
