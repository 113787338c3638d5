/* Short texts for people, passed by value: numbers with units, and users' names made safe to show. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define MINUTE_S 60.0
#define HOUR_S 3600.0
#define DAY_S 86400.0
#define YEAR_S (365.25 * DAY_S)

/* Valid UTF-8, with no character that steers a terminal or the direction of text. */
struct phrase {
    char text[640];
};

struct unit {
    double size;
    const char *symbol;
};

/* Those characters, and bytes that are no character, become U+FFFD. What does not fit is cut off. */
struct phrase phrase_format(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same, of any text, cut to `columns` with an ellipsis. */
struct phrase phrase_cut(const char *text, size_t columns);

/* Takes the first line of at most `columns` from `*text`, which is left at the next, or at its end. */
struct phrase phrase_take_line(const char **text, size_t columns);

/* In a terminal: East Asian characters and emoji take two. */
size_t phrase_columns(const char *text);

/* With that many significant digits, trailing zeros included: "24.0", "5,210", "1.50e-7". */
struct phrase phrase_number(double value, int digits);

/* With the digits that it needs to be told from one `step` away: "0.25", "20,000". */
struct phrase phrase_tick(double value, double step);

struct phrase phrase_count(size_t count);

/* The unit that suits a value. */
struct unit phrase_frequency_unit(double hertz);
struct unit phrase_time_unit(double seconds);

struct phrase phrase_frequency(double hertz, int digits);
struct phrase phrase_duration(double seconds);

/* In UTC, by strftime. Empty if it is beyond the years 1 to 9999. */
struct phrase phrase_date(double epoch_s, const char *format);
