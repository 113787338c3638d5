#include "api/encode/people/phrase.h"

#include "api/utf8.h"
#include "core/base/common.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REPLACEMENT "\xEF\xBF\xBD"
#define ELLIPSIS "…"

#define FIRST_EPOCH_S (-62135596800.0) /* the year 1 */
#define END_EPOCH_S 253402300800.0     /* the year 10000 */

/* 999.7 Hz would read "1,000 Hz"; this makes it "1.00 kHz". */
#define ROUNDING_ALLOWANCE 1.0005

struct code_range {
    uint32_t first, last;
};

/* Controls (C0, C1), marks of direction, separators of lines, invisible formatting, and what XML forbids. */
static const struct code_range unsafe[] = {
    {0, 0x1F},        {0x7F, 0x9F},     {0xAD, 0xAD},     {0x61C, 0x61C},   {0x180E, 0x180E}, {0x200B, 0x200F},
    {0x2028, 0x202E}, {0x2060, 0x206F}, {0xFEFF, 0xFEFF}, {0xFFF9, 0xFFFB}, {0xFFFE, 0xFFFF}, {0xE0000, 0xE007F},
};

static const struct code_range wide[] = {
    {0x1100, 0x115F}, {0x2E80, 0xA4CF}, {0xAC00, 0xD7A3}, {0xF900, 0xFAFF}, {0xFF00, 0xFF60}, {0x1F300, 0x3FFFF},
};

struct character {
    size_t bytes, columns;
    bool is_safe;
};

static bool is_among(uint32_t code, const struct code_range *ranges, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (code >= ranges[i].first && code <= ranges[i].last)
            return true;
    return false;
}

static struct character character_at(const char *text)
{
    size_t bytes = utf8_character_bytes(text, strnlen(text, 4));
    if (bytes == 0)
        return (struct character){1, 1, false};
    uint32_t code = (unsigned char)text[0] & (bytes == 1 ? 0x7FU : 0x7FU >> bytes);
    for (size_t i = 1; i < bytes; i++)
        code = code << 6 | ((unsigned char)text[i] & 0x3FU);
    return (struct character){bytes, 1 + is_among(code, wide, COUNT_OF(wide)),
                              !is_among(code, unsafe, COUNT_OF(unsafe))};
}

/* Copies from `text` up to `end`, or as much as fits, and returns the rest. It leaves room for an ellipsis. */
static const char *copy_safely(struct phrase *phrase, const char *text, const char *end, size_t columns)
{
    char *at = phrase->text;
    const char *last = phrase->text + sizeof phrase->text - sizeof ELLIPSIS - 4;
    while (text != end && *text && at <= last) {
        struct character character = character_at(text);
        if (character.columns > columns)
            break;
        at = character.is_safe ? mempcpy(at, text, character.bytes) : stpcpy(at, REPLACEMENT);
        text += character.bytes;
        columns -= character.columns;
    }
    *at = '\0';
    return text;
}

struct phrase phrase_format(const char *format, ...)
{
    struct phrase raw, safe;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw.text, sizeof raw.text, format, arguments);
    va_end(arguments);
    copy_safely(&safe, raw.text, NULL, SIZE_MAX);
    return safe;
}

struct phrase phrase_cut(const char *text, size_t columns)
{
    struct phrase phrase;
    if (*copy_safely(&phrase, text, NULL, columns)) {
        copy_safely(&phrase, text, NULL, max_size(columns, 1) - 1);
        memcpy(phrase.text + strlen(phrase.text), ELLIPSIS, sizeof ELLIPSIS);
    }
    return phrase;
}

struct phrase phrase_take_line(const char **text, size_t columns)
{
    struct phrase line;
    const char *rest = copy_safely(&line, *text, NULL, max_size(columns, 2));
    const char *blank = *rest ? memrchr(*text, ' ', (size_t)(rest - *text) + 1) : NULL;
    if (blank && blank > *text)
        rest = copy_safely(&line, *text, blank, columns);
    *text = rest + strspn(rest, " ");
    return line;
}

