/* From a batch into the columns. */
#include "api/decode/json/rows/batch.h"

#include "api/decode/json/rows/scalars.h"
#include "api/decode/time/iso_date.h"
#include "api/number/powers.h"

#define EXACT_WHOLE_LIMIT 0x1p53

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

/* The fraction of the timestamp before, which a step of whole seconds repeats. Zeroed, it is none. */
struct last_fraction {
    double kept, remainder;
    uint64_t ending, mask; /* its text, from the point on, at the end of a word */
};

/* What cell_of_number gives, but quickly for the usual timestamp in seconds: "1700000000.781". Unless that rounds to a
 * whole number, its whole part is exact, and only the fraction has to be read again. */
ALWAYS_INLINE double remainder_of(struct span text, double value, struct last_fraction *last)
{
    bool is_usual = value >= CELL_TIMESTAMP_MIN && value < EXACT_WHOLE_LIMIT && text.bytes >= WORD_BYTES;
    double kept = is_usual ? value - (double)(int64_t)value : 0;
    if (kept == 0)
        return cell_may_lose_digits(value) ? cell_of_number(text, value).remainder : 0;
    uint64_t ending = load_word(span_end(text) - WORD_BYTES), fraction = 0;
    if (kept == last->kept && (ending & last->mask) == last->ending)
        return last->remainder;
    const char *at = span_end(text) - 1;
    size_t count = 0;
    for (; is_digit(*at) && count < WORD_BYTES - 1; at--)
        fraction += (uint64_t)(*at - '0') * number_exact_powers[count++];
    if (*at != '.')
        return cell_of_number(text, value).remainder;
    uint64_t mask = UINT64_MAX << 8 * (WORD_BYTES - 1 - count);
    double remainder = (double)(int64_t)fraction / (double)(int64_t)number_exact_powers[count] - kept;
    *last = (struct last_fraction){kept, remainder, ending & mask, mask};
    return remainder;
}

static bool store_remainders(struct column *column, const struct batch *batch, size_t row, size_t count)
{
    struct last_fraction last = {0};
    for (size_t i = 0; i < count; i++) {
        double remainder = remainder_of(batch->texts[i], batch->numbers[i], &last);
        if (!column->remainders && remainder != 0 &&
            !(column->remainders = arena_alloc_zeroed(column->table->call->arena, column->capacity, sizeof(double))))
            return false;
        if (column->remainders)
            column->remainders[row + i] = remainder;
    }
    return true;
}

static bool store_numbers(struct column *column, const struct batch *batch, size_t row, size_t count)
{
    struct table *table = column->table;
    bool follows_on = column->count == row && row + count <= table->call->settings->max_samples;
    if (follows_on && !batch->has_gaps) {
        if (row + count > column->capacity && !column_reserve(table, column, row + row / 4 + count))
            return false;
        memcpy(column->values + row, batch->numbers, count * sizeof(double));
        column->count += count;
        return are_exact(batch, count) || store_remainders(column, batch, row, count);
    }
    struct last_fraction last = {0};
    for (size_t i = 0; i < count; i++) {
        struct cell cell = {CELL_NUMBER, batch->numbers[i],
                            .remainder = remainder_of(batch->texts[i], batch->numbers[i], &last)};
        if (!isnan(cell.value) && !column_put(table, column, row + i, cell, batch->texts[i]))
            return false;
    }
    return true;
}

/* Dates and the few words of a column of labels are by far the commonest strings, and need not be tried as all else. */
static struct cell read_string(struct column *column, struct span text)
{
    struct cell cell;
    const char *close = span_end(text) - 1;
    if (iso_date_read(text.start + 1, close, &cell) == close)
        return cell;
    bool is_known_word = words_find(&column->words, text) != WORD_NONE;
    return is_known_word ? (struct cell){.kind = CELL_WORD} : scalar_of_string(column->table, text);
}

static bool store_scalars(struct column *column, const struct batch *batch, size_t row, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct scanner value = {.at = batch->texts[i].start};
        struct span text = batch->texts[i];
        struct cell cell = *value.at == '"' ? read_string(column, text) : scalar_read(column->table, &value, &text);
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
