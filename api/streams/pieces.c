#include "api/streams/pieces.h"

#include "api/decode/array/raw.h"
#include "api/decode/csv/rows.h"
#include "api/jansson_arena.h"
#include "core/base/common.h"

#include <ctype.h>
#include <string.h>

#define MAX_LINE_BYTES (64 * KIB) /* a first line longer than this is a document, not a reading */
#define MAX_PREAMBLE_LINES 64
#define TELLING_LINES 3 /* fewer cannot show that a column with no name is time */
#define PROBED_BYTES 512
#define MAX_CELL_LINES 64 /* a quote that stays open for longer is a stray one, and must not stall the upload */
#define SEPARATORS "\t;|, "

static bool is_wrapped(const struct api_request *request)
{
    const char *type = request->content_type;
    return request->compression_count > 0 || (type && strncasecmp(type, "multipart/", strlen("multipart/")) == 0);
}

bool pieces_begin(const struct api_settings *settings, const struct api_request *request, struct piece_cutter *cutter,
                  struct arena *owner, struct api_reply *reply)
{
    struct arena work = {0};
    struct call call = {.settings = settings, .request = request, .arena = &work, .problem = problem_none()};
    struct arena *outer = jansson_arena_use(&work);
    struct number_type type;
    bool is_valid =
        options_read_request(&call) && (!option_given(&call.options, OPTION_DTYPE) || raw_read_type(&call, &type));
    jansson_arena_use(outer);
    if (work.refused_bytes)
        call.problem = problem_out_of_memory(work.refused_bytes);
    if (!is_valid)
        problem_reply(&call.problem, owner, reply);
    else if (is_wrapped(request) || option_given(&call.options, OPTION_LAST_ROW)) /* which counts from the top */
        *cutter = (struct piece_cutter){PIECES_NONE, 0};
    else if (option_given(&call.options, OPTION_DTYPE))
        *cutter = (struct piece_cutter){PIECES_OF_FRAMES, raw_frame_bytes(&call, type)};
    else
        *cutter = (struct piece_cutter){PIECES_UNKNOWN, 0};
    arena_clear(&work);
    return is_valid;
}

static const char *skip_blanks(const char *at, const char *end)
{
    while (at < end && isspace((unsigned char)*at))
        at++;
    return at;
}

/* Every binary format that fftd reads has a control character early on, and so has UTF-16. */
static bool is_binary(const char *start, size_t bytes)
{
    for (size_t i = 0; i < min_size(bytes, PROBED_BYTES); i++)
        if (iscntrl((unsigned char)start[i]) && !isspace((unsigned char)start[i]))
            return true;
    return false;
}

static bool opens_json(const char *at, const char *end)
{
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    size_t mark_bytes = strlen(byte_order_mark);
    if ((size_t)(end - at) > mark_bytes && memcmp(at, byte_order_mark, mark_bytes) == 0)
        at += mark_bytes;
    return at < end && (*at == '{' || *at == '[');
}

static bool closes_its_brackets(const char *at, const char *end)
{
    long depth = 0;
    for (bool is_quoted = false; at < end; at++) {
        if (is_quoted && *at == '\\')
            at++;
        else if (*at == '"')
            is_quoted = !is_quoted;
        else if (!is_quoted)
            depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
    }
    return depth == 0;
}

void pieces_recognise(struct piece_cutter *cutter, const char *start, size_t bytes)
{
    const char *end = start + bytes, *line = skip_blanks(start, end),
               *line_end = memchr(line, '\n', (size_t)(end - line));
    if (is_binary(start, bytes) || (!line_end && bytes > MAX_LINE_BYTES))
        cutter->kind = PIECES_NONE;
    else if (line_end)
        cutter->kind = opens_json(line, end) && !closes_its_brackets(line, line_end) ? PIECES_NONE : PIECES_OF_LINES;
}

static size_t count_lines(const char *start, size_t bytes)
{
    size_t count = 0;
    for (size_t i = 0; i < bytes; i++)
        count += start[i] == '\n';
    return count;
}

static bool opens_flat_list(const char *line, const char *end)
{
    if (line == end || *line != '[')
        return false;
    const char *at = line + 1;
    while (at < end && !strchr("[]{\n", *at))
        at++;
    return at < end && *at == ']';
}

