/* What every input format is read into: columns of cells, not yet told apart as time, channels and text.
 *
 * A cell that is no number is only noted here. Whether it is an error depends on whether its column is used, and
 * options that come later in the body can decide that. */
#pragma once

#include "api/decode/table/cell.h"
#include "api/decode/table/words.h"
#include "api/decode/wants.h"
#include "api/signal/recording.h"

/* Each series may bring its own time, and a table may have text beside its channels. */
#define MAX_COLUMNS (2 * MAX_CHANNELS + 64)

#define YEAR_NAMES "year|yyyy|yy|yr|jahr"
#define MONTH_NAMES "month|months|mon|monat"
#define VALUE_NAMES "value|_value|val|state|reading|payload"
#define REAL_NAMES "re|real"
#define IMAGINARY_NAMES "im|imag|imaginary"

enum column_role {
    ROLE_ANY,
    ROLE_SAMPLES, /* never time, and never skipped as text */
    ROLE_TIME,
    ROLE_SPARE, /* beside the samples: may be time, but is a channel only if `channel` asks for it */
    ROLE_UNUSED
};

struct column {
    struct table *table;
    const char *name;        /* valid UTF-8, or NULL */
    const char *unit;        /* from a row of units, or NULL */
    const char *series_name; /* or NULL */
    size_t series;           /* columns of one series share their rows, and stand together */
    size_t position;         /* in its series, from 1 */
    enum column_role role;
    const char *why_spare;  /* for the warning, if there is more to say than that it is side information */
    bool holds_keys;        /* of a JSON object, so it was never meant as a channel */
    bool is_hidden;         /* left out of the note of how the input was read */
    enum read_role read_as; /* for that note, unless it is time */
    struct column *time;    /* NULL until time is settled, or if there is none */

    size_t length;        /* rows; those from `count` on are gaps */
    double *values;       /* `count` of them, NaN for gaps and words */
    bool is_borrowed;     /* `values` lies in the source, and `capacity` is 0 */
    double *remainders;   /* NULL, or each value's cell.remainder */
    uint8_t *provisional; /* NULL, or each value's cell.provisional */
    unsigned date_traits;
    size_t count, capacity;
    size_t hole_count; /* NaNs among the values */

    /* For each kind but gaps and plain numbers: how many cells, and the first. */
    struct sighting {
        size_t count, row;
        struct span text; /* in the source */
    } seen[CELL_KIND_COUNT];
    char quantity_unit[16];
    struct words words;
    const uint32_t *source_rows;         /* if rows were left out: which of the reader's each one was */
    const uint32_t *earlier_source_rows; /* if that happened twice: what `source_rows` then points into */
};

struct table {
    struct call *call;
    struct decode_wants wants;
    const char *format;   /* its name */
    struct source file;   /* as it came, out of any wrappers */
    struct source source; /* what the format reads: the file, or its text in UTF-8 */
    bool is_text;
    bool is_converted; /* the source is text that was made from the file, so no offset in it is one in the file */
    const struct sample_source *sample_source; /* if set, the columns are empty: a long recording stays there */
    struct column **columns;
    size_t column_count;
    size_t series_count;
    size_t hole_count;
    size_t infinity_count;       /* in a database's reply, which were taken as gaps */
    size_t empty_row_count;      /* skipped between rows of data */
    double header_rate_hz;       /* or 0 */
    struct span rate_statement;  /* the words of a preamble that gave it */
    struct text_dialect dialect; /* as in a read_note */
    bool has_lines;              /* it was read as lines of cells, which options can name */
    bool is_query_result;        /* a database's reply, so that no samples means that nothing matched */
    bool is_time_in_doubt;       /* as in a read_note */
    bool has_pairs;              /* the option `pairs` decided what the columns are */

    /* If set, finds where a row starts in the source. For errors only. */
    const char *(*find_row)(const void *outline, size_t row);
    const void *outline;
};

/* Adds a column to the latest series. `name` may be empty, and in any bytes. */
struct column *table_add(struct table *table, struct span name);

/* The same with a constant name, or none. */
struct column *table_add_as(struct table *table, const char *name, enum column_role role);

/* Fails with too_large. */
bool table_refuse_channels(struct table *table);

/* Closes the series that starts at column `first`, and names it unless `name` is empty. */
bool table_end_series(struct table *table, size_t first, struct span name);

/* Gives the columns from `first` on this many rows. */
void table_set_length(struct table *table, size_t first, size_t length);

/* The offset in the file of a byte of the source. */
size_t table_file_offset(const struct table *table, size_t source_offset);

/* Finds the column's rows in the file, once the decoder is done. */
struct row_locator column_locator(const struct column *column);

/* Sets the position of the problem that the decoder is about to report, and returns it in words. */
struct place column_blame_row(const struct column *column, size_t row);

/* Makes room for about `rows` values, but never for more than --max-samples. */
bool column_reserve(struct table *table, struct column *column, size_t rows);

/* Rows must come in rising order, and those left out are gaps. `text` is where the cell stands in the source. */
bool column_put(struct table *table, struct column *column, size_t row, struct cell cell, struct span text);

/* The same for a cell that is known to be a word. Its text must last as long as the table. */
bool column_put_word(struct column *column, size_t row, struct span text);

/* For values that were stored directly: counts NaNs as gaps, and fails on an infinity. */
bool column_check_floats(struct table *table, struct column *column);

/* Stores the gaps that follow the last value, so that `count` is `length`. */
bool column_complete(struct table *table, struct column *column);

/* For a column that is complete, or has no values. */
void column_swap_rows(struct column *column, size_t a, size_t b);

/* Marks it unused, and frees its values. */
void column_drop(struct table *table, struct column *column);

/* Frees what only a time needs beside its value. */
void column_free_remainders(struct table *table, struct column *column);

/* Its name, or its position as text in the arena. */
const char *column_name(struct table *table, const struct column *column);

/* From a row of units, from its cells, or from brackets at the end of its name; or NULL. */
const char *column_unit(struct table *table, const struct column *column);

/* Its name or position, cut to fit a message. */
struct label {
    char text[64];
};
struct label column_label(const struct column *column);

static inline size_t column_value_count(const struct column *column)
{
    return column->count - column->hole_count;
}

static inline double column_remainder(const struct column *column, size_t row)
{
    return column->remainders ? column->remainders[row] : 0;
}

/* How many cells are dates or clock times. */
static inline size_t column_time_count(const struct column *column)
{
    return column->seen[CELL_DATE].count + column->seen[CELL_CLOCK].count + column->seen[CELL_MINUTES].count;
}

/* Mostly numbers, so that a word in it is a fault rather than its content. */
static inline bool column_is_numeric(const struct column *column)
{
    size_t numbers = column_value_count(column) - column_time_count(column);
    return column_value_count(column) > column_time_count(column) &&
           numbers >= column->seen[CELL_WORD].count + column_time_count(column);
}

static inline bool column_may_be_channel(const struct column *column)
{
    return column->role != ROLE_TIME && column->role != ROLE_UNUSED;
}

/* It has numbers, however few, and has not been set aside. */
static inline bool column_holds_readings(const struct column *column)
{
    return (column->role == ROLE_ANY || column->role == ROLE_SAMPLES) &&
           column_value_count(column) > column_time_count(column);
}

/* The first row with no value, or `length`. */
size_t column_first_gap(const struct column *column);

/* Whether `name` is its name in another case, or without its unit: "x" for "X [g]". */
bool column_is_loosely_named(const struct column *column, const char *name);

static inline bool column_is_named(const struct column *column, const char *words)
{
    return column->name && span_among(span_of(column->name), words);
}
