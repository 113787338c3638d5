/* Whole requests. The input's first byte picks the route, the rest of its line is the query, and then comes the body.
 */
#include "tests/fuzz/fuzz.h"

#define MAX_PARAMETERS 16

static size_t split_query(char *text, struct api_pair *query)
{
    size_t count = 0;
    for (char *value; count < MAX_PARAMETERS && (value = strsep(&text, "&")) && *value; count++) {
        query[count].name = strsep(&value, "=");
        query[count].value = value;
    }
    return count;
}

void fuzz(struct table *table)
{
    struct arena *arena = table->call->arena;
    const char *line = table->source.start, *line_end = strchr(line, '\n');
    if (!line_end || line_end == line)
        return;
    struct api_pair query[MAX_PARAMETERS];
    struct api_request request = {
        .route = &routes[(unsigned char)*line % route_count],
        .query = query,
        .query_count = split_query(arena_copy_text(arena, line + 1, (size_t)(line_end - line - 1)), query),
        .body = line_end + 1,
        .body_bytes = (size_t)(table->source.end - line_end - 1),
        .only_if_light = true,
    };
    struct api_reply reply;
    api_handle(table->call->settings, &request, arena, &reply);
    if (reply.deferred)
        return;
    assert(reply.status == 200 || reply.status / 100 == 4);
    if (strstr(reply.content_type, "json"))
        assert(json_loadb(reply.body, reply.body_bytes, JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, NULL));
    for (size_t i = 0; i < reply.header_count; i++)
        for (const char *at = reply.headers[i].value; *at; at++)
            assert(*at >= ' ' && *at <= '~');
}
