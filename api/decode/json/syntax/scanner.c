#include "api/decode/json/syntax/scanner.h"

#include <ctype.h>
#include <stdlib.h>

#define ESCAPE_LETTERS "\"\\/bfnrt"
#define ESCAPED_BYTES "\"\\/\b\f\n\r\t"
#define UNICODE_ESCAPE_BYTES 6

/* Where a failed scanner rests: an end of text, padded as a body is. */
static const char nowhere[API_BODY_PADDING_BYTES];

/* The byte after the comment at `at`, or NULL if no whole comment starts there. */
static const char *pass_comment(const char *at)
{
    if (at[0] == '#' || (at[0] == '/' && at[1] == '/'))
        return at + strcspn(at, "\r\n");
    const char *close = at[0] == '/' && at[1] == '*' ? strstr(at + 2, "*/") : NULL;
    return close ? close + 2 : NULL;
}

const char *scanner_pass_comments(const char *at)
{
    for (const char *end; (end = pass_comment(at));)
        at = end + strspn(end, " \t\r\n");
    return at;
}

bool scanner_fail(struct scanner *scanner, const char *expected)
{
    if (!scanner->fault) {
        scanner->fault = scanner->at;
        scanner->expected = expected;
    }
    scanner->at = nowhere;
    scanner->is_first = false;
    return false;
}

void scanner_enter(struct scanner *scanner)
{
    _Static_assert(MAX_JSON_DEPTH == 64, "the message states the limit");
    if (++scanner->depth > MAX_JSON_DEPTH) {
        scanner_fail(scanner, "a depth of at most 64 lists and objects");
        return;
    }
    scanner->at = scanner_pass_space(scanner->at + 1);
    scanner->is_first = true;
}

static bool next_item(struct scanner *scanner, char closer, const char *expected)
{
    bool is_first = scanner->is_first;
    scanner->is_first = false;
    if (*scanner->at == closer) {
        scanner->depth--;
        scanner->at = scanner_pass_space(scanner->at + 1);
        return false;
    }
    if (is_first)
        return true;
    if (*scanner->at != ',')
        return scanner_fail(scanner, expected);
    scanner->at = scanner_pass_space(scanner->at + 1);
    return true;
}

bool scanner_next_element(struct scanner *scanner)
{
    return scanner->depth == 0 ? *scanner->at != '\0' : next_item(scanner, ']', "a comma or ]");
}

static size_t escape_bytes(const char *at)
{
    if (at[1] != 'u')
        return at[1] && strchr(ESCAPE_LETTERS, at[1]) ? 2 : 0;
    for (size_t i = 2; i < UNICODE_ESCAPE_BYTES; i++)
        if (!isxdigit((unsigned char)at[i]))
            return 0;
    return UNICODE_ESCAPE_BYTES;
}

/* Each of these returns the byte after the value at `at`, or NULL. */

static const char *pass_string(struct scanner *scanner)
{
    const char *at = scanner->at + 1;
    while (*at != '"') {
        size_t bytes = *at == '\\' ? escape_bytes(at) : (unsigned char)*at >= ' ';
        if (!bytes) {
            scanner->at = at;
            scanner_fail(scanner, *at == '\\' ? "a valid escape" : "a closing quote");
            return NULL;
        }
        at += bytes;
    }
    return at + 1;
}

static const char *pass_digits(const char *at)
{
    if (!is_digit(*at))
        return NULL;
    while (is_digit(*at))
        at++;
    return at;
}

static const char *pass_number(const char *at)
{
    at += *at == '-';
    at = *at == '0' ? at + 1 : pass_digits(at);
    if (at && *at == '.')
        at = pass_digits(at + 1);
    if (at && (*at | ' ') == 'e')
        at = pass_digits(at + 1 + (at[1] == '+' || at[1] == '-'));
    return at;
}

static const char *pass_literal(const char *at)
{
    const char *word = *at == 't' ? "true" : *at == 'f' ? "false" : *at == 'n' ? "null" : "NaN";
    return strncmp(at, word, strlen(word)) == 0 ? at + strlen(word) : NULL;
}

bool scanner_next_member(struct scanner *scanner, struct span *key)
{
    if (!next_item(scanner, '}', "a comma or }"))
        return false;
    const char *end = *scanner->at == '"' ? pass_string(scanner) : NULL;
    if (!end)
        return scanner_fail(scanner, "a key in double quotes");
    *key = span_between(scanner->at + 1, end - 1);
    scanner->at = scanner_pass_space(end);
    if (*scanner->at != ':')
        return scanner_fail(scanner, "a colon");
    scanner->at = scanner_pass_space(scanner->at + 1);
    return true;
}

struct span scanner_skip(struct scanner *scanner)
{
    const char *start = scanner->at;
    if (scanner_at_container(scanner)) {
        struct span key;
        scanner_enter(scanner);
        while (*start == '[' ? scanner_next_element(scanner) : scanner_next_member(scanner, &key))
            scanner_skip(scanner);
        return span_between(start, scanner->fault ? start : scanner->at);
    }
    const char *end = *start == '"'       ? pass_string(scanner)
                      : is_letter(*start) ? pass_literal(start)
                                          : pass_number(start);
    if (!end) {
        scanner_fail(scanner, "a value");
        return (struct span){start, 0};
    }
    scanner->at = scanner_pass_space(end);
    return span_between(start, end);
}

size_t scanner_count(struct scanner list, size_t most)
{
    size_t count = 0;
    if (*list.at == '[')
        for (scanner_enter(&list); scanner_next_element(&list) && ++count < most;)
            scanner_skip(&list);
    return count;
}

static uint32_t escaped_unit(const char *at)
{
    char digits[] = {at[2], at[3], at[4], at[5], '\0'};
    return (uint32_t)strtoul(digits, NULL, 16);
}

struct span scanner_unescape(struct span written, struct unescaped *room)
{
    if (!memchr(written.start, '\\', written.bytes))
        return written;
    const char *at = written.start, *end = span_end(written);
    char *out = room->buffer;
    while (at < end && out + sizeof(uint32_t) <= room->buffer + sizeof room->buffer) {
        if (*at != '\\') {
            *out++ = *at++;
        } else if (at[1] != 'u') {
            *out++ = ESCAPED_BYTES[strcspn(ESCAPE_LETTERS, (char[]){at[1], '\0'})];
            at += 2;
        } else {
            uint32_t unit = escaped_unit(at);
            at += UNICODE_ESCAPE_BYTES;
            uint32_t joined = at[0] == '\\' && at[1] == 'u' ? text_join_surrogates(unit, escaped_unit(at)) : 0;
            at += joined ? UNICODE_ESCAPE_BYTES : 0;
            out = text_put_character(out, joined ? joined : unit);
        }
    }
    return span_between(room->buffer, out);
}
