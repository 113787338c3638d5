/* The members of an object that hold no samples: options, and keys that are skipped with a warning. */
#pragma once

#include "api/decode/json/state.h"

/* Whose an object is. A client writes its own for fftd, so a mistake in an option there is an error. One that is
 * nested, or that a third party wrote, has keys such as "scale" and "window" for ends of its own: those count as
 * options only if they make sense as such. */
enum keys_author {
    KEYS_CLIENT,
    KEYS_FOREIGN
};

/* Whether a member may be an option, rather than data: "phase" or "n" with a list of numbers is a channel. */
bool keys_may_be_option(const struct node *member);

bool keys_names_option(const struct node *member);

/* Takes the object's "options" object, if it has one. `object` may be any node. */
bool keys_take_options(struct node *object);

/* Before the samples are read: takes the members that are options, and marks them as taken. */
bool keys_take_first(struct node *object, enum keys_author author);

/* After they were read into the columns from `first` on: takes what the other members state about them, and the options
 * that choose among them. Warns of the rest. */
bool keys_take_rest(struct node *object, enum keys_author author, size_t first);

/* For readers that have no nodes. The first takes the "options" object at the scanner; the second, any member of a
 * client's object. */
bool keys_take_options_at(struct table *table, struct scanner *object);
bool keys_take_at(struct table *table, struct span written_key, struct scanner *value);
