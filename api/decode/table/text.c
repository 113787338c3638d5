#include "api/decode/table/text.h"

#include "api/utf8.h"
#include "core/base/common.h"

#include <strings.h>

#define MAX_NAME_BYTES 1024
#define MAX_CHARACTER_BYTES 4
#define REPLACEMENT_CHARACTER 0xFFFD
#define NO_BREAK_SPACE "\xC2\xA0"

struct encoding {
    size_t mark_bytes;
    size_t unit_bytes;
    bool big_endian;
};

struct span span_trim(struct span text)
{
    const char *start = text.start, *end = span_end(text);
    while (start < end) {
        if (is_blank(*start) || is_line_end(*start))
            start++;
        else if (is_blank(end[-1]) || is_line_end(end[-1]))
            end--;
        else if (end - start >= 2 && memcmp(start, NO_BREAK_SPACE, 2) == 0)
            start += 2;
        else if (end - start >= 2 && memcmp(end - 2, NO_BREAK_SPACE, 2) == 0)
            end -= 2;
        else
            break;
    }
    return span_between(start, end);
}

unsigned span_among(struct span text, const char *words)
{
    for (unsigned position = 1;; position++) {
        size_t same = 0;
        while (same < text.bytes && words[same] && words[same] != '|' &&
               words[same] == (is_letter(text.start[same]) ? text.start[same] | ' ' : text.start[same]))
            same++;
        const char *end = words + same;
        while (*end && *end != '|')
            end++;
        if (same == text.bytes && end == words + same)
            return position;
        if (!*end)
            return 0;
        words = end + 1;
    }
}

bool source_has_type(const struct source *source, const char *type)
{
    return source->content_type && strncasecmp(source->content_type, type, strlen(type)) == 0;
}

size_t source_line(const struct source *source, const char *at)
{
    size_t line = 1;
    for (const char *c = source->start; c < at; c++)
        line += *c == '\n' || (*c == '\r' && c[1] != '\n' && !(c[1] == '\r' && c[2] == '\n'));
    return line;
}

size_t source_blame(struct call *call, const struct source *source, const char *at)
{
    call->problem.offset = (size_t)(at - source->start);
    call->problem.line = source_line(source, at);
    return call->problem.line;
}

char *text_put_character(char *out, uint32_t character)
{
    static const unsigned char lead_bits[] = {0x00, 0xC0, 0xE0, 0xF0};
    if (character > 0x10FFFF || (character >= 0xD800 && character < 0xE000))
        character = REPLACEMENT_CHARACTER;
    int following = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    *out++ = (char)(lead_bits[following] | character >> 6 * following);
    while (following--)
        *out++ = (char)(0x80 | (character >> 6 * following & 0x3F));
    return out;
}

uint32_t text_join_surrogates(uint32_t high, uint32_t low)
{
    bool is_pair = high >> 10 == 0xD800 >> 10 && low >> 10 == 0xDC00 >> 10;
    return is_pair ? 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF)) : 0;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t unlike_latin_1[32] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                                0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                                0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                                0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? unlike_latin_1[byte - 0x80] : byte;
}

char *text_name(struct arena *arena, struct span text)
{
    text = span_trim(text);
    size_t kept_bytes = min_size(text.bytes, MAX_NAME_BYTES);
    char *name = arena_alloc(arena, kept_bytes + 1, MAX_CHARACTER_BYTES), *out = name;
    if (!name)
        return NULL;
    for (size_t i = 0; i < kept_bytes;) {
        unsigned char byte = (unsigned char)text.start[i];
        size_t bytes = utf8_character_bytes(text.start + i, text.bytes - i);
        if (bytes > 1)
            out = mempcpy(out, text.start + i, bytes);
        else
            out = text_put_character(out, byte < ' ' || byte == 0x7F ? ' ' : from_windows_1252(byte));
        i += max_size(bytes, 1);
    }
    *out = '\0';
    return name;
}