bool pieces_is_lone_list(const char *start, size_t bytes)
{
    const char *end = start + bytes, *line = skip_blanks(start, end);
    return opens_flat_list(line, end) &&
           skip_blanks((const char *)memchr(line, ']', (size_t)(end - line)) + 1, end) == end;
}

/* Alone, "1,2,3" or "[1,2,3]" is three samples of one channel. As the first of many lines, it is a row. */
static bool is_bare_row(const char *start, const char *end)
{
    const char *line = skip_blanks(start, end);
    bool has_separator = false;
    for (const char *at = line; at < end && *at != '\n' && *at != '\r'; at++)
        has_separator |= *at && strchr(SEPARATORS, *at) && skip_blanks(at, end) < end;
    return has_separator && (isdigit((unsigned char)*line) || strchr("+-.", *line) || opens_flat_list(line, end));
}

static bool borders_cell(char c)
{
    return c && strchr(SEPARATORS "\r\n", c);
}

/* For a quote at the start of a cell: the one that ends the cell; `open` itself if it turns out to be plain text; or
 * NULL if that cannot be told yet. `end` follows a line feed. */
static const char *find_closing_quote(const char *open, const char *end)
{
    size_t line_count = 1;
    for (const char *at = open + 1; at < end; at++) {
        if (*at == '\n' && ++line_count > MAX_CELL_LINES)
            return open;
        if (*at == '"' && *++at != '"')
            return borders_cell(*at) ? at - 1 : open;
    }
    return NULL;
}

/* The start of the next row, or NULL if this one is still inside a quoted cell at `end`, which follows a line feed. */
static const char *pass_row(const char *row, const char *end)
{
    const char *line_end = memchr(row, '\n', (size_t)(end - row));
    if (!memchr(row, '"', (size_t)(line_end - row)) || opens_json(skip_blanks(row, line_end), line_end) ||
        rows_is_comment(span_between(row, line_end), ';'))
        return line_end + 1;
    const char *at = row;
    for (; *at != '\n'; at++)
        if (*at == '"' && (at == row || borders_cell(at[-1])) && !(at = find_closing_quote(at, end)))
            return NULL;
    return at + 1;
}

size_t pieces_cut(const struct piece_cutter *cutter, const char *start, size_t bytes, bool is_first)
{
    if (cutter->kind == PIECES_OF_FRAMES)
        return bytes - bytes % cutter->frame_bytes;
    const char *last = bytes > 0 ? memrchr(start, '\n', bytes) : NULL, *cut = start;
    if (!last)
        return 0;
    if (!is_first && !memchr(start, '"', bytes))
        return (size_t)(last + 1 - start);
    size_t row_count = 0;
    for (const char *next; cut <= last && (next = pass_row(cut, last + 1)); cut = next)
        row_count++;
    return is_first && row_count < TELLING_LINES && is_bare_row(start, last) ? 0 : (size_t)(cut - start);
}

bool pieces_may_be_preamble(const struct piece_cutter *cutter, const char *start, size_t bytes,
                            const struct api_reply *refusal)
{
    static const enum problem_code codes[] = {PROBLEM_NO_SAMPLES, PROBLEM_BAD_SAMPLE, PROBLEM_MISSING_SAMPLE,
                                              PROBLEM_BAD_TABLE};
    bool finds_no_rows = false;
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        finds_no_rows |= refusal->problem_code == problem_kinds[codes[i]].name;
    return finds_no_rows && cutter->kind == PIECES_OF_LINES && bytes <= PIECES_MAX_PREAMBLE_BYTES &&
           count_lines(start, bytes) < MAX_PREAMBLE_LINES;
}

bool pieces_is_blank(const struct piece_cutter *cutter, const char *start, size_t bytes)
{
    if (cutter->kind != PIECES_OF_LINES)
        return bytes == 0;
    const char *end = start + bytes, *at = skip_blanks(start, end);
    while (at < end && *at == '#') {
        const char *line_end = memchr(at, '\n', (size_t)(end - at));
        at = line_end ? skip_blanks(line_end, end) : end;
    }
    return at == end;
}

bool pieces_are_rows(const struct call *call)
{
    const struct api_request *request = call->request;
    const char *end = request->body + request->body_bytes;
    return !option_given(&call->options, OPTION_DTYPE) && !is_wrapped(request) &&
           !is_binary(request->body, request->body_bytes) && !opens_json(skip_blanks(request->body, end), end);
}