size_t phrase_columns(const char *text)
{
    size_t columns = 0;
    for (; *text; text += character_at(text).bytes)
        columns += character_at(text).columns;
    return columns;
}

/* Commas go between the thousands. */
static struct phrase fixed(double value, int decimals)
{
    char digits[64];
    snprintf(digits, sizeof digits, "%.*f", decimals, fabs(value));
    struct phrase phrase;
    char *at = stpcpy(phrase.text, value < 0 && digits[strspn(digits, "0.")] ? "-" : "");
    size_t whole = strcspn(digits, ".");
    for (size_t i = 0; digits[i]; i++) {
        if (i > 0 && i < whole && (whole - i) % 3 == 0)
            *at++ = ',';
        *at++ = digits[i];
    }
    *at = '\0';
    return phrase;
}

struct phrase phrase_number(double value, int digits)
{
    if (value == 0 || !isfinite(value))
        return phrase_format(value == 0 ? "0" : "?");
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, value);
    char *mark = strchr(text, 'e');
    int exponent = (int)strtol(mark + 1, NULL, 10);
    if (exponent < -4 || exponent > 8)
        return phrase_format("%.*se%d", (int)(mark - text), text, exponent);
    return fixed(value, digits - 1 > exponent ? digits - 1 - exponent : 0);
}

struct phrase phrase_tick(double value, double step)
{
    int digits = 1;
    for (char text[40]; digits < 15; digits++) {
        snprintf(text, sizeof text, "%.*e", digits - 1, value);
        if (fabs(strtod(text, NULL) - value) <= step / 100)
            break;
    }
    return phrase_number(fabs(value) <= step / 100 ? 0 : value, digits);
}

struct phrase phrase_count(size_t count)
{
    return fixed((double)count, 0);
}

struct unit phrase_frequency_unit(double hertz)
{
    static const struct unit units[] = {{1e-9, "nHz"}, {1e-6, "µHz"}, {1e-3, "mHz"}, {1, "Hz"},
                                        {1e3, "kHz"},  {1e6, "MHz"},  {1e9, "GHz"}};
    double size = hertz == 0 ? 1 : fabs(hertz) * ROUNDING_ALLOWANCE;
    size_t i = COUNT_OF(units) - 1;
    while (i > 0 && size < units[i].size)
        i--;
    return units[i];
}

/* A tide is 25.8 h, and "1.08 d" only to a calculator, so some units start at two. */
struct unit phrase_time_unit(double seconds)
{
    static const struct {
        struct unit unit;
        double from;
    } units[] = {{{1e-12, "ps"}, 1},     {{1e-9, "ns"}, 1},  {{1e-6, "µs"}, 1}, {{1e-3, "ms"}, 1},  {{1, "s"}, 1},
                 {{MINUTE_S, "min"}, 2}, {{HOUR_S, "h"}, 1}, {{DAY_S, "d"}, 2}, {{YEAR_S, "yr"}, 2}};
    double size = seconds == 0 ? 1 : fabs(seconds) * ROUNDING_ALLOWANCE;
    size_t i = COUNT_OF(units) - 1;
    while (i > 0 && size < units[i].from * units[i].unit.size)
        i--;
    return units[i].unit;
}

struct phrase phrase_frequency(double hertz, int digits)
{
    struct unit unit = phrase_frequency_unit(hertz);
    return phrase_format("%s %s", phrase_number(hertz / unit.size, digits).text, unit.symbol);
}

struct phrase phrase_duration(double seconds)
{
    struct unit unit = phrase_time_unit(seconds);
    return phrase_format("%s %s", phrase_number(seconds / unit.size, 3).text, unit.symbol);
}

struct phrase phrase_date(double epoch_s, const char *format)
{
    struct phrase phrase = {""};
    struct tm date;
    if (epoch_s >= FIRST_EPOCH_S && epoch_s < END_EPOCH_S && gmtime_r(&(time_t){(time_t)floor(epoch_s)}, &date))
        strftime(phrase.text, sizeof phrase.text, format, &date);
    return phrase;
}
