#include "api/decode/json/scanner.h"

#include "api/number/number.h"

#include <ctype.h>
#include <stdlib.h>

#define ESCAPE_LETTERS "\"\\/bfnrt"
#define ESCAPED_BYTES "\"\\/\b\f\n\r\t"
#define UNICODE_ESCAPE_BYTES 6

struct scanner scanner_at(struct call *call, const struct source *text, const char *at)
{
    return (struct scanner){.call = call, .text = text, .at = scanner_skip_space(at)};
}

static struct scanner absent(struct scanner scanner)
{
    scanner.at = scanner.text->end;
    return scanner;
}

bool scanner_is_printout(const char *at)
{
    return strncmp(at, "array([", strlen("array([")) == 0 || strncmp(at, "tensor([", strlen("tensor([")) == 0;
}

static const char *advice_for(const char *at, const char *expected)
{
    if (*at == '\'' || (is_letter(*at) && strstr(expected, "key")))
        return " JSON needs double quotes around keys and text. If a Windows shell removed them, put the JSON in a "
               "file and send it with --data-binary @FILE.";
    if (strncmp(at + (*at == '-'), "Infinity", strlen("Infinity")) == 0)
        return " An infinite sample has no spectrum; write null for a missing one.";
    if ((*at && strchr("/#`", *at)) || strncmp(at, "HTTP/", strlen("HTTP/")) == 0)
        return " Remove comments, headers and whatever else surrounds the JSON.";
    if (strncmp(at, "...", 3) == 0 || scanner_is_printout(at))
        return " This looks like a printout; send the whole list, as json.dumps(x.tolist()) writes it.";
    return "";
}

bool scanner_fail(struct scanner *scanner, const char *expected)
{
    struct call *call = scanner->call;
    if (!scanner->failed && call->problem.code != PROBLEM_BAD_JSON) {
        size_t line = source_blame(call, scanner->text, scanner->at);
        struct span found = {scanner->at, strnlen(scanner->at, 20)};
        const char *line_end = memchr(found.start, '\n', found.bytes);
        if (line_end && line_end > found.start)
            found = span_trim(span_between(found.start, line_end));
        if (scanner->at == scanner->text->end)
            call_fail(call, PROBLEM_BAD_JSON, "The JSON ends early, on line %zu: expected %s.", line, expected);
        else
            call_fail(call, PROBLEM_BAD_JSON, "Invalid JSON on line %zu: expected %s, but found `%.*s`.%s", line,
                      expected, SPAN_ARGUMENTS(found), advice_for(scanner->at, expected));
    }
    *scanner = absent(*scanner);
    scanner->failed = true;
    return false;
}

void scanner_enter(struct scanner *scanner)
{
    _Static_assert(MAX_JSON_DEPTH == 64, "the message states the limit");
    if (++scanner->depth > MAX_JSON_DEPTH) {
        scanner->call->problem.limit = MAX_JSON_DEPTH;
        scanner_fail(scanner, "a depth of at most 64 lists and objects");
        return;
    }
    scanner->at = scanner_skip_space(scanner->at + 1);
    scanner->is_first = true;
}

static bool next_item(struct scanner *scanner, char closer, const char *expected)
{
    bool is_first = scanner->is_first;
    scanner->is_first = false;
    if (*scanner->at == closer) {
        scanner->depth--;
        scanner->at = scanner_skip_space(scanner->at + 1);
        return false;
    }
    if (is_first)
        return true;
    if (*scanner->at != ',')
        return scanner_fail(scanner, expected);
    scanner->at = scanner_skip_space(scanner->at + 1);
    return true;
}

bool scanner_next_element(struct scanner *scanner)
{
    return next_item(scanner, ']', "a comma or ]");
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
    scanner->at = scanner_skip_space(end);
    if (*scanner->at != ':')
        return scanner_fail(scanner, "a colon");
    scanner->at = scanner_skip_space(scanner->at + 1);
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
        return span_between(start, scanner->at);
    }
    const char *end = *start == '"'       ? pass_string(scanner)
                      : is_letter(*start) ? pass_literal(start)
                                          : pass_number(start);
    if (!end) {
        scanner_fail(scanner, "a value");
        return (struct span){start, 0};
    }
    scanner->at = scanner_skip_space(end);
    return span_between(start, end);
}

static uint32_t escaped_unit(const char *at)
{
    char digits[] = {at[2], at[3], at[4], at[5], '\0'};
    return (uint32_t)strtoul(digits, NULL, 16);
}

struct span scanner_unescape(struct span written, struct unescaped *string)
{
    if (!memchr(written.start, '\\', written.bytes))
        return string->text = written;
    const char *at = written.start, *end = span_end(written);
    char *out = string->buffer;
    while (at < end && out + sizeof(uint32_t) <= string->buffer + sizeof string->buffer) {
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
    return string->text = span_between(string->buffer, out);
}

struct cell scanner_cell(struct scanner *scanner, struct span *text)
{
    const char *start = scanner->at;
    bool is_quoted = *start == '"';
    const struct options *options = &scanner->call->options;
    bool has_comma = option_given(options, OPTION_DECIMAL) && options->decimal == DECIMAL_COMMA;
    double value;
    const char *end = is_quoted && has_comma ? NULL : number_parse_json(start + is_quoted, &value);
    if (end && (!is_quoted || *end == '"')) {
        *text = span_between(start, end + is_quoted);
        scanner->at = scanner_skip_space(end + is_quoted);
        return cell_of_number(span_between(start + is_quoted, end), value);
    }
    *text = scanner_skip(scanner);
    if (scanner->failed || !is_quoted)
        return (struct cell){.kind = (*start | ' ') == 'n' ? CELL_GAP : CELL_WORD};
    struct unescaped string;
    struct number_style style = {has_comma ? ',' : '.', option_given(options, OPTION_DECIMAL)};
    struct cell cell = cell_read(scanner_unescape((struct span){start + 1, text->bytes - 2}, &string), style);
    return cell.kind == CELL_QUANTITY ? (struct cell){.kind = CELL_WORD} : cell;
}

struct scanner scanner_member(struct scanner object, const char *key)
{
    if (*object.at != '{')
        return absent(object);
    struct span found;
    struct unescaped string;
    for (scanner_enter(&object); scanner_next_member(&object, &found); scanner_skip(&object))
        if (span_equals(scanner_unescape(found, &string), span_of(key)))
            return object;
    return absent(object);
}

struct scanner scanner_first(struct scanner list)
{
    if (*list.at != '[')
        return absent(list);
    scanner_enter(&list);
    return scanner_next_element(&list) ? list : absent(list);
}

size_t scanner_count(struct scanner list, size_t most)
{
    size_t count = 0;
    if (*list.at == '[')
        for (scanner_enter(&list); scanner_next_element(&list) && ++count < most;)
            scanner_skip(&list);
    return count;
}

struct span scanner_text(struct scanner value, struct unescaped *string)
{
    const char *end = *value.at == '"' ? pass_string(&value) : NULL;
    return scanner_unescape(end ? span_between(value.at + 1, end - 1) : span_of(""), string);
}
