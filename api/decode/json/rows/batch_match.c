/* From the text into a batch. */
#include "api/decode/json/rows/batch.h"

#include "api/decode/json/rows/scalars.h"
#include "api/decode/json/syntax/sixteen.h"
#include "core/base/common.h"

#define STRETCH_BYTES 1024
#define CACHE_LINE_BYTES 64

/* Where numbers can end in a stretch of the text, a bit for each byte. Finding them all beforehand shortens the chain
 * of steps from one value to the next, which is what limits the speed. */
struct stretch {
    const char *start;
    uint16_t ends[STRETCH_BYTES / SIXTEEN_BYTES + WORD_BYTES];
};

/* White space, quotes, commas and closing brackets: all that may follow a number, and nothing that is in one. */
static void move_stretch(struct stretch *stretch, const char *start, const char *text_end)
{
    size_t bytes = min_size(STRETCH_BYTES, (size_t)(text_end - start) + 1);
    stretch->start = start;
    for (size_t ahead = STRETCH_BYTES; ahead < 2 * STRETCH_BYTES && ahead < (size_t)(text_end - start);
         ahead += CACHE_LINE_BYTES)
        __builtin_prefetch(start + ahead);
#pragma GCC unroll 4
    for (size_t i = 0; i * SIXTEEN_BYTES < bytes; i++) {
        sixteen text = sixteen_load(start + i * SIXTEEN_BYTES);
        stretch->ends[i] = (uint16_t)sixteen_bits((text < '+') | (text == ',') | ((text | ('}' - ']')) == '}'));
    }
}

/* The text's final NUL is in no pattern, so this stops within the padding. */
ALWAYS_INLINE bool starts_with(const char *at, const struct fixed_text *expected)
{
    if ((load_word(at) ^ expected->first_word) & expected->first_mask)
        return false;
    struct span text = expected->text;
    for (size_t done = WORD_BYTES; done < text.bytes; done += SIXTEEN_BYTES) {
        uint32_t alike = sixteen_bits(sixteen_load(at + done) == sixteen_load(text.start + done));
        if ((size_t)__builtin_ctz(~alike) < min_size(text.bytes - done, SIXTEEN_BYTES))
            return false;
    }
    return true;
}

/* Each of these returns the size of the value at `at`, or 0 if it is none that they take. */

ALWAYS_INLINE size_t copy_number(const struct stretch *stretch, const char *at, struct batch *batch)
{
    size_t place = (size_t)(at - stretch->start);
    uint32_t ends = (uint32_t)(load_word((const char *)stretch->ends + place / 8) >> place % 8);
    if (RARELY(!ends))
        return 0;
    size_t bytes = (unsigned)__builtin_ctz(ends);
    char *out = batch->list_end;
    memcpy(out, at, BATCH_NUMBER_BYTES);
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
    const struct fixed_text tail = pattern->tail;
    const char *at = row_starts[0], *text_end = pattern->table->source.end;
    struct stretch stretch = {0};
    move_stretch(&stretch, at, text_end);
    for (size_t row = 0; row < most; row++) {
        struct batch *batch = batches;
        for (const struct slot *slot = slots; slot < slots_end; slot++, batch++) {
            if (!starts_with(at, &slot->lead))
                return row;
            at += slot->lead.text.bytes;
            if (RARELY(at - stretch.start > STRETCH_BYTES - BATCH_NUMBER_BYTES))
                move_stretch(&stretch, at, text_end);
            size_t bytes = slot->is_number ? copy_number(&stretch, at, batch) : measure_scalar(at);
            if (bytes == 0)
                return row;
            batch->texts[row] = (struct span){at, bytes};
            at += bytes;
        }
        if (!starts_with(at, &tail))
            return row;
        row_starts[row + 1] = at += tail.text.bytes;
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
