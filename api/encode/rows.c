/* A JSON list with an object for each bin. */
#include "api/encode/cells.h"
#include "api/encode/formats.h"

void encode_rows(struct call *call, const struct result *result, struct buffer *out)
{
    struct flat flat;
    if (!flat_from_result(call, result, &flat))
        return;
    const char **keys = arena_alloc(call->arena, flat.array_count, sizeof *keys);
    if (!keys)
        return;
    for (size_t i = 0; i < flat.array_count; i++) {
        struct buffer key = {.arena = call->arena};
        buffer_add_text(&key, i == 0 ? "{" : ",");
        buffer_add_json(&key, json_string(flat.arrays[i].name));
        buffer_add_text(&key, ":");
        keys[i] = buffer_finish(&key);
        if (!keys[i])
            return;
    }
    buffer_add_text(out, "[");
    cells_write(call, &flat, keys, "},", "null", out);
    buffer_close(out, ']');
    buffer_add_text(out, "\n");
}
