#include "api/decode/csv/vectors.h"

#include "core/base/common.h"

#define MAX_PROBED_BYTES (64 * KIB)
#define MAX_VECTOR_BYTES (4 * KIB)
#define MAX_DEPTH 4 /* which also bounds how often a byte is looked at */
#define NUMBER_BYTES "0123456789+-.eE"
#define SEPARATORS ",;|\t"

static bool is_among(char c, const char *bytes)
{
    return c && strchr(bytes, c);
}

/* The end of the vector that opens at `at`, or NULL. It has several numbers: "(3)" is an accountant's -3. */
static const char *pass_vector(const char *at, size_t *size)
{
    size_t depth = 0;
    *size = 0;
    for (const char *start = at; at - start < (ptrdiff_t)MAX_VECTOR_BYTES;) {
        size_t bytes = is_among(*at, "eE") ? 0 : strspn(at, NUMBER_BYTES);
        bytes = span_among((struct span){at, strnlen(at, strlen("nan"))}, "nan") ? strlen("nan") : bytes;
        depth += is_among(*at, "([");
        if (depth > MAX_DEPTH)
            return NULL;
        if (is_among(*at, ")]") && --depth == 0)
            return *size > 1 ? at + 1 : NULL;
        if (!bytes && !is_among(*at, "()[] ,;\t"))
            return NULL;
        *size += bytes > 0;
        at += max_size(bytes, 1);
    }
    return NULL;
}

/* Brackets in the middle of a cell, as in "V(1,2)", hold no vector. "(1,234.50)" and "(1 234)" are negative amounts. */
static const char *vector_end(const char *line_start, const char *at, size_t *size)
{
    bool starts_cell = at == line_start || is_among(at[-1], SEPARATORS " \"");
    const char *end = starts_cell && is_among(*at, "([") ? pass_vector(at, size) : NULL;
    if (!end || *at == '[')
        return end;
    struct span text = span_between(at, end);
    bool has_blank_and_more = *size > 2 && memchr(text.start, ' ', text.bytes);
    return has_blank_and_more || dialect_kind_of(text) == CELL_WORD ? end : NULL;
}

/* What stands between a vector and the cell beside it. */
static char separator_beside(struct span line, const char *open, const char *after)
{
    while (open > line.start && is_among(open[-1], " \""))
        open--;
    const char *beside = open > line.start ? open - 1 : after + strspn(after, " \"");
    return (char)(is_among(*beside, SEPARATORS) ? *beside : SEPARATOR_BLANKS);
}

/* The separator of a row that has a vector, or 0. Text that starts a row is more likely a title or a legend. */
static char find_separator(struct span line)
{
    size_t size;
    if (rows_is_comment(line, ','))
        return '\0';
    for (const char *at = line.start, *end; at < span_end(line); at++)
        if ((end = vector_end(line.start, at, &size)))
            return separator_beside(line, at, end);
    return '\0';
}

/* Judges by the last whole line of the text's start, and by the two above it. */
static struct span find_telling_row(const struct source *text)
{
    struct span none = {0}, last[3] = {{0}};
    size_t bytes = min_size(source_bytes(text), MAX_PROBED_BYTES);
    if (!memchr(text->start, ')', bytes) && !memchr(text->start, ']', bytes))
        return none;
    struct rows rows = {.at = text->start, .end = text->end, .separator = ','};
    size_t count = 0;
    for (; count < SAMPLE_ROWS && rows_next(&rows); rows_pass_line(&rows))
        last[count++ % COUNT_OF(last)] = rows_line_at(rows.at, rows.end);
    for (size_t i = 0; i < COUNT_OF(last); i++)
        if (count < COUNT_OF(last) || last[i].bytes > MAX_PROBED_BYTES || !find_separator(last[i]))
            return none;
    return last[0];
}

/* Leaves one separator between each two numbers, and blanks for all else. */
static void respell_vector(char *at, const char *end, char separator)
{
    char *gap = NULL;
    for (; at < end; at++) {
        if (!is_among(*at, "()[] ,;\t")) {
            if (gap && gap < at)
                *gap = separator;
            gap = at + 1;
        } else {
            *at = ' ';
        }
    }
}

static void respell_line(char *start, char *line_end, char separator)
{
    size_t size;
    for (char *at = start; (at += strcspn(at, "([\r\n")) < line_end; at++) {
        char *end = (char *)vector_end(start, at, &size);
        if (!end) {
            at += strspn(at + 1, "(["); /* those inside it have been looked at */
            continue;
        }
        if (at > start && at[-1] == '"' && *end == '"')
            at[-1] = *end = ' ';
        respell_vector(at, end, separator);
    }
}

static void measure(struct span line, char separator, struct vectors *vectors)
{
    struct rows row = {.at = line.start, .end = span_end(line), .separator = separator, .has_cell = true};
    while (row.has_cell && vectors->count < SAMPLE_CELLS) {
        size_t size;
        const char *open = row.at + strspn(row.at, " \""), *end = vector_end(open, open, &size);
        vectors->sizes[vectors->count++] = (uint16_t)(end ? size : 1);
        if (!end || !rows_end_cell(&row, end + (*end == '"')))
            rows_cell(&row);
    }
}

bool vectors_flatten(struct table *table, struct vectors *vectors)
{
    struct source *text = &table->source;
    struct span row = find_telling_row(text);
    if (!row.bytes)
        return true;
    char separator = find_separator(row);
    measure(row, separator, vectors);
    size_t bytes = source_bytes(text);
    char *copy = arena_alloc(table->call->arena, bytes + API_BODY_PADDING_BYTES, 1);
    if (!copy)
        return false;
    memset(mempcpy(copy, text->start, bytes), 0, API_BODY_PADDING_BYTES);
    arena_free(table->call->arena, text->block);
    *text = (struct source){copy, copy + bytes, text->content_type, .block = copy};
    for (struct rows rows = {.at = copy, .end = text->end, .separator = separator}; rows_next(&rows);) {
        char *start = (char *)rows.at, *end = start + rows_line_at(rows.at, rows.end).bytes;
        rows_pass_line(&rows);
        respell_line(start, end, separator);
    }
    return true;
}
