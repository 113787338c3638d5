#include "api/encode/buffer.h"

#include "api/number/number.h"
#include "api/result.h"
#include "core/base/common.h"

#include <math.h>
#include <string.h>

#define MAX_ESCAPE_BYTES 6 /* \u001f */

char *buffer_reserve(struct buffer *buffer, size_t bytes)
{
    if (buffer->arena->refused_bytes)
        return NULL;
    size_t needed = buffer->length + bytes + NUMBER_PADDING_BYTES;
    if (needed > buffer->capacity) {
        size_t capacity = max_size(needed, buffer->capacity + buffer->capacity / 4);
        char *grown = arena_grow(buffer->arena, buffer->bytes, capacity, 1);
        if (!grown)
            return NULL;
        buffer->bytes = grown;
        buffer->capacity = capacity;
    }
    return buffer->bytes + buffer->length;
}

void buffer_commit(struct buffer *buffer, const char *end)
{
    buffer->length = (size_t)(end - buffer->bytes);
}

void buffer_add(struct buffer *buffer, const char *bytes, size_t count)
{
    char *out = buffer_reserve(buffer, count);
    if (out)
        buffer_commit(buffer, mempcpy(out, bytes, count));
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_add_number(struct buffer *buffer, double value)
{
    char *out = buffer_reserve(buffer, NUMBER_MAX_BYTES);
    buffer->overflowed |= !isfinite(value);
    if (out && isfinite(value))
        buffer_commit(buffer, number_print(out, value, 0));
}

void buffer_close(struct buffer *buffer, char end)
{
    if (buffer->length > 0 && buffer->bytes[buffer->length - 1] == ',')
        buffer->length--;
    buffer_add(buffer, &end, 1);
}

void buffer_add_members(struct buffer *buffer, json_t *object)
{
    for (void *member = json_object_iter(object); member; member = json_object_iter_next(object, member)) {
        buffer_add_text(buffer, "\"");
        buffer_add_text(buffer, json_object_iter_key(member));
        buffer_add_text(buffer, "\":");
        buffer_add_json(buffer, json_object_iter_value(member));
        buffer_add_text(buffer, ",");
    }
}

/* Most strings are words of our own, and jansson's printer takes long to start. */
static bool needs_no_escapes(const json_t *string)
{
    const unsigned char *text = (const unsigned char *)json_string_value(string);
    for (size_t i = 0, length = json_string_length(string); i < length; i++)
        if (text[i] < ' ' || text[i] > '~' || text[i] == '"' || text[i] == '\\')
            return false;
    return true;
}

void buffer_add_json(struct buffer *buffer, json_t *value)
{
    if (json_is_object(value)) {
        buffer_add_text(buffer, "{");
        buffer_add_members(buffer, value);
        buffer_close(buffer, '}');
    } else if (json_is_array(value)) {
        buffer_add_text(buffer, "[");
        for (size_t i = 0; i < json_array_size(value); i++) {
            buffer_add_json(buffer, json_array_get(value, i));
            buffer_add_text(buffer, ",");
        }
        buffer_close(buffer, ']');
    } else if (json_is_number(value)) {
        buffer_add_number(buffer, result_is_overflow(value) ? NAN : json_number_value(value));
    } else if (json_is_string(value) && needs_no_escapes(value)) {
        buffer_add_text(buffer, "\"");
        buffer_add_text(buffer, json_string_value(value));
        buffer_add_text(buffer, "\"");
    } else {
        size_t most_bytes = MAX_ESCAPE_BYTES * json_string_length(value) + sizeof "false";
        char *out = buffer_reserve(buffer, most_bytes);
        if (out)
            buffer_commit(buffer, out + json_dumpb(value, out, most_bytes, JSON_ENCODE_ANY));
    }
}

char *buffer_finish(struct buffer *buffer)
{
    char *end = buffer_reserve(buffer, 1);
    if (!end)
        return NULL;
    *end = '\0';
    return buffer->bytes;
}
