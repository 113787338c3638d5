/* Delimited text as rows of cells. */
#pragma once

#include "api/decode/table/cell.h"

#define SEPARATOR_BLANKS ' ' /* any run of spaces and tabs */

/* A copy is a bookmark. */
struct rows {
    const char *at, *end;
    char separator;
    bool has_cell;          /* the row goes on */
    size_t empty_row_count; /* passed so far */
};

/* From the start of a line, passes empty rows, comments and ruled lines. False at the end of the text. */
bool rows_next(struct rows *rows);

/* The row's next cell, without its quotes; call it while `has_cell`. After the last, `at` is on the next line. */
struct span rows_cell(struct rows *rows);

/* Passes what is left of the row. */
void rows_finish(struct rows *rows);

/* For a caller that has read a cell's text up to `after`: moves on, if the cell does end there. */
static inline bool rows_end_cell(struct rows *rows, const char *after)
{
    if (*after == rows->separator && *after != SEPARATOR_BLANKS && after < rows->end) {
        rows->at = after + 1;
        return true;
    }
    const char *next = after;
    while (next < rows->end && is_blank(*next) && (*next != rows->separator || *next == SEPARATOR_BLANKS))
        next++;
    if (next >= rows->end || is_line_end(*next)) {
        rows->has_cell = false;
        next += next < rows->end && next[0] == '\r' && next[1] == '\r' && next[2] == '\n'; /* Python's on Windows */
        rows->at = next >= rows->end ? rows->end : next + 1 + (next[0] == '\r' && next[1] == '\n');
        return true;
    }
    bool is_end = rows->separator == SEPARATOR_BLANKS ? next > after : *next == rows->separator;
    if (is_end)
        rows->at = next + (rows->separator != SEPARATOR_BLANKS);
    return is_end;
}

/* The line that starts at `at`, without its end. */
struct span rows_line_at(const char *at, const char *end);

/* Moves to the start of the next line, whatever quotes this one has opened. */
void rows_pass_line(struct rows *rows);

bool rows_is_comment(struct span line, char separator);
