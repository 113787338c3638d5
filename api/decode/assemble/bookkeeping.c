#include "api/decode/assemble/bookkeeping.h"

#include "api/decode/assemble/column_names.h"

#define MIN_TELLING_ROWS 16
#define MAX_ODD_SHARE 0.1 /* of a counter's steps, where it wraps or a packet was lost */
#define FIRST_EPOCH_S 1e9 /* 2001 */
#define LAST_EPOCH_S 4e9  /* 2096 */

/* 0, 1, 2, …, 255, 0, 1, … A sawtooth wave does the same, so it has to stand first or go by a counter's name. */
static bool counts_rows(const struct column *column)
{
    size_t odd_count = 0, most = (size_t)(MAX_ODD_SHARE * (double)column->count);
    bool wraps = false;
    for (size_t row = 1; row < column->count && odd_count <= most; row++) {
        odd_count += column->values[row] - column->values[row - 1] != 1;
        wraps |= column->values[row] < column->values[row - 1];
    }
    return odd_count <= most && column->values[0] == floor(column->values[0]) &&
           (!wraps || column->position == 1 || column_names_counter(column));
}

/* Epochs, in seconds or a thousandth of the unit before, that never go back and stay within a few years. */
static bool tells_time(const struct column *column)
{
    const double max_growth = 1.1;
    double first = column->values[0], first_s = first;
    for (int finer = 0; finer < 3 && first_s >= LAST_EPOCH_S; finer++)
        first_s /= 1000;
    if (!(first_s >= FIRST_EPOCH_S && first_s < LAST_EPOCH_S && column->values[column->count - 1] < max_growth * first))
        return false;
    for (size_t row = 1; row < column->count; row++)
        if (column->values[row] < column->values[row - 1])
            return false;
    return is_digit(*column->name); /* it goes by its position; a named one may be a meter's reading */
}

static bool is_constant(const struct column *column)
{
    for (size_t row = 1; row < column->count; row++)
        if (column->values[row] != column->values[0])
            return false;
    return true;
}

const char *bookkeeping_purpose(const struct column *column)
{
    if (column->role != ROLE_ANY || column->count < MIN_TELLING_ROWS || column->hole_count)
        return NULL;
    if (counts_rows(column))
        return "counts the rows";
    if (tells_time(column))
        return "holds timestamps";
    return column_names_bookkeeping(column) && is_constant(column) ? "is a label that never changes" : NULL;
}
