/* The replies of databases whose envelopes have a meaning: they name series, carry errors, and say that a reply is
 * partial. They are read without a warning for each key. Each kind is one row of the table in databases.c.
 * A reply that the general shapes can read needs none. */
#pragma once

#include "api/decode/json/shapes/shapes.h"

/* For a whole reply, or for one series of one. Any node may be probed. */
shape_probe databases_probe;
shape_reader databases_read;

/* Fails, quoting the text, if the object has a member such as "error". `keys` lists those to look for. */
bool databases_check_error(const struct node *object, const char *keys);

/* Call last. Warns of values that were infinite, and fails if every series was passed over. */
bool databases_finish(struct document *document);

/* The rest is for the readers in this folder. */

shape_probe prometheus_is_reply, prometheus_is_data, prometheus_is_series, prometheus_is_export;
shape_reader prometheus_read_reply, prometheus_read_data, prometheus_read_series, prometheus_read_export;

shape_probe influx_is_reply, influx_is_series;
shape_reader influx_read_reply, influx_read_series;

shape_probe grafana_is_reply, grafana_is_result, grafana_is_frame;
shape_reader grafana_read_reply, grafana_read_result, grafana_read_frame;

/* Reads each child of a list or an object, if there is one. */
bool databases_read_each(struct node *container, shape_reader *read);

/* Passes on what the source said about its reply, unless `message` is empty. */
void databases_warn(const struct node *node, const char *source, struct span message);

/* Passes over a series with a warning. `why` completes a sentence that begins with its name, and says what to do. */
bool databases_skip_series(const struct node *series, struct span name, const char *why);

/* A series' name as Prometheus writes it: load{host="a",cpu="0"}. Either part may be absent. */
struct series_name {
    char text[4 * SCANNER_TEXT_BYTES];
    size_t bytes;
};
struct span databases_name_series(struct series_name *name, const struct node *title, const struct node *labels);
