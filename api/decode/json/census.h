/* Where in a document the data lies, judged from its outline alone. */
#pragma once

#include "api/decode/json/state.h"

/* Keys that name a series, the likeliest first. */
#define TITLE_KEYS "name|label|target|metric|title|entity_id|sensor|series|symbol|station|site|key|id"

struct census {
    size_t data_bytes;  /* of the lists of numbers and of rows in it; 0 if it has none */
    struct node *data;  /* the largest of those, which may be the node itself; or NULL */
    size_t length;      /* 0 until census_length has counted it */
    bool holds_series;  /* a list whose elements each hold many readings, rather than one */
    bool holds_packets; /* a list whose elements each hold a time, and the next few samples of the same series */
};

/* Never NULL. A list that is written as a string or in base64 gets FORM_VALUES here. */
const struct census *census_of(struct node *node);

/* Whether it is too long to be a vector of axes, or a note. */
bool census_is_long(const struct node *data);

/* The length of a list of values or a keyed object. */
size_t census_length(const struct node *column);

/* Whether it reads as one column: a list of values, or a typed array that JSON.stringify made an object of. */
bool census_is_plain_column(const struct node *node);

/* Whether a list of values holds times, as its key or its first value says. */
bool census_is_time_list(const struct node *node);

/* The first such among an object's members, or NULL. */
struct node *census_time_list_in(const struct node *object);

/* The scalar that gives an object's own time, as in {"ts": 1700000000, …}; or NULL. */
struct node *census_own_time(const struct node *object);

/* Whether its readings come with times: in its rows, in its keys, or in a list beside it. */
bool census_is_timed(const struct node *data);

/* The string that names an object, or NULL. */
struct node *census_title(const struct node *object);

/* Foresee the roles that columns will be given, as far as their names and cells tell. */
bool census_is_time_column(const struct column *column);
bool census_is_channel(const struct column *column);
