#include "api/decode/csv/row_blocks.h"

#include "api/decode/csv/interlude.h"
#include "api/decode/time/iso_date.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define BLOCK_BYTES 4096
#define MASK_BITS 64
#define STARTS_AT_ONCE 4
#define RECENT_WORD_BITS 6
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

/* What a column has held so far, and so what its cells in the block have to be. */
enum content {
    CONTENT_NUMBERS,
    CONTENT_ISO_DATES,
    CONTENT_WORDS, /* or gaps */
    CONTENT_NOTHING,
    CONTENT_MIXED
};

struct plan {
    struct column **columns;
    uint8_t contents[SAMPLE_CELLS]; /* of the first columns; any others hold numbers */
    size_t width, number_count;
    size_t first_row, row_count;
};

static enum content content_of(const struct outline *outline, const struct column *column, size_t row)
{
    size_t index = column->position - 1;
    if (column->count == row && column->seen[CELL_DATE].count == row && column->remainders && !column->provisional)
        return CONTENT_ISO_DATES;
    if (column->count == row) /* timestamps with more digits than a double need each cell's text */
        return column->remainders || column_time_count(column) == row ? CONTENT_MIXED : CONTENT_NUMBERS;
    if (column->count > 0 || index >= SAMPLE_CELLS)
        return CONTENT_MIXED;
    /* Text ahead of the first value, where there usually is none, may start an interlude. */
    cell_set cell = (cell_set)1 << index;
    bool takes_words = outline->usual.words & cell || cell > sample_first_value(&outline->usual);
    return column->seen[CELL_WORD].count && takes_words ? CONTENT_WORDS : CONTENT_NOTHING;
}

/* `row_count` is the most rows that there is room for, which is none for a table that the blocks do not suit. */
static struct plan plan_for(const struct table *table, const struct outline *outline, size_t row)
{
    struct plan plan = {table->columns, .width = table->column_count, .first_row = row};
    size_t room = MAX_CELLS / plan.width;
    for (size_t i = 0; i < plan.width; i++) {
        struct column *column = table->columns[i];
        enum content content = content_of(outline, column, row);
        bool is_supported = content == CONTENT_NUMBERS || (content != CONTENT_MIXED && plan.width <= SAMPLE_CELLS &&
                                                           outline->data.separator != SEPARATOR_BLANKS);
        if (!is_supported ||
            (content == CONTENT_WORDS && !words_reserve(table->call->arena, &column->words, row + room)))
            return plan;
        if (content == CONTENT_NUMBERS || content == CONTENT_ISO_DATES)
            room = min_size(room, column->capacity - row);
        if (i < SAMPLE_CELLS)
            plan.contents[i] = (uint8_t)content;
        plan.number_count += content == CONTENT_NUMBERS;
    }
    plan.row_count = plan.number_count ? room : 0;
    return plan;
}

/* Reads the numbers of whole rows from `list`, and returns the byte after them. Lowers the count of rows to theirs. */
static const char *read_numbers(struct plan *plan, enum cpu_level level, const char *list)
{
    double values[MAX_CELLS];
    size_t width = plan->number_count;
    const char *cursor = list;
    /* If it stops inside a row, a second go finds where that starts. */
    for (size_t read = SIZE_MAX; plan->row_count && read != plan->row_count * width;) {
        plan->row_count = min_size(plan->row_count, read / width);
        cursor = list;
        read = number_parse_list(level, &cursor, values, plan->row_count * width);
    }
    for (size_t i = 0, place = 0; i < plan->width; i++) {
        if (i < SAMPLE_CELLS && plan->contents[i] != CONTENT_NUMBERS)
            continue;
        struct column *column = plan->columns[i];
        for (size_t row = 0; row < plan->row_count; row++)
            column->values[plan->first_row + row] = values[row * width + place];
        column->count += plan->row_count;
        place++;
    }
    return cursor;
}

/* Where the cells of a block start: cell i ends one byte before cell i + 1 starts. */
struct cells {
    const char *text;
    size_t count;
    uint16_t starts[BLOCK_BYTES + STARTS_AT_ONCE + 1];
};

/* The starts are written several at once, surplus and all, so that the loop's branch is easy to predict. */
static void find_cells(const char *text, signed char separator, struct cells *cells)
{
    uint16_t *start = cells->starts;
    *start++ = 0;
    for (size_t word = 0; word < BLOCK_BYTES; word += MASK_BITS) {
        uint64_t ends = 0;
#pragma GCC unroll 4
        for (size_t bit = 0; bit < MASK_BITS; bit += sizeof(bytes)) {
            const char *at = text + word + bit;
            bytes here = load(at);
            ends |= bits_of_mask((here == separator) | (here == '\n')) << bit;
        }
        do {
#pragma GCC unroll 4
            for (size_t i = 0; i < STARTS_AT_ONCE; i++) {
                *start = (uint16_t)(word + (size_t)__builtin_ctzll(ends | 1ULL << (MASK_BITS - 1)) + 1);
                start += ends != 0;
                ends &= ends - 1;
            }
        } while (ends);
    }
    cells->text = text;
    cells->count = (size_t)(start - cells->starts) - 1;
}

