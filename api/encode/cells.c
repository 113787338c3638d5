/* The fast printer takes lists, so a few rows at a time are printed column by column, and then interleaved. */
#include "api/encode/cells.h"

#include "api/number/number.h"
#include "core/base/arrays.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

#define BATCH_ROWS 64

struct batch_column {
    const char *prefix;
    size_t prefix_bytes;
    const char *next_cell;
    char text[BATCH_ROWS * NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES];
};

static double value_at(const struct flat *flat, const struct flat_array *array, size_t frame, size_t bin)
{
    size_t index = array->extent == PER_FRAME ? frame : array->extent == PER_BIN ? bin : frame * flat->bin_count + bin;
    if (index < mirror_stored_count(array->mirror, array->count))
        return array->values[index];
    return mirror_sign(array->mirror) * array->values[array->mirror.start + array->count - 1 - index];
}

char *cells_print_with_holes(char *at, const double *values, size_t count, int digits, const char *hole)
{
    for (size_t i = 0; i < count; i++) {
        at = isfinite(values[i]) ? number_print(at, values[i], digits) : stpcpy(at, hole);
        *at++ = ',';
    }
    return at;
}

static void print_columns(enum cpu_level level, const struct flat *flat, const char *hole, size_t frame,
                          size_t first_bin, size_t row_count, struct batch_column *columns)
{
    for (size_t i = 0; i < flat->array_count; i++) {
        double values[BATCH_ROWS];
        for (size_t row = 0; row < row_count; row++)
            values[row] = value_at(flat, &flat->arrays[i], frame, first_bin + row);
        if (flat->has_holes)
            cells_print_with_holes(columns[i].text, values, row_count, flat->arrays[i].digits, hole);
        else
            number_print_list(level, columns[i].text, values, row_count, flat->arrays[i].digits);
        columns[i].next_cell = columns[i].text;
    }
}

/* Copies a fixed length, which is quickest; the padding of both buffers allows it. */
static char *copy_cell(char *at, struct batch_column *column)
{
    const char *cell = column->next_cell;
    const char *comma = memchr(cell, ',', NUMBER_MAX_BYTES);
    column->next_cell = comma + 1;
    at = mempcpy(at, column->prefix, column->prefix_bytes);
    memcpy(at, cell, NUMBER_MAX_BYTES - 1);
    return at + (comma - cell);
}

void cells_write(struct call *call, const struct flat *flat, const char *const *prefixes, const char *row_end,
                 const char *hole, struct buffer *out)
{
    struct batch_column *columns = arena_alloc(call->arena, flat->array_count, sizeof *columns);
    if (!columns)
        return;
    size_t row_end_bytes = strlen(row_end), row_bytes = row_end_bytes;
    for (size_t i = 0; i < flat->array_count; i++) {
        const struct flat_array *array = &flat->arrays[i];
        out->overflowed |=
            !flat->has_holes && !array_is_finite(array->values, mirror_stored_count(array->mirror, array->count));
        columns[i].prefix = prefixes[i];
        columns[i].prefix_bytes = strlen(prefixes[i]);
        row_bytes += columns[i].prefix_bytes + NUMBER_MAX_BYTES - 1;
    }
    char *at = out->overflowed ? NULL : buffer_reserve(out, flat->frame_count * flat->bin_count * row_bytes);
    if (!at)
        return;

    for (size_t frame = 0; frame < flat->frame_count; frame++) {
        for (size_t first_bin = 0; first_bin < flat->bin_count; first_bin += BATCH_ROWS) {
            size_t row_count = min_size(BATCH_ROWS, flat->bin_count - first_bin);
            print_columns(call->settings->level, flat, hole, frame, first_bin, row_count, columns);
            for (size_t row = 0; row < row_count; row++) {
                for (size_t i = 0; i < flat->array_count; i++)
                    at = copy_cell(at, &columns[i]);
                at = mempcpy(at, row_end, row_end_bytes);
            }
        }
    }
    buffer_commit(out, at);
}
