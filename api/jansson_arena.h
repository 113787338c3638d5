/* Makes jansson allocate from arenas, so that it is held to the memory budget and its values need no freeing. */
#pragma once

#include "core/base/arena.h"

#include <jansson.h>

/* Call once, before any thread starts. */
void jansson_arena_init(void);

/* Until the next call, this thread's jansson values belong to `arena`; with NULL, to malloc. No value may be used
 * under another arena than the one it was made in. Returns the arena that was in use. */
struct arena *jansson_arena_use(struct arena *arena);

/* Any bytes as a JSON string, made valid UTF-8. Needs an arena in use. */
json_t *jansson_repaired_string(const char *text);

/* Parses a few kilobytes at most into the arena in use; NULL if they are more, or no JSON. Use this, never json_loads:
 * jansson 2.14's parser overruns its buffer when an allocation fails, as an arena's may. */
json_t *jansson_load_small(const char *text, size_t bytes);

/* Compact JSON and a line feed, NUL-terminated, in the arena in use. NULL if any allocation there has failed. */
char *jansson_dump_line(const json_t *value);
