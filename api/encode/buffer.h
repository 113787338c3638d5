/* Growing text in an arena. After a failed allocation, which the arena remembers, writes do nothing. */
#pragma once

#include "core/base/arena.h"

#include <jansson.h>

struct buffer {
    struct arena *arena;
    char *bytes;
    size_t length, capacity;
    bool overflowed; /* a number was not finite */
};

/* Where to write up to `bytes` more, with padding for the number printers after them; or NULL. */
char *buffer_reserve(struct buffer *buffer, size_t bytes);

/* Ends the text at `end`, which lies within what was reserved. */
void buffer_commit(struct buffer *buffer, const char *end);

void buffer_add(struct buffer *buffer, const char *bytes, size_t count);
void buffer_add_text(struct buffer *buffer, const char *text);
void buffer_add_number(struct buffer *buffer, double value);

/* Numbers get their shortest text, which jansson would not give them. Null sets `overflowed`: see result_number. */
void buffer_add_json(struct buffer *buffer, json_t *value);

/* An object's members without the braces, each followed by a comma. Its keys must need no escapes. */
void buffer_add_members(struct buffer *buffer, json_t *object);

/* Ends a list whose items were each followed by a comma: `end` takes the place of the last comma, if there is one. */
void buffer_close(struct buffer *buffer, char end);

/* The text, NUL-terminated; or NULL. */
char *buffer_finish(struct buffer *buffer);
