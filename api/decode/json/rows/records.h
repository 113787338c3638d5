/* Objects as rows, for the readers in this folder. */
#pragma once

#include "api/decode/json/rows/rows.h"

/* A key of the rows, or of an object or list inside them. */
struct field {
    struct span key; /* as last written */
    const struct field *parent;
    struct field *next; /* the field that followed it last time, and so probably will again */
    struct column *column;
    size_t rows_seen;
};

/* Zeroed, it has no fields yet. */
struct records {
    bool opens_lists; /* of objects in a row, which are otherwise text */
    struct field before_first;
    struct field *last;
    json_t *numbers; /* of the fields, by full name */
    struct field **fields;
};

/* Its context is a struct records. */
rows_reader records_read_row;

/* The same for a short list of values, whose fields are its positions. */
bool records_read_list(struct records *records, struct pattern *pattern, struct scanner *list, size_t row);
