/* Steps that the readers of dates and times share. They work on NUL-terminated text, and move `*at` past what they
 * take. */
#pragma once

#include "api/decode/table/text.h"

#define TAKE_MAX_DIGITS 8

struct date_field {
    unsigned value;
    size_t digits; /* 0 if there were none, as in a month's name */
};

static inline struct date_field take_digits(const char **at)
{
    struct date_field field = {0};
    for (; is_digit(**at) && field.digits < TAKE_MAX_DIGITS; field.digits++)
        field.value = field.value * 10 + (unsigned)(*(*at)++ - '0');
    return field;
}

/* Returns the mark that it took, or 0. */
static inline char take_one_of(const char **at, const char *marks)
{
    for (; *marks; marks++)
        if (**at == *marks)
            return *(*at)++;
    return 0;
}

static inline bool take_text(const char **at, const char *text)
{
    bool found = **at == *text && strncmp(*at, text, strlen(text)) == 0;
    *at += found ? strlen(text) : 0;
    return found;
}

/* Browsers put a narrow no-break space before AM and PM. */
static inline void take_blanks(const char **at)
{
    while (take_text(at, " ") || take_text(at, "\u00A0") || take_text(at, "\u202F"))
        continue;
}

static inline struct span take_letters(const char **at)
{
    const char *start = *at;
    while (is_letter(**at) || **at & 0x80)
        ++*at;
    return span_between(start, *at);
}

/* Takes a whole word if it is among `words`, as span_among has them. */
static inline bool take_word(const char **at, const char *words)
{
    const char *next = *at;
    struct span word = take_letters(&next);
    bool found = word.bytes && span_among(word, words);
    *at = found ? next : *at;
    return found;
}
