/* A JSON reader that walks the text and builds nothing. It checks all that it passes over, as RFC 8259 has it, but lets
 * NaN stand for a value and leaves the encoding of strings to whoever uses them.
 *
 * A syntax error sets the call's problem and `failed`. After that every loop ends, so callers check once, at the end.
 * A copy of a scanner is a bookmark. Between calls it never rests on white space. */
#pragma once

#include "api/decode/table/cell.h"

#define SCANNER_TEXT_BYTES 256

struct scanner {
    struct call *call;
    const struct source *text;
    const char *at;
    unsigned depth;
    bool is_first; /* nothing has been read of the list or object just entered */
    bool failed;
};

/* A string with its escapes undone. One that had any, and is longer than `buffer`, is cut. */
struct unescaped {
    struct span text;
    char buffer[SCANNER_TEXT_BYTES];
};

struct scanner scanner_at(struct call *call, const struct source *text, const char *at);

static inline const char *scanner_skip_space(const char *at)
{
    while ((unsigned char)*at <= ' ' && (is_blank(*at) || is_line_end(*at)))
        at++;
    return at;
}

static inline bool scanner_at_container(const struct scanner *scanner)
{
    return *scanner->at == '[' || *scanner->at == '{';
}

/* Whether NumPy or PyTorch printed this, as "array([1., 2.])". */
bool scanner_is_printout(const char *at);

/* Reports that `expected` should stand here. Returns false. */
bool scanner_fail(struct scanner *scanner, const char *expected);

/* Steps into the list or object that starts here. */
void scanner_enter(struct scanner *scanner);

/* Move to the next value, which the caller must then read or skip; or step out and return false.
 * `key` is as written, between its quotes. */
bool scanner_next_element(struct scanner *scanner);
bool scanner_next_member(struct scanner *scanner, struct span *key);

/* Passes over a value, and returns its text. */
struct span scanner_skip(struct scanner *scanner);

/* Reads any value as a cell. Lists, objects and booleans are words. */
struct cell scanner_cell(struct scanner *scanner, struct span *text);

/* `written` is what stands between the quotes of a string that the scanner has passed. */
struct span scanner_unescape(struct span written, struct unescaped *string);

/* The rest look around without moving, in text that the scanner has passed or soon will. On a value of another type, or
 * one that is absent, they give an absent value: one whose first byte is NUL. */

struct scanner scanner_member(struct scanner object, const char *key);
struct scanner scanner_first(struct scanner list);

/* The length of a list, counted up to `most`. */
size_t scanner_count(struct scanner list, size_t most);

/* The text of a string; empty for any other value. */
struct span scanner_text(struct scanner value, struct unescaped *string);
