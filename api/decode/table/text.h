/* Users' text: pieces of it, its encodings, and positions in it. */
#pragma once

#include "api/call.h"

#include <string.h>

struct span {
    const char *start;
    size_t bytes;
};

/* For "%.*s": as much of a span as a message can use. */
#define SPAN_ARGUMENTS(span) (int)((span).bytes < 60 ? (span).bytes : 60), (span).start

/* What a format reads: a request body or a form's file, followed by API_BODY_PADDING_BYTES of zeros. */
struct source {
    const char *start, *end;
    const char *content_type; /* NULL if absent */
    void *block;              /* the allocation that it owns, or NULL if it lies in the body or in another source */
};

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c)
{
    return (c | ' ') >= 'a' && (c | ' ') <= 'z';
}

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static inline struct span span_between(const char *start, const char *end)
{
    return (struct span){start, (size_t)(end - start)};
}

static inline struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

static inline const char *span_end(struct span text)
{
    return text.start + text.bytes;
}

static inline bool span_equals(struct span a, struct span b)
{
    return a.bytes == b.bytes && (a.bytes == 0 || memcmp(a.start, b.start, a.bytes) == 0);
}

static inline size_t source_bytes(const struct source *source)
{
    return (size_t)(source->end - source->start);
}

/* Without blanks, line ends and no-break spaces at either end. */
struct span span_trim(struct span text);

/* The position, from 1, of `text` among lower-case `words` with '|' between them, regardless of ASCII case; or 0. */
unsigned span_among(struct span text, const char *words);

/* Whether the source's content type starts with `type`. */
bool source_has_type(const struct source *source, const char *type);

/* The line, from 1, that holds `at`. Linear in the source, so it is for errors only. */
size_t source_line(const struct source *source, const char *at);

/* Sets the offset and line of the problem that is about to be reported, and returns the line. */
size_t source_blame(struct call *call, const struct source *source, const char *at);

/* Writes one to four bytes of UTF-8, and returns the byte after them. */
char *text_put_character(char *out, uint32_t character);

/* The character that two UTF-16 units stand for, or 0 if they are not a surrogate pair. */
uint32_t text_join_surrogates(uint32_t high, uint32_t low);

/* A trimmed copy of bounded length in valid UTF-8, with blanks for control characters. Bytes that are not UTF-8 are
 * read as Windows-1252. Only names need that: numbers and dates are the same in both. */
char *text_name(struct arena *arena, struct span text);

/* `source` without its byte-order mark, and in UTF-8 if it was in UTF-16 or UTF-32. Only then has it a block. */
bool text_decode(struct arena *arena, const struct source *source, struct source *text);

/* The offset in `source` of what text_decode put at `offset` in `text`. */
size_t text_original_offset(const struct source *source, const struct source *text, size_t offset);
