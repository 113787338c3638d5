/* Doubles to text and back, exactly. Nothing here allocates or depends on the locale. */
#pragma once

#include "core/base/cpu.h"

#include <stdbool.h>
#include <stddef.h>

/* Text to be parsed ends in a NUL, which is the first of this many readable bytes.
 * A buffer to be printed into has this many bytes to spare, which may be overwritten. */
#define NUMBER_PADDING_BYTES 64

/* The longest printed number, with one separator. */
#define NUMBER_MAX_BYTES 25

/* Reads the JSON number at `text`, correctly rounded; one beyond a double reads as an infinity.
 * Returns the byte after it, or NULL if no JSON number starts there. */
const char *number_parse_json(const char *text, double *value);

/* The same for numbers as tables spell them: also "+1", "007", ".5" and "5.", with `decimal_mark` for the point. */
const char *number_parse_loose(const char *text, char decimal_mark, double *value);

/* The fast path through a JSON list. From `*cursor`, reads up to `capacity` elements of the form
 * [whitespace] finite-number [whitespace] comma, and leaves `*cursor` after the last comma read. It stops at anything
 * else, the list's last element included, and leaves that to the caller. Returns how many it read;
 * the rest of the `capacity` values may be overwritten. */
size_t number_parse_list(enum cpu_level level, const char **cursor, double *values, size_t capacity);

/* Prints a finite `value` as a JSON number, with no terminator, and returns the byte after it. Zero has no sign.
 * With `digits` 0 it is the shortest text that reads back exactly; with 1 to 17, the value correctly rounded to that
 * many significant digits, less trailing zeros (but rounded down where it would otherwise be beyond a double). */
char *number_print(char *out, double value, int digits);

/* Prints each value followed by a comma. */
char *number_print_list(enum cpu_level level, char *out, const double *values, size_t count, int digits);

/* The same for a list whose second half mirrors its first: values[count - 1 - i] is values[i], or its negative if
 * `negated`. Reads only the first (count + 1) / 2 values, and copies their text. */
char *number_print_mirrored(enum cpu_level level, char *out, const double *values, size_t count, int digits,
                            bool negated);
