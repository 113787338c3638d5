#include "api/decode/json/rows/batch.h"

#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/syntax/sixteen.h"
#include "core/base/common.h"

#define ALL_SIXTEEN 0xFFFF
#define EXACT_WHOLE_LIMIT 0x1p53

_Static_assert(BATCH_NUMBER_BYTES == 2 * SIXTEEN_BYTES, "a number is copied as two vectors");

/* The text's final NUL is in no pattern, so this stops within the padding. */
static inline bool starts_with(const char *at, struct span expected)
{
    size_t done = 0;
    for (; expected.bytes - done > SIXTEEN_BYTES; done += SIXTEEN_BYTES)
        if (sixteen_bits(sixteen_load(at + done) == sixteen_load(expected.start + done)) != ALL_SIXTEEN)
            return false;
    uint32_t alike = sixteen_bits(sixteen_load(at + done) == sixteen_load(expected.start + done));
    return (size_t)__builtin_ctz(~alike) >= expected.bytes - done;
}

/* White space, quotes, commas and closing brackets: all that may follow a number, and nothing that is in one. */
static inline uint32_t find_number_ends(sixteen bytes)
{
    return sixteen_bits((bytes < '+') | (bytes == ',') | ((bytes | ('}' - ']')) == '}'));
}

/* Each of these returns the size of the value at `at`, or 0 if it is none that they take. */

static inline size_t copy_number(const char *at, struct batch *batch)
{
    sixteen first = sixteen_load(at), second = sixteen_load(at + SIXTEEN_BYTES);
    uint32_t ends = find_number_ends(first) | find_number_ends(second) << SIXTEEN_BYTES;
    if (!ends)
        return 0;
    size_t bytes = (size_t)__builtin_ctz(ends);
    char *out = batch->list_end;
    memcpy(out, &first, sizeof first);
    memcpy(out + sizeof first, &second, sizeof second);
    out[bytes] = ',';
    batch->list_end = out + bytes + 1;
    return bytes;
}

static size_t measure_scalar(const char *at)
{
    for (const char *part = at + 1; *at == '"'; part += SIXTEEN_BYTES) {
        sixteen bytes = sixteen_load(part);
        uint32_t stops = sixteen_bits((bytes == '"') | (bytes == '\\') | ((bytes & -' ') == 0));
        if (!stops)
            continue;
        const char *stop = part + __builtin_ctz(stops);
        if (*stop != '"')
            break;
        return (size_t)(stop + 1 - at);
    }
    struct scanner value = {.at = at};
    return scanner_at_container(&value) ? 0 : scanner_skip(&value).bytes;
}

/* Notes where each row starts, and where the one after them would. Their numbers are not checked yet. */
static size_t match_rows(const struct pattern *pattern, const char **row_starts, size_t most)
{
    const struct slot *slots = pattern->slots, *slots_end = slots + pattern->slot_count;
    struct batch *batches = pattern->batch;
    struct span tail = pattern->tail;
    const char *at = row_starts[0];
    for (size_t row = 0; row < most; row++) {
        struct batch *batch = batches;
        for (const struct slot *slot = slots; slot < slots_end; slot++, batch++) {
            if (!starts_with(at, slot->lead))
                return row;
            at += slot->lead.bytes;
            size_t bytes = slot->is_number ? copy_number(at, batch) : measure_scalar(at);
            if (bytes == 0)
                return row;
            batch->texts[row] = (struct span){at, bytes};
            at += bytes;
        }
        if (!starts_with(at, tail))
            return row;
        row_starts[row + 1] = at += tail.bytes;
    }
    return most;
}

static bool is_gap(struct span text)
{
    return span_equals(text, span_of("null")) || span_equals(text, span_of("NaN"));
}

/* Returns how many of the first `count` are numbers or gaps. */
static size_t convert_numbers(enum cpu_level level, struct batch *batch, size_t count)
{
    memset(batch->list_end, 0, NUMBER_PADDING_BYTES);
    batch->has_gaps = false;
    const char *cursor = batch->list;
    size_t row = 0;
    while (row < count) {
        if (!is_gap(batch->texts[row]))
            row += number_parse_list(level, &cursor, batch->numbers + row, count - row);
        if (row == count || !is_gap(batch->texts[row]))
            break;
        batch->has_gaps = true;
        batch->numbers[row] = NAN;
        cursor += batch->texts[row++].bytes + 1;
    }
    return row;
}

size_t batch_match(const struct pattern *pattern, const char **at, size_t most)
{
    const char *row_starts[BATCH_ROWS + 1];
    row_starts[0] = *at;
    for (size_t i = 0; i < pattern->slot_count; i++)
        pattern->batch[i].list_end = pattern->batch[i].list;
    size_t count = match_rows(pattern, row_starts, most);
    for (size_t i = 0; i < pattern->slot_count && count > 0; i++)
        if (pattern->slots[i].is_number)
            count = convert_numbers(pattern->table->call->settings->level, &pattern->batch[i], count);
    *at = row_starts[count];
    return count;
}

/* Whether cell_of_number would find no lost digits: they are small, or whole and within a double's precision. */
static bool are_exact(const struct batch *batch, size_t count)
{
    double limit = CELL_TIMESTAMP_MIN;
    if (!memchr(batch->list, '.', (size_t)(batch->list_end - batch->list)))
        limit = EXACT_WHOLE_LIMIT;
    int64_t limit_bits, any_beyond = 0;
    memcpy(&limit_bits, &limit, sizeof limit_bits);
    for (size_t i = 0; i < count; i++) { /* on the bits, since that needs no branch and no wait */
        int64_t bits;
        memcpy(&bits, &batch->numbers[i], sizeof bits);
        any_beyond |= limit_bits - 1 - (bits & INT64_MAX);
    }
    return any_beyond >= 0;
}

static bool store_numbers(struct column *column, const struct batch *batch, size_t row, size_t count)
{
    struct table *table = column->table;
    bool follows_on = column->count == row && row + count <= table->call->settings->max_samples;
    if (follows_on && !batch->has_gaps && are_exact(batch, count)) {
        if (row + count > column->capacity && !column_reserve(table, column, row + row / 4 + count))
            return false;
        memcpy(column->values + row, batch->numbers, count * sizeof(double));
        column->count += count;
        return true;
    }
    for (size_t i = 0; i < count; i++)
        if (!isnan(batch->numbers[i]) &&
            !column_put(table, column, row + i, cell_of_number(batch->texts[i], batch->numbers[i]), batch->texts[i]))
            return false;
    return true;
}

static bool store_scalars(struct column *column, const struct batch *batch, size_t row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct scanner value = {.at = batch->texts[i].start};
        struct span text = batch->texts[i];
        struct cell cell =
            *value.at == '"' ? scalar_of_string(column->table, text) : scalar_read(column->table, &value, &text);
        if (!column_put(column->table, column, row + i, cell, text))
            return false;
    }
    return true;
}

bool batch_store(const struct pattern *pattern, size_t row, size_t count)
{
    for (size_t i = 0; i < pattern->slot_count && count > 0; i++) {
        const struct slot *slot = &pattern->slots[i];
        if (!(slot->is_number ? store_numbers : store_scalars)(slot->column, &pattern->batch[i], row, count))
            return false;
    }
    return true;
}