/* With no mark, UTF-16 shows as ASCII in every other byte. The digits rule out most 16-bit samples. */
static bool is_unmarked_utf16(const struct source *source, bool big_endian)
{
    size_t bytes = min_size(source_bytes(source), 4 * KIB), plain = 0, digits = 0, controls = 0;
    if (source_bytes(source) % 2 || source->start[!big_endian] != 0)
        return false;
    for (size_t i = 0; i < bytes; i += 2) {
        char low = source->start[i + big_endian];
        if (source->start[i + !big_endian] != 0)
            continue;
        plain++;
        digits += is_digit(low);
        controls += (unsigned char)low < ' ' && !is_blank(low) && !is_line_end(low);
    }
    return digits > 0 && controls == 0 && plain * 2 >= bytes * 3 / 4;
}

static struct encoding encoding_of(const struct source *source)
{
    static const struct {
        const char *mark;
        struct encoding encoding;
    } marks[] = {
        {"\xEF\xBB\xBF", {3, 1, false}}, {"\xFF\xFE\0\0", {4, 4, false}}, {"\0\0\xFE\xFF", {4, 4, true}},
        {"\xFF\xFE", {2, 2, false}},     {"\xFE\xFF", {2, 2, true}},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        size_t mark_bytes = marks[i].encoding.mark_bytes;
        if (*source->start == *marks[i].mark && source_bytes(source) >= mark_bytes &&
            memcmp(source->start, marks[i].mark, mark_bytes) == 0)
            return marks[i].encoding;
    }
    if (is_unmarked_utf16(source, false))
        return (struct encoding){0, 2, false};
    return is_unmarked_utf16(source, true) ? (struct encoding){0, 2, true} : (struct encoding){0, 1, false};
}

static uint32_t unit_at(const char *at, struct encoding encoding)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_bytes; i++)
        unit = unit << 8 | (unsigned char)at[encoding.big_endian ? i : encoding.unit_bytes - 1 - i];
    return unit;
}

/* Converts the character at `*at`, and moves past it. */
static char *convert_character(const char **at, struct encoding encoding, char *out)
{
    uint32_t unit = unit_at(*at, encoding);
    *at += encoding.unit_bytes;
    uint32_t joined = unit < 0x80 ? 0 : text_join_surrogates(unit, unit_at(*at, encoding));
    *at += joined ? encoding.unit_bytes : 0;
    return text_put_character(out, joined ? joined : unit);
}

bool text_decode(struct arena *arena, const struct source *source, struct source *text)
{
    struct encoding encoding = encoding_of(source);
    *text = *source;
    text->start += encoding.mark_bytes;
    text->block = NULL;
    if (encoding.unit_bytes == 1)
        return true;

    char *converted = NULL;
    size_t bytes = 0, capacity = 0;
    const char *at = text->start;
    do { /* room for ASCII at first, since nearly all of a table is */
        capacity += capacity / 4 + (size_t)(source->end - at) / encoding.unit_bytes + MAX_CHARACTER_BYTES;
        converted = arena_grow(arena, converted, capacity + API_BODY_PADDING_BYTES, 1);
        if (!converted)
            return false;
        while (at < source->end && bytes + MAX_CHARACTER_BYTES <= capacity)
            bytes = (size_t)(convert_character(&at, encoding, converted + bytes) - converted);
    } while (at < source->end);
    memset(converted + bytes, 0, API_BODY_PADDING_BYTES);
    text->start = text->block = converted;
    text->end = converted + bytes;
    return true;
}

size_t text_original_offset(const struct source *source, const struct source *text, size_t offset)
{
    struct encoding encoding = encoding_of(source);
    if (encoding.unit_bytes == 1)
        return encoding.mark_bytes + offset;
    const char *at = source->start + encoding.mark_bytes;
    char character[MAX_CHARACTER_BYTES];
    for (size_t bytes = 0; bytes < min_size(offset, source_bytes(text));)
        bytes += (size_t)(convert_character(&at, encoding, character) - character);
    return min_size((size_t)(at - source->start), source_bytes(source));
}
