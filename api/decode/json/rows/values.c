#include "api/decode/json/rows/values.h"

#include "api/decode/json/rows/packed.h"
#include "api/decode/json/rows/scalars.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define PROBE_COUNT 32
#define PROBE_BYTES 64
#define NEAR_END_BYTES (256 * KIB)

static size_t estimate_bytes(const char *at, const char *source_end, bool ends_body)
{
    size_t bytes = (size_t)(source_end - at);
    if (bytes <= PROBE_COUNT * PROBE_BYTES)
        return bytes;
    const char *end = memchr(at, ']', ends_body ? min_size(bytes, NEAR_END_BYTES) : bytes);
    return end ? (size_t)(end - at) : bytes;
}

/* A little more than the length of the list at `at`, judged from the commas in a few places. */
static size_t estimate_length(const char *at, size_t bytes)
{
    if (bytes <= PROBE_COUNT * PROBE_BYTES)
        return bytes / 2 + 1;
    size_t commas = 0;
    for (size_t probe = 0; probe < PROBE_COUNT; probe++) {
        const char *window = at + probe * (bytes / PROBE_COUNT);
        unsigned char found = 0;
        for (size_t i = 0; i < PROBE_BYTES; i++)
            found += window[i] == ',';
        commas += found;
    }
    size_t length = (commas + 1) * bytes / (PROBE_COUNT * PROBE_BYTES);
    return length + length / 16;
}

bool values_read_at(struct scanner *list, struct column *column, size_t bytes, bool ends_body)
{
    struct table *table = column->table;
    size_t expected = estimate_length(list->at, bytes ? bytes : estimate_bytes(list->at, table->source.end, ends_body));
    size_t row = 0;
    bool is_plain = false; /* bare numbers, and no timestamps, whose lost digits have to be kept */
    for (scanner_enter(list); scanner_next_element(list); row++) {
        if (is_plain && row == column->count) {
            size_t count = number_parse_list(table->call->settings->level, &list->at, column->values + row,
                                             column->capacity - row);
            list->at = scanner_pass_space(list->at);
            row = column->count += count;
        }
        bool is_quoted = *list->at == '"';
        struct span text;
        struct cell cell = scalar_read(table, list, &text);
        if (!column->values && cell.kind != CELL_GAP && cell.kind != CELL_WORD) {
            if (!column_reserve(table, column, expected))
                return false;
            is_plain = !is_quoted && (column->role == ROLE_SAMPLES || !cell_may_lose_digits(cell.value));
        }
        if (column->role == ROLE_SAMPLES && cell.kind == CELL_NUMBER)
            cell.remainder = 0;
        if (list->fault || !column_put(table, column, row, cell, text))
            return false;
    }
    column->length = row;
    return !list->fault;
}

bool values_read(struct node *list, struct column *column)
{
    list->is_taken = true;
    if (packed_is_list(list))
        return packed_read(list, column);
    struct scanner scanner = node_scan(list);
    return values_read_at(&scanner, column, list->written.bytes, false) && node_leave(list, &scanner);
}
