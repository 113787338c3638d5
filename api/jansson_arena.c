#include "api/jansson_arena.h"

#include "api/utf8.h"

#include <stdlib.h>
#include <string.h>

static _Thread_local struct arena *current;

static void *allocate(size_t bytes)
{
    return current ? arena_alloc(current, bytes, 1) : malloc(bytes);
}

static void release(void *block)
{
    if (current)
        arena_free(current, block);
    else
        free(block);
}

void jansson_arena_init(void)
{
    json_set_alloc_funcs(allocate, release);
    json_object_seed(0);
}

struct arena *jansson_arena_use(struct arena *arena)
{
    struct arena *previous = current;
    current = arena;
    return previous;
}

json_t *jansson_repaired_string(const char *text)
{
    size_t length = strlen(text);
    char *copy = arena_copy_text(current, text, length);
    if (!copy)
        return NULL;
    utf8_repair(copy, length);
    json_t *string = json_string_nocheck(copy);
    arena_free(current, copy);
    return string;
}

char *jansson_dump_line(const json_t *value)
{
    size_t length = json_dumpb(value, NULL, 0, JSON_COMPACT);
    char *line = arena_alloc(current, length + sizeof "\n", 1);
    if (!line || json_dumpb(value, line, length, JSON_COMPACT) != length || current->refused_bytes)
        return NULL;
    memcpy(line + length, "\n", sizeof "\n");
    return line;
}

json_t *jansson_load_small(const char *text, size_t bytes)
{
    const size_t most_bytes = 4096;
    if (bytes > most_bytes)
        return NULL;
    struct arena *arena = jansson_arena_use(NULL);
    json_t *loaded = json_loadb(text, bytes, JSON_DECODE_ANY, NULL);
    jansson_arena_use(arena);
    json_t *copy = json_deep_copy(loaded);
    jansson_arena_use(NULL);
    json_decref(loaded);
    jansson_arena_use(arena);
    return copy;
}
