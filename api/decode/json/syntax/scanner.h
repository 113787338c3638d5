/* A JSON tokenizer that walks the text and builds nothing. It checks all that it passes over, as RFC 8259 has it, but
 * lets NaN stand for a value, takes comments as white space, and leaves the encoding of strings to whoever uses them.
 *
 * The text ends in a NUL. A syntax error sets `fault`; after that every loop ends, so callers check once, at the end.
 * A copy of a scanner is a bookmark. Between calls it never rests on white space. */
#pragma once

#include "api/decode/table/text.h"

#define SCANNER_TEXT_BYTES 256

struct scanner {
    const char *at;
    unsigned depth;
    bool is_first;        /* nothing has been read of the list or object just entered */
    const char *fault;    /* where the first syntax error stands, or NULL */
    const char *expected; /* what should have stood there */
};

/* Room for a string with its escapes undone. One that had any, and is longer, is cut. */
struct unescaped {
    char buffer[SCANNER_TEXT_BYTES];
};

const char *scanner_pass_comments(const char *at);

static inline const char *scanner_pass_space(const char *at)
{
    while ((unsigned char)*at <= ' ' && (is_blank(*at) || is_line_end(*at)))
        at++;
    return *at == '/' || *at == '#' ? scanner_pass_comments(at) : at;
}

static inline struct scanner scanner_at(const char *at, unsigned depth)
{
    return (struct scanner){.at = scanner_pass_space(at), .depth = depth};
}

static inline bool scanner_at_container(const struct scanner *scanner)
{
    return *scanner->at == '[' || *scanner->at == '{';
}

/* Notes that `expected` should stand here. Returns false. */
bool scanner_fail(struct scanner *scanner, const char *expected);

/* Steps into the list or object that starts here. */
void scanner_enter(struct scanner *scanner);

/* Move to the next value, which the caller must then read or skip; or step out and return false. At depth 0, the
 * elements are the values that follow one another up to the end of the text, as in JSON Lines.
 * `key` is as written, between its quotes. */
bool scanner_next_element(struct scanner *scanner);
bool scanner_next_member(struct scanner *scanner, struct span *key);

/* Passes over a value, and returns its text, which is empty after an error. */
struct span scanner_skip(struct scanner *scanner);

/* The length of the list that starts here, counted up to `most`; 0 for any other value. */
size_t scanner_count(struct scanner list, size_t most);

/* `written` is what stands between the quotes of a string that the scanner has passed. It is itself the result, unless
 * it has escapes. */
struct span scanner_unescape(struct span written, struct unescaped *room);
