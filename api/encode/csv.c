/* A header row, then a row for each bin. */
#include "api/encode/cells.h"
#include "api/encode/formats.h"

#include <string.h>

/* An apostrophe keeps a spreadsheet from running a name as a formula. Spreadsheets that split at semicolons or tabs
 * ignore our quotes, so a cell may also start after one of those. */
static void add_name(struct buffer *out, const char *name)
{
    const char *quote = strpbrk(name, ",;\"\t\r\n") ? "\"" : "";
    bool may_start_cell = true;
    buffer_add_text(out, quote);
    for (const char *at = name; *at; at++) {
        if (may_start_cell && strchr(at == name ? "=+-@\t\r" : "=+-@", *at))
            buffer_add_text(out, "'");
        if (*at == '"')
            buffer_add_text(out, "\"");
        buffer_add(out, at, 1);
        may_start_cell = strchr(";\t\r\n", *at) || (may_start_cell && strchr(" \"", *at));
    }
    buffer_add_text(out, quote);
}

void encode_csv(struct call *call, const struct result *result, struct buffer *out)
{
    struct flat flat;
    if (!flat_from_result(call, result, &flat))
        return;
    const char **separators = arena_alloc(call->arena, flat.array_count, sizeof *separators);
    if (!separators)
        return;
    for (size_t i = 0; i < flat.array_count; i++) {
        separators[i] = i == 0 ? "" : ",";
        buffer_add_text(out, separators[i]);
        add_name(out, flat.arrays[i].name);
    }
    buffer_add_text(out, "\n");
    cells_write(call, &flat, separators, "\n", "", out);
}
