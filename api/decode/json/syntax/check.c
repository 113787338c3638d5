#include "api/decode/json/syntax/check.h"

#include "api/decode/json/syntax/scanner.h"

#define QUOTED_BYTES 20

static bool starts_with(const char *at, const char *start)
{
    return strncmp(at, start, strlen(start)) == 0;
}

bool syntax_is_printout(const char *at)
{
    return starts_with(at, "array([") || starts_with(at, "tensor([");
}

static const char *advice_for(const char *at, const char *expected)
{
    if (*at == '\'' || (is_letter(*at) && strstr(expected, "key")))
        return " JSON needs double quotes around keys and text. If a Windows shell removed them, put the JSON in a "
               "file and send it with --data-binary @FILE.";
    if (starts_with(at + (*at == '-'), "Infinity"))
        return " An infinite sample has no spectrum; write null for a missing one.";
    if (*at == '`' || starts_with(at, "HTTP/"))
        return " Remove headers and whatever else surrounds the JSON.";
    if (starts_with(at, "...") || syntax_is_printout(at))
        return " This looks like a printout; send the whole list, as json.dumps(x.tolist()) writes it.";
    return "";
}

static bool refuse(struct call *call, const struct source *text, const struct scanner *scanner)
{
    call->problem = problem_none();
    if (strstr(scanner->expected, "depth"))
        call->problem.limit = MAX_JSON_DEPTH;
    size_t line = source_blame(call, text, scanner->fault);
    if (scanner->fault == text->end)
        return call_fail(call, PROBLEM_BAD_JSON, "The JSON ends early, on line %zu: expected %s.", line,
                         scanner->expected);
    struct span found = {scanner->fault, strnlen(scanner->fault, QUOTED_BYTES)};
    const char *line_end = memchr(found.start, '\n', found.bytes);
    if (line_end && line_end > found.start)
        found = span_trim(span_between(found.start, line_end));
    return call_fail(call, PROBLEM_BAD_JSON, "Invalid JSON on line %zu: expected %s, but found `%.*s`.%s", line,
                     scanner->expected, SPAN_ARGUMENTS(found), advice_for(scanner->fault, scanner->expected));
}

bool syntax_check(struct call *call, const struct source *text, bool has_lines)
{
    struct scanner scanner = scanner_at(text->start, 0);
    do
        scanner_skip(&scanner);
    while (has_lines && *scanner.at);
    if (scanner.at != text->end)
        scanner_fail(&scanner, "nothing more after the value");
    return !scanner.fault || refuse(call, text, &scanner);
}
