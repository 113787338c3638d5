/* The JSON scanner beside jansson, the bracket counter beside the scanner, and then the readers of its shapes. */
#include "api/decode/json/document.h"
#include "api/decode/json/syntax/brackets.h"
#include "api/decode/json/syntax/scanner.h"
#include "tests/fuzz/fuzz.h"

/* The scanner also takes comments, NaN, strings in any encoding, and numbers of any size. */
static bool is_allowed_difference(const struct source *text, const json_error_t *error)
{
    enum json_error_code code = json_error_code(error);
    return strpbrk(text->start, "/#") || strstr(text->start, "NaN") || strstr(text->start, "\\u") ||
           code == json_error_invalid_utf8 || code == json_error_numeric_overflow;
}

void fuzz(struct table *table)
{
    const struct source *text = &table->source;
    json_error_t error;
    bool is_json = json_loadb(text->start, source_bytes(text), JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
    struct scanner start = scanner_at(text->start, 0), scanner = start;
    scanner_skip(&scanner);
    if (scanner.at == text->end)
        assert(is_json || is_allowed_difference(text, &error));
    else /* jansson passes over a NUL after a number */
        assert(!is_json || (scanner.fault && strstr(scanner.expected, "depth")) ||
               strlen(text->start) < source_bytes(text));

    if (scanner_at_container(&start)) {
        const char *end = brackets_find_end(start.at + 1);
        assert(scanner.fault || (end ? scanner_pass_space(end) == scanner.at : strpbrk(text->start, "/#") != NULL));
    }
    if (document_probe(table->call, text))
        fuzz_check_signal(table, document_read(table));
}
