#include "api/decode/csv/plain_rows.h"

#include "api/number/number.h"
#include "core/base/common.h"

#define BLOCK_BYTES 4096
#define MASK_BITS 64
#define MAX_CELLS (BLOCK_BYTES / 2)

typedef signed char bytes __attribute__((vector_size(16)));

struct block {
    char list[BLOCK_BYTES + NUMBER_PADDING_BYTES];
    uint64_t cell_ends[BLOCK_BYTES / MASK_BITS], line_ends[BLOCK_BYTES / MASK_BITS]; /* a bit for each byte */
};

static bytes load(const char *text)
{
    bytes loaded;
    memcpy(&loaded, text, sizeof loaded);
    return loaded;
}

static uint64_t bits_of_mask(bytes mask)
{
#ifdef __SSE2__
    return (unsigned)__builtin_ia32_pmovmskb128((char __attribute__((vector_size(16))))mask);
#else
    const uint64_t own_bits = 0x8040201008040201, sum_of_bytes = 0x0101010101010101;
    uint64_t halves[2];
    memcpy(halves, &mask, sizeof halves);
    return (halves[0] & own_bits) * sum_of_bytes >> 56 | (halves[1] & own_bits) * sum_of_bytes >> 56 << 8;
#endif
}

/* A byte that would mean something else in a list becomes NUL, where the list ends. */
static void respell(struct block *block, const char *text, signed char separator, signed char decimal_mark)
{
    for (size_t word = 0; word < BLOCK_BYTES / MASK_BITS; word++) {
        uint64_t cell_ends = 0, line_ends = 0;
#pragma GCC unroll 4
        for (size_t bit = 0; bit < MASK_BITS; bit += sizeof(bytes)) {
            size_t at = word * MASK_BITS + bit;
            bytes here = load(text + at), returns = here == '\r', feeds = here == '\n', marks = here == decimal_mark;
            bytes ends_line = (returns & (load(text + at + 1) != '\r')) | (feeds & (load(text + at - 1) != '\r'));
            bytes ends_cell = ends_line | (here == separator);
            bytes changed = ends_cell | marks | returns | feeds | (here == ',') | (here == '.');
            bytes respelt = (here & ~changed) | (ends_cell & ',') | (marks & '.') | (feeds & ~ends_line & ' ');
            memcpy(block->list + at, &respelt, sizeof respelt);
            cell_ends |= bits_of_mask(ends_cell) << bit;
            line_ends |= bits_of_mask(ends_line) << bit;
        }
        block->cell_ends[word] = cell_ends;
        block->line_ends[word] = line_ends;
    }
    memset(block->list + BLOCK_BYTES, 0, NUMBER_PADDING_BYTES);
}

/* How many rows from the start have exactly `width` cells. */
static size_t count_regular_rows(const struct block *block, size_t width)
{
    size_t rows = 0, cells_left = width;
    for (size_t word = 0; word < BLOCK_BYTES / MASK_BITS; word++) {
        uint64_t line_ends = block->line_ends[word];
        for (uint64_t ends = block->cell_ends[word]; ends; ends &= ends - 1) {
            bool ends_line = line_ends & ends & -ends;
            if (ends_line != (--cells_left == 0))
                return rows;
            rows += ends_line;
            cells_left = ends_line ? width : cells_left;
        }
    }
    return rows;
}

/* None after a gap, or for timestamps with more digits than a double, which need each cell's text. */
static size_t room_in(const struct table *table, size_t row)
{
    size_t room = MAX_CELLS / table->column_count;
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = table->columns[i];
        room = column->count != row || column->remainders ? 0 : min_size(room, column->capacity - row);
    }
    return room;
}

size_t plain_rows_read(struct table *table, struct rows *rows, size_t row, char decimal_mark)
{
    size_t width = table->column_count, count = room_in(table, row);
    if (count == 0 || rows->end - rows->at <= BLOCK_BYTES)
        return 0;
    struct block block;
    respell(&block, rows->at, (signed char)rows->separator, (signed char)decimal_mark);
    count = min_size(count, count_regular_rows(&block, width));

    double values[MAX_CELLS];
    const char *cursor;
    for (size_t read;; count = read / width) { /* if it stops inside a row, a second go finds where that starts */
        cursor = block.list;
        read = number_parse_list(table->call->settings->level, &cursor, values, count * width);
        if (read < width)
            return 0;
        if (read == count * width)
            break;
    }
    for (size_t i = 0; i < width; i++) {
        struct column *column = table->columns[i];
        for (size_t j = 0; j < count; j++)
            column->values[row + j] = values[j * width + i];
        column->count += count;
    }
    rows_end_cell(rows, rows->at + (cursor - 1 - block.list));
    return count;
}
