#include "api/decode/form.h"

#include "api/decode/audio/container.h"
#include "core/base/common.h"

#include <strings.h>

#define MAX_BOUNDARY_BYTES 200 /* RFC 2046 allows 70 */
#define MAX_FIELD_BYTES (64 * KIB)
#define DISPOSITION "Content-Disposition:"
#define CONTENT_TYPE "Content-Type:"
#define DATA_FIELDS "file|data|samples|values|signal|upload|csv|audio"

struct part {
    struct span name, filename, type, content;
};

static bool starts_with(struct span text, const char *prefix)
{
    return text.bytes >= strlen(prefix) && strncasecmp(text.start, prefix, strlen(prefix)) == 0;
}

/* The line at `*at`, trimmed. Moves to the next. */
static struct span take_line(const char **at, const char *end)
{
    const char *start = *at, *stop = memchr(start, '\n', (size_t)(end - start));
    *at = stop ? stop + 1 : end;
    return span_trim(span_between(start, *at));
}

/* The value of `name=` among a header's parameters; it has no start if there is none. */
static struct span parameter(struct span header, const char *name)
{
    const char *at = header.start, *end = span_end(header);
    for (bool is_quoted = false; at < end; at++) {
        is_quoted ^= *at == '"';
        if (is_quoted || *at != ';')
            continue;
        struct span rest = span_between(at + 1 + strspn(at + 1, " \t"), end);
        if (rest.start >= end || !starts_with(rest, name))
            continue;
        const char *value = rest.start + strlen(name);
        bool has_quotes = value < end && *value == '"';
        value += has_quotes;
        const char *stop = memchr(value, has_quotes ? '"' : ';', (size_t)(end - value));
        return span_between(value, stop ? stop : end);
    }
    return (struct span){0};
}

bool form_probe(const struct call *call, const struct source *body)
{
    (void)call;
    if (body->start[0] != '-' || body->start[1] != '-')
        return source_has_type(body, "multipart/form-data") &&
               parameter(span_of(body->content_type), "boundary=").bytes;
    const char *at = body->start;
    take_line(&at, body->end);
    return source_has_type(body, "multipart/") || starts_with(take_line(&at, body->end), "Content-");
}

static void read_headers(const char *at, const char *end, struct part *part)
{
    *part = (struct part){0};
    for (struct span line; (line = take_line(&at, end)).bytes;) {
        if (starts_with(line, DISPOSITION)) {
            part->name = parameter(line, "name=");
            part->filename = parameter(line, "filename=");
        } else if (starts_with(line, CONTENT_TYPE)) {
            part->type = span_trim(span_between(line.start + strlen(CONTENT_TYPE), span_end(line)));
        }
    }
    part->content = span_between(at, end);
}

static bool take_field(struct call *call, const struct part *part)
{
    char *name = text_name(call->arena, part->name.start ? part->name : span_of(""));
    if (name && part->content.bytes > MAX_FIELD_BYTES)
        return call_fail(call, PROBLEM_BAD_REQUEST,
                         "The form field \"%.60s\" is too long for an option. Send data as a file: curl -F file=@FILE.",
                         name);
    struct span content = span_trim(part->content);
    char *text = arena_copy_text(call->arena, content.start, content.bytes);
    if (!name || !text || !options_take_field(call, name, text))
        return false;
    arena_free(call->arena, name);
    arena_free(call->arena, text);
    return true;
}

static bool take_file(struct call *call, const struct source *body, const struct part *part, struct source *file)
{
    if (file->start)
        return call_fail(call, PROBLEM_BAD_REQUEST, "The form holds more than one file. Send one in each request.");
    /* Audio needs no padding and can be long, so it stays where it is if that lasts. */
    if (!body->block && container_of(part->content) != CONTAINER_NONE) {
        *file = (struct source){.start = part->content.start, .end = span_end(part->content)};
        return true;
    }
    char *copy = arena_alloc(call->arena, part->content.bytes + API_BODY_PADDING_BYTES, 1);
    if (!copy)
        return false;
    memset(mempcpy(copy, part->content.start, part->content.bytes), 0, API_BODY_PADDING_BYTES);
    *file = (struct source){copy, copy + part->content.bytes, .block = copy};
    return !part->type.bytes || (file->content_type = text_name(call->arena, part->type));
}

static bool take_part(struct call *call, const struct source *body, struct span text, struct source *file)
{
    struct part part;
    read_headers(text.start, span_end(text), &part);
    bool is_data = part.filename.start || span_among(part.name, DATA_FIELDS);
    if (is_data && !part.filename.bytes && !part.content.bytes) /* a file input left empty */
        return true;
    return is_data ? take_file(call, body, &part, file) : take_field(call, &part);
}

/* A line end and then the boundary line, which a longer line that starts the same is not. */
static const char *find_delimiter(const char *at, const char *end, struct span delimiter)
{
    while ((at = memmem(at, (size_t)(end - at), delimiter.start, delimiter.bytes))) {
        const char *after = at + delimiter.bytes;
        if (is_line_end(*after) || is_blank(*after) || memcmp(after, "--", 2) == 0)
            return at;
        at = after;
    }
    return NULL;
}

static bool refuse_form(struct call *call, const struct source *body, const char *at, const char *fault)
{
    call->problem.offset = (size_t)(at - body->start);
    return call_fail(call, PROBLEM_BAD_REQUEST, "The form %s. Send it as curl -F file=@FILE does.", fault);
}

bool form_unwrap(struct call *call, const struct source *body, struct source *file)
{
    const char *at = body->start;
    struct span boundary = body->content_type ? parameter(span_of(body->content_type), "boundary=") : (struct span){0};
    bool is_opened = memcmp(at, "--", 2) == 0;
    if (is_opened) {
        at += 2;
        boundary = take_line(&at, body->end);
    }
    if (!boundary.bytes || boundary.bytes > MAX_BOUNDARY_BYTES)
        return refuse_form(call, body, body->start, "has no usable boundary");
    char text[sizeof "\n--" + MAX_BOUNDARY_BYTES] = "\n--";
    struct span delimiter = span_between(text, mempcpy(text + strlen(text), boundary.start, boundary.bytes));

    *file = (struct source){0};
    for (bool is_last = false; !is_last; is_opened = true) {
        const char *stop = find_delimiter(at, body->end, delimiter);
        if (!stop)
            return refuse_form(call, body, body->end, "ends before its closing boundary");
        if (is_opened && !take_part(call, body, span_between(at, stop - (stop > at && stop[-1] == '\r')), file))
            return false;
        at = stop + delimiter.bytes;
        is_last = memcmp(at, "--", 2) == 0;
        take_line(&at, body->end);
    }
    return file->start ||
           call_fail(call, PROBLEM_NO_SAMPLES, "The form holds no file. Attach one, as curl -F file=@FILE does.");
}
