/* The input formats, and the wrappers that may stand around any of them. Each is one row of a table in formats.c. */
#pragma once

#include "api/decode/table/table.h"

/* Whether `bytes` are of this kind. It looks at few of them, and at the options, and changes nothing. */
typedef bool format_probe(const struct call *call, const struct source *bytes);

struct input_wrapper {
    format_probe *probe;
    /* Gives what is inside, padded as a body is, in a new block of the arena that `inner->block` names. */
    bool (*unwrap)(struct call *call, const struct source *outer, struct source *inner);
};

struct input_format {
    const char *name; /* as replies give it */
    bool is_text;     /* so it is probed and read in UTF-8, with no byte-order mark */
    format_probe *probe;
    /* Reads `table->source` into columns, and takes the options that it finds there. */
    bool (*read)(struct table *table);
};

/* The wrapper that `bytes` are in, or NULL. */
const struct input_wrapper *formats_find_wrapper(const struct call *call, const struct source *bytes);

/* The first format, among those of text or those of bytes, that takes `bytes`. Some format takes any text. */
const struct input_format *formats_find(const struct call *call, const struct source *bytes, bool is_text);