/* How many rows from the start end after exactly `width` cells. */
static size_t count_whole_rows(const struct cells *cells, size_t width, size_t most)
{
    size_t count = min_size(most, cells->count / width);
    const uint16_t *next = cells->starts + 1;
    for (size_t row = 0; row < count; row++, next += width) {
        bool is_whole = cells->text[next[width - 1] - 1] == '\n';
        for (size_t i = 0; i + 1 < width; i++)
            is_whole &= cells->text[next[i] - 1] != '\n';
        if (!is_whole)
            return row;
    }
    return count;
}

/* Without the return of a CR LF after it, and without quotes. It has no start if the quotes need a closer look. */
static inline struct span cell_at(const struct cells *cells, size_t index)
{
    const char *start = cells->text + cells->starts[index], *end = cells->text + cells->starts[index + 1] - 1;
    end -= end[-1] == '\r' && *end == '\n';
    if (*start != '"' && *start != '\'')
        return span_between(start, end);
    bool is_simple =
        end - start >= 2 && *start == '"' && end[-1] == '"' && !memchr(start + 1, '"', (size_t)(end - start) - 2);
    return is_simple ? span_between(start + 1, end - 1) : (struct span){0};
}

/* These write beyond the column's count, and return how many rows they read. */

static size_t read_dates(const struct plan *plan, const struct cells *cells, size_t index)
{
    struct column *column = plan->columns[index];
    struct iso_date_memory memory = {0};
    for (size_t row = 0; row < plan->row_count; row++) {
        struct span text = cell_at(cells, row * plan->width + index);
        struct cell cell;
        if (!text.start || iso_date_read_next(&memory, text.start, span_end(text), &cell) != span_end(text) ||
            (cell.date_traits & ~column->date_traits))
            return row;
        column->values[plan->first_row + row] = cell.value;
        column->remainders[plan->first_row + row] = cell.remainder;
    }
    return plan->row_count;
}

/* Short words that were looked up lately, padded with zeros. Comparing them whole needs no branch on their length. */
struct recent_words {
    struct recent_word {
        uint64_t halves[2];
        uint16_t id, bytes;
    } words[1 << RECENT_WORD_BITS];
};

static inline uint16_t find_word(const struct words *words, struct recent_words *recent, struct span text)
{
    static const signed char masks[2 * sizeof(bytes)] = {-1, -1, -1, -1, -1, -1, -1, -1,
                                                         -1, -1, -1, -1, -1, -1, -1, -1};
    if (text.bytes > sizeof(bytes))
        return words_find(words, text);
    uint64_t halves[2];
    bytes padded = load(text.start) & load((const char *)masks + sizeof(bytes) - text.bytes);
    memcpy(halves, &padded, sizeof halves);
    struct recent_word *word =
        &recent->words[(halves[0] + 3 * halves[1]) * WORDS_HASH_FACTOR >> (64 - RECENT_WORD_BITS)];
    if ((word->halves[0] ^ halves[0]) | (word->halves[1] ^ halves[1]) | (word->bytes ^ text.bytes))
        *word = (struct recent_word){{halves[0], halves[1]}, words_find(words, text), (uint16_t)text.bytes};
    return word->id;
}

/* A listed word has no blanks at its ends, and so no return. Free text must not have one, which would end the line. */
static size_t read_words(const struct plan *plan, const struct cells *cells, size_t index)
{
    struct words *words = &plan->columns[index]->words;
    uint16_t *ids = words->ids + plan->first_row;
    struct recent_words recent = {0};
    for (size_t row = 0; row < plan->row_count; row++) {
        struct span text = cell_at(cells, row * plan->width + index);
        /* A first cell that starts with a sign may start a comment. */
        if (!text.start || (index == 0 && text.bytes && !is_letter(*text.start) && !is_digit(*text.start)))
            return row;
        if (!words->has_unlisted)
            ids[row] = find_word(words, &recent, text);
        else
            ids[row] = text.bytes && (unsigned char)*text.start > ' ' && !memchr(text.start, '\r', text.bytes)
                           ? WORD_UNLISTED
                           : WORD_NONE;
        if (ids[row] == WORD_NONE && text.bytes)
            return row;
    }
    return plan->row_count;
}

static size_t pass_empty(const struct plan *plan, const struct cells *cells, size_t index)
{
    for (size_t row = 0; row < plan->row_count; row++) {
        struct span text = cell_at(cells, row * plan->width + index);
        if (!text.start || text.bytes)
            return row;
    }
    return plan->row_count;
}

