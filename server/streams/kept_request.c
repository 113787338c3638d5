#include "server/streams/kept_request.h"

#include <stdlib.h>
#include <string.h>

static const char *copy_text(struct arena *arena, const char *text)
{
    return text ? arena_copy_text(arena, text, strlen(text)) : NULL;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct api_pair *)a)->name, ((const struct api_pair *)b)->name);
}

bool kept_request_copy(struct arena *arena, const struct api_request *request, struct api_request *copy)
{
    struct api_pair *query = arena_alloc(arena, request->query_count, sizeof *query);
    *copy = (struct api_request){.route = request->route,
                                 .query = query,
                                 .content_type = copy_text(arena, request->content_type),
                                 .compression_count = request->compression_count,
                                 .stream = {request->stream.action, copy_text(arena, request->stream.name),
                                            .token = copy_text(arena, request->stream.token)}};
    for (size_t i = 0; query && i < request->query_count; i++) {
        const struct api_pair *pair = &request->query[i];
        bool is_cache_buster = strcmp(pair->name, "_") == 0;
        if (!is_cache_buster)
            query[copy->query_count++] = (struct api_pair){copy_text(arena, pair->name), copy_text(arena, pair->value)};
    }
    if (!query || arena->refused_bytes)
        return false;
    qsort(query, copy->query_count, sizeof *query, compare_names);
    return true;
}

static bool is_same_text(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "") == 0;
}

bool kept_request_is_same(const struct api_request *a, const struct api_request *b)
{
    bool is_same =
        a->route == b->route && a->query_count == b->query_count && is_same_text(a->stream.name, b->stream.name);
    for (size_t i = 0; is_same && i < a->query_count; i++)
        is_same =
            is_same_text(a->query[i].name, b->query[i].name) && is_same_text(a->query[i].value, b->query[i].value);
    return is_same;
}
