/* The JSON scanner beside jansson, and then the readers of its shapes. */
#include "api/decode/json/document.h"
#include "api/decode/json/scanner.h"
#include "tests/fuzz/fuzz.h"

/* The scanner also takes NaN, strings in any encoding, and numbers of any size. */
static bool is_allowed_difference(const struct source *text, const json_error_t *error)
{
    enum json_error_code code = json_error_code(error);
    return strstr(text->start, "NaN") || strstr(text->start, "\\u") || code == json_error_invalid_utf8 ||
           code == json_error_numeric_overflow;
}

void fuzz(struct table *table)
{
    const struct source *text = &table->source;
    json_error_t error;
    bool is_json = json_loadb(text->start, source_bytes(text), JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
    struct scanner scanner = scanner_at(table->call, text, text->start);
    scanner_skip(&scanner);
    if (!scanner.failed && scanner.at == text->end)
        assert(is_json || is_allowed_difference(text, &error));
    else /* jansson passes over a NUL after a number */
        assert(!is_json || table->call->problem.limit == MAX_JSON_DEPTH || strlen(text->start) < source_bytes(text));

    table->call->problem = problem_none();
    if (document_probe(table->call, text))
        fuzz_check_signal(table, document_read(table));
}
