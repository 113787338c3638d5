/* Some rows that match a pattern, on their way from the text to the columns. */
#pragma once

#include "api/decode/json/rows/pattern.h"
#include "api/number/bits.h"
#include "api/number/number.h"

#define BATCH_ROWS 128
#define BATCH_NUMBER_BYTES 32 /* with its comma; the longest double needs 25 */

/* A place in a row where a value stands. */
struct slot {
    struct fixed_text lead; /* the text before it, from the value before or the start of the row */
    struct column *column;
    bool is_number; /* without any quotes, which are part of the text around it; else any scalar */
};

/* One slot's part of a batch. */
struct batch {
    char *list_end;
    struct span texts[BATCH_ROWS]; /* in the source */
    double numbers[BATCH_ROWS];    /* NaN for a gap */
    bool has_gaps;
    char list[BATCH_ROWS * BATCH_NUMBER_BYTES + NUMBER_PADDING_BYTES]; /* the numbers, each with a comma after it */
};

/* Fills the pattern's batch with up to `most` rows from `*at`, moves `*at` past them, and returns how many. */
size_t batch_match(const struct pattern *pattern, const char **at, size_t most);

/* Puts those rows in their columns, from `row` on. */
bool batch_store(const struct pattern *pattern, size_t row, size_t count);