/* Copies the numbers alone, with the bytes that end them. Most fit one move, whose surplus the next overwrites. */
static char *gather_numbers(const struct plan *plan, const struct cells *cells, char *list)
{
    uint8_t places[SAMPLE_CELLS];
    size_t count = 0;
    for (size_t i = 0; i < plan->width; i++)
        if (plan->contents[i] == CONTENT_NUMBERS)
            places[count++] = (uint8_t)i;
    const char *text = cells->text;
    const uint16_t *starts = cells->starts, *end = starts + plan->row_count * plan->width;
    for (size_t width = plan->width; starts < end; starts += width)
        for (size_t i = 0; i < count; i++) {
            size_t start = starts[places[i]], cell_bytes = starts[places[i] + 1] - start;
            memcpy(list, text + start, sizeof(bytes));
            if (cell_bytes > sizeof(bytes))
                memcpy(list, text + start, cell_bytes);
            list += cell_bytes;
        }
    return list;
}

/* As respell does. A return stays only before a feed; elsewhere it would have ended the line. */
static void respell_numbers(char *list, const char *end, signed char separator, signed char decimal_mark)
{
    for (char *at = list; at < end; at += sizeof(bytes)) {
        bytes here = load(at), marks = here == decimal_mark, ends = (here == separator) | (here == '\n');
        bytes changed = ends | marks | (here == ',') | (here == '.') | ((here == '\r') & (load(at + 1) != '\n'));
        bytes respelt = (here & ~changed) | (ends & ',') | (marks & '.');
        memcpy(at, &respelt, sizeof respelt);
    }
}

static void count_rows(const struct plan *plan, size_t index)
{
    struct column *column = plan->columns[index];
    if (plan->contents[index] == CONTENT_ISO_DATES) {
        column->count += plan->row_count;
        column->seen[CELL_DATE].count += plan->row_count;
    } else if (plan->contents[index] == CONTENT_WORDS) {
        struct words *words = &column->words;
        while (words->row_count < plan->first_row)
            words->ids[words->row_count++] = WORD_NONE;
        size_t word_count = 0;
        for (size_t row = 0; row < plan->row_count; row++)
            word_count += words->ids[plan->first_row + row] != WORD_NONE;
        column->seen[CELL_WORD].count += word_count;
        words->row_count += plan->row_count;
    }
}

/* Returns the offset of the byte after the rows that it read. */
static size_t read_mixed(struct plan *plan, enum cpu_level level, const struct rows *rows, char decimal_mark)
{
    struct cells cells;
    find_cells(rows->at, (signed char)rows->separator, &cells);
    plan->row_count = count_whole_rows(&cells, plan->width, plan->row_count);
    for (size_t i = 0; i < plan->width; i++)
        if (plan->contents[i] == CONTENT_ISO_DATES)
            plan->row_count = read_dates(plan, &cells, i);
        else if (plan->contents[i] == CONTENT_WORDS)
            plan->row_count = read_words(plan, &cells, i);
        else if (plan->contents[i] == CONTENT_NOTHING)
            plan->row_count = pass_empty(plan, &cells, i);
    char list[BLOCK_BYTES + NUMBER_PADDING_BYTES];
    char *end = gather_numbers(plan, &cells, list);
    memset(end, 0, NUMBER_PADDING_BYTES);
    respell_numbers(list, end, (signed char)rows->separator, (signed char)decimal_mark);
    read_numbers(plan, level, list);
    for (size_t i = 0; i < plan->width; i++)
        count_rows(plan, i);
    return cells.starts[plan->row_count * plan->width];
}

/* The same for rows that hold nothing but numbers, which are respelt where they stand. */
static size_t read_plain(struct plan *plan, enum cpu_level level, const struct rows *rows, char decimal_mark)
{
    struct block block;
    respell(&block, rows->at, (signed char)rows->separator, (signed char)decimal_mark);
    plan->row_count = min_size(plan->row_count, count_regular_rows(&block, plan->width));
    return (size_t)(read_numbers(plan, level, block.list) - block.list);
}

size_t row_blocks_read(struct table *table, const struct outline *outline, struct rows *rows, size_t row,
                       char decimal_mark)
{
    if (rows->end - rows->at <= BLOCK_BYTES + INTERLUDE_TAIL_BYTES)
        return 0;
    struct plan plan = plan_for(table, outline, row);
    if (plan.row_count == 0)
        return 0;
    size_t read_bytes = (plan.number_count == plan.width ? read_plain : read_mixed)(&plan, table->call->settings->level,
                                                                                    rows, decimal_mark);
    if (plan.row_count)
        rows_end_cell(rows, rows->at + read_bytes - 1);
    return plan.row_count;
}
