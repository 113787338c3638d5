/* Reads JSON with and without the fast path through rows, and compares every bit of the outcome. */
#pragma once

#include "api/advice.h"
#include "api/decode/json/document.h"
#include "api/jansson_arena.h"

struct json_twin {
    struct arena arena;
    struct api_settings settings;
    struct api_request request;
    struct choices choices;
    struct call call;
    struct table table;
    bool is_read;
};

static inline void json_twin_read(struct json_twin *twin, struct source text, struct api_settings settings)
{
    *twin = (struct json_twin){.settings = settings, .request = {.route = route_find("/spectrum")}};
    twin->call = (struct call){.settings = &twin->settings,
                               .request = &twin->request,
                               .choices = &twin->choices,
                               .arena = &twin->arena,
                               .problem = problem_none()};
    twin->table = (struct table){.call = &twin->call, .source = text, .file = text};
    jansson_arena_use(&twin->arena);
    twin->is_read = options_read_request(&twin->call) && document_read(&twin->table);
    jansson_arena_use(NULL);
}

static inline bool json_twin_columns_agree(const struct column *a, const struct column *b)
{
    if (a->role != b->role || a->length != b->length || a->count != b->count || a->hole_count != b->hole_count ||
        a->date_traits != b->date_traits || !a->name != !b->name || (a->name && strcmp(a->name, b->name) != 0))
        return false;
    if (a->count && memcmp(a->values, b->values, a->count * sizeof *a->values) != 0)
        return false;
    for (size_t row = 0; row < a->length; row++)
        if ((row < a->count && column_remainder(a, row) != column_remainder(b, row)) ||
            words_id_at(&a->words, row) != words_id_at(&b->words, row))
            return false;
    for (enum cell_kind kind = 0; kind < CELL_KIND_COUNT; kind++)
        if (a->seen[kind].count != b->seen[kind].count || a->seen[kind].row != b->seen[kind].row ||
            a->seen[kind].text.start != b->seen[kind].text.start)
            return false;
    return true;
}

/* `text` is padded as a body is. `settings` gives the level of the fast twin. Sets whether the text was read. */
static inline bool json_twins_agree(struct source text, struct api_settings settings, bool *is_read)
{
    struct json_twin fast, plain;
    json_twin_read(&fast, text, settings);
    settings.level = CPU_PLAIN;
    json_twin_read(&plain, text, settings);
    const struct problem *a = &fast.call.problem, *b = &plain.call.problem;
    bool agree = fast.is_read == plain.is_read && a->code == b->code && a->offset == b->offset &&
                 strcmp(a->detail, b->detail) == 0 && (plain.is_read || b->code || plain.arena.refused_bytes);
    if (agree && plain.is_read) {
        agree = fast.table.column_count == plain.table.column_count;
        for (size_t i = 0; agree && i < plain.table.column_count; i++)
            agree = json_twin_columns_agree(fast.table.columns[i], plain.table.columns[i]);
    }
    *is_read = plain.is_read;
    arena_clear(&fast.arena);
    arena_clear(&plain.arena);
    return agree;
}
