/* Rows below a table's start that hold no readings: messages, the header again, totals, a legend or another table. */
#pragma once

#include "api/decode/csv/outline.h"

/* How near the end a row of totals is looked for, where it cannot be told from readings at a glance. */
#define INTERLUDE_TAIL_BYTES 2048

enum interlude_kind {
    INTERLUDE_NONE, /* the rows are to be read, faults and all */
    INTERLUDE_BETWEEN,
    INTERLUDE_FOOTER,
    INTERLUDE_NEXT_TABLE
};

struct interlude {
    enum interlude_kind kind;
    const char *end; /* where readings go on; with INTERLUDE_NONE, no interlude starts before it */
    size_t row_count;
    const char *header; /* of the next table */
};

/* A quick look at a row that `rows_next` has found. If false, it starts no interlude unless it is of the wrong width.
 */
bool interlude_may_start(const struct outline *outline, const struct rows *row);

struct interlude interlude_find(const struct outline *outline, struct rows row, bool follows_empty);
