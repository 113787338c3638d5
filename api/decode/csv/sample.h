/* The first rows of delimited text, with the kind of each cell: what the guesses about its outline go by. */
#pragma once

#include "api/decode/csv/dialect.h"

/* A bit for each of a row's first cells. */
typedef uint64_t cell_set;
_Static_assert(SAMPLE_CELLS <= 64, "a cell_set has a bit for each sampled cell");

struct row_profile {
    const char *start;
    size_t cell_count;
    size_t width; /* cells up to the last that is not empty */
    cell_set numbers, quantities, times, words;
    cell_set marks;     /* those words that are known to mean "no reading" */
    bool follows_empty; /* an empty row stands above it */
};

struct sample {
    struct rows text;
    struct row_profile rows[SAMPLE_ROWS];
    size_t count;
    size_t margin;            /* leading columns that are passed over */
    struct row_profile usual; /* a row of values, with the numbers of the rows around it added */
    size_t usual_end;         /* rows from here on may be a legend */
};

/* Reads a row that `rows_next` has found. */
struct row_profile sample_profile(struct rows *rows, size_t margin);

/* Profiles the rows from `start`, and finds the usual one. False if no row has a value. */
bool sample_take(struct rows start, struct sample *sample);

/* At the first cell of a sampled row. */
struct rows sample_rows_at(const struct sample *sample, size_t index);

static inline cell_set sample_values(const struct row_profile *row)
{
    return row->numbers | row->quantities | row->times;
}

/* Its first value, in a set of its own; or the empty set. */
static inline cell_set sample_first_value(const struct row_profile *row)
{
    return sample_values(row) & -sample_values(row);
}

/* Its cells that are text where the usual row has values. */
static inline cell_set sample_misfits(const struct row_profile *usual, const struct row_profile *row)
{
    return ((row->words & ~row->marks) | (row->quantities & ~usual->quantities)) & sample_values(usual);
}

/* "-----,-----", which underlines a header or closes a preamble. */
static inline bool sample_is_ruled(const struct row_profile *row)
{
    return row->words && row->words == row->marks && !sample_values(row) && memcmp(row->start, "--", 2) == 0;
}

/* Whether it is as wide as the usual row and holds different words alone, as "t,x,y" does and "ERR,ERR" does not. */
bool sample_is_like_header(const struct row_profile *usual, const struct row_profile *row, struct rows text);

/* Whether one of its first cells is a name for time, and not a unit. */
bool sample_names_time(struct rows row);

bool sample_is_unit(struct span text);
