/* Tells JSON from a table. */
#include "api/decode/json/document.h"
#include "api/decode/json/syntax/check.h"
#include "api/decode/json/syntax/scanner.h"
#include "core/base/common.h"

#define MAX_FIRST_LINE_BYTES (64 * KIB)

/* "[s],[V]" and "[Header]" start tables. */
static bool is_bracketed_title(const char *at, const char *end)
{
    size_t line_bytes = strcspn(at, "\r\n");
    struct span word = {at + 1, strcspn(at + 1, ",] \t\r\n")};
    return is_letter(at[1]) && !span_among(word, "true|false|null|nan|none|inf|infinity") &&
           memchr(at, ']', line_bytes) && scanner_pass_space(at + line_bytes) < end;
}

static bool opens_document(const char *at, const char *end)
{
    return *at == '{' || (*at == '[' && !(is_letter(at[1]) && is_bracketed_title(at, end)));
}

static bool ends_as_document(const struct source *text)
{
    struct scanner value = scanner_at(text->start, 0);
    return scanner_skip(&value).bytes && (!*value.at || *value.at == '[');
}

/* JSON under a Markdown fence or HTTP headers is malformed JSON, not a table with odd cells. */
static bool has_late_document(const struct source *text)
{
    const char *end = text->end;
    while (end > text->start && (end[-1] == '`' || is_blank(end[-1]) || is_line_end(end[-1])))
        end--;
    if (end == text->start || (end[-1] != '}' && end[-1] != ']'))
        return false;
    const char *limit = text->start + min_size((size_t)(end - text->start), MAX_FIRST_LINE_BYTES);
    for (const char *at = text->start; (at = memchr(at, '\n', (size_t)(limit - at)));)
        if (opens_document(++at, end))
            return true;
    return false;
}

bool document_probe(const struct call *call, const struct source *text)
{
    (void)call;
    const char *at = scanner_pass_space(text->start);
    if (at > text->start + strspn(text->start, " \t\r\n") && *at == '[' && !ends_as_document(text))
        return false; /* a table's titles, or its vectors, under its comments */
    if (*at == '\'')  /* cmd.exe passes single quotes on */
        at++;
    return opens_document(at, text->end) || syntax_is_printout(at) || has_late_document(text);
}
