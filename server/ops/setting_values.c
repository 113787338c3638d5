#include "server/ops/setting_values.h"

#include "core/base/common.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FILE_BYTES MIB
#define BLANKS " \t\r\n"

__attribute__((format(printf, 1, 2))) static const char *expected(const char *format, ...)
{
    static char text[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return text;
}

const char *read_host(const struct setting *setting, const char *text, void *field)
{
    (void)setting;
    size_t length = strlen(text);
    bool is_bracketed = length > 2 && text[0] == '[' && text[length - 1] == ']';
    *(const char **)field = is_bracketed ? strndup(text + 1, length - 2) : text;
    return length > 0 && *(const char **)field ? NULL : "an address or a host name";
}

static double read_decimal(const char *text, const char **end)
{
    char *parsed_end;
    double value = strtod(text, &parsed_end);
    *end = text + strspn(text, "0123456789.");
    return parsed_end == *end && *end > text ? value : NAN;
}

const char *read_size(const struct setting *setting, const char *text, void *field)
{
    static const char prefixes[] = "KMG";
    const char *unit;
    double value = read_decimal(text, &unit);
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        value = floor(ldexp(value, 10 * (int)(prefix - prefixes + 1)));
        unit += 1 + (unit[1] == 'i');
        unit += toupper((unsigned char)*unit) == 'B';
    }
    if (*unit || value != floor(value) || value < setting->min || value > setting->max)
        return expected("a whole number from %.0f to %.0f%s", setting->min, setting->max,
                        strcmp(setting->placeholder, "SIZE") == 0 ? ", which may end in K, M or G" : "");
    *(size_t *)field = (size_t)value;
    return NULL;
}

const char *read_seconds(const struct setting *setting, const char *text, void *field)
{
    const char *unit;
    double seconds = read_decimal(text, &unit);
    if ((*unit && strcmp(unit, "s") != 0) || !(seconds >= setting->min && seconds <= setting->max))
        return expected("a number of seconds from %g to %g", setting->min, setting->max);
    *(double *)field = seconds;
    return NULL;
}

static int find_word(const char *const *words, const char *text)
{
    for (int i = 0; words[i]; i++)
        if (strcasecmp(words[i], text) == 0)
            return i;
    return -1;
}

const char *read_kernel(const struct setting *setting, const char *text, void *field)
{
    (void)setting;
    int cap = find_word(cpu_level_names, text);
    if (strcasecmp(text, "auto") == 0)
        cap = CPU_LEVEL_COUNT - 1;
    else if (strcasecmp(text, "plain") == 0)
        cap = CPU_PLAIN;
    if (cap < 0)
        return "auto, plain (or radix2), sse2, neon, avx2 or avx512";
    *(enum cpu_level *)field = cpu_best_level((enum cpu_level)cap);
    return NULL;
}

const char *read_log_level(const struct setting *setting, const char *text, void *field)
{
    static const char *const words[] = {
        [LOG_ERRORS] = "errors", [LOG_REQUESTS] = "requests", [LOG_NONE] = "none", NULL};
    (void)setting;
    int level = find_word(words, text);
    if (level < 0)
        return "errors, requests or none";
    *(enum log_level *)field = (enum log_level)level;
    return NULL;
}

const char *read_file(const struct setting *setting, const char *text, void *field)
{
    (void)setting;
    FILE *file = fopen(text, "re");
    if (!file)
        return expected("a readable file (%s)", strerror(errno));
    char *contents = calloc(MAX_FILE_BYTES, 1);
    size_t length = contents ? fread(contents, 1, MAX_FILE_BYTES - 1, file) : 0;
    bool is_text = length > 0 && feof(file) && strlen(contents) == length;
    fclose(file);
    *(char **)field = contents;
    return is_text ? NULL : "a text file that is neither empty nor over 1 MiB";
}

const char *read_key(const struct setting *setting, const char *text, void *field)
{
    (void)setting;
    text += strspn(text, BLANKS);
    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1]))
        length--;
    char *key = strndup(text, length);
    *(char **)field = key;
    return key && length > 0 && !strpbrk(key, "\r\n") ? NULL : "a key on one line that is not empty";
}

const char *read_key_file(const struct setting *setting, const char *text, void *field)
{
    char *contents = NULL;
    const char *fault = read_file(setting, text, &contents);
    if (!fault && contents)
        fault = read_key(setting, contents, field);
    free(contents);
    return fault;
}

/* What a browser sends: a scheme and a host, with no path. */
static bool is_origin(const char *text)
{
    const char *separator = strstr(text, "://");
    return strcmp(text, "null") == 0 ||
           (separator && separator > text && separator[3] && !strpbrk(separator + 3, "/*?#"));
}

const char *read_origins(const struct setting *setting, const char *text, void *field)
{
    struct settings *settings = field;
    (void)setting;
    if (strcasecmp(text, "none") == 0)
        return NULL;
    if (strcmp(text, "*") == 0) {
        settings->origins[settings->origin_count++] = "*";
        return NULL;
    }
    do {
        size_t length = strcspn(text, "," BLANKS);
        bool has_final_slash = length > 0 && text[length - 1] == '/';
        char *origin = settings->origin_count < MAX_ORIGINS ? strndup(text, length - has_final_slash) : NULL;
        if (origin)
            settings->origins[settings->origin_count++] = origin;
        if (!origin || !is_origin(origin))
            return expected("*, none, or up to %d origins such as https://example.org, with commas between",
                            MAX_ORIGINS);
        text += length + strspn(text + length, "," BLANKS);
    } while (*text);
    return NULL;
}
