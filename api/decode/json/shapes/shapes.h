/* The ways in which JSON holds samples. Each is one row of the table in shapes.c. */
#pragma once

#include "api/decode/json/keys.h"

/* A probe tells from the outline whether a node has the shape. A reader adds its columns to the table. */
typedef bool shape_probe(struct node *node);
typedef bool shape_reader(struct node *node);

/* Reads a node as the first shape that fits, and marks it as taken. */
bool shapes_read(struct node *node);

/* Reads a list of values or a keyed object as a column. */
bool shapes_read_column(struct node *node, struct span name, enum column_role role);

/* lists.c: lists of lists */
shape_probe lists_have_title_row, lists_are_channels;
shape_reader lists_read_titled, lists_read_guessed_channels, lists_read_channels, lists_read_tuples;

/* The member beside a list of tuples that names their places, or NULL. */
struct node *lists_find_names(const struct node *tuples);

/* Adds a column for each element of `names`, and reads `tuples` into them, if it is there. */
bool lists_read_named(struct node *names, struct node *tuples);

/* Reads pairs of a time and a value, whatever the option `pairs` says. `time_unit` may be NULL. */
bool lists_read_points(struct node *pairs, enum pairs order, const char *time_unit);

/* series.c: lists whose elements each hold many readings */
shape_probe series_probe;
shape_reader series_read_list;

/* packets.c */
shape_probe packets_probe;
shape_reader packets_read;

/* scattered.c: columns that lie at different depths from their times */
shape_probe scattered_probe;
shape_reader scattered_read;

/* members.c: any other object */
shape_probe members_are_rows, members_are_timed_tuples;
shape_reader members_read;
