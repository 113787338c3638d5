#include "api/decode/time/time_names.h"

#include "core/base/common.h"
#include "core/time/calendar.h"

#define MAX_WORDS 8

#define TIME_WORDS                                                                                                     \
    "time|times|ts|timestamp|timestamps|tstamp|stamp|epoch|unixtime|timecode|zeit|zeitstempel|uhrzeit|temps|tiempo|"   \
    "tijd|tid|czas|时间|時間"
#define DATE_WORDS "date|dates|datetime|datum|fecha"
#define JULIAN_WORDS "jd|hjd|bjd"
#define MODIFIED_JULIAN_WORDS "mjd|hmjd|bmjd"
#define CALENDAR_WORDS "month|yyyymm|yyyymmdd"
/* Words that may stand beside those without making them mean something else, as "response" or "cpu" would. */
#define NEUTRAL_WORDS                                                                                                  \
    "in|of|and|since|from|start|unix|posix|utc|gmt|local|iso|elapsed|relative|rel|absolute|abs|sample|decimal|1970|s|" \
    "julian|tdb|tt|obs"
#define INDEX_NAMES                                                                                                    \
    "index|idx|i|n|k|#|no|no.|nr|nr.|id|row|rownames|sample|samples #|sample #|sample no|sample "                      \
    "number|sample_number|sample index|sample_index|point|seq|sequence|record|frame|counter|unnamed: 0|...1"

static const struct {
    const char *spellings;
    struct time_scale scale;
} units[] = {
    [TIME_FS] = {"fs|fsec|femtosecond|femtoseconds", {1, 1e15}},
    [TIME_PS] = {"ps|psec|picosecond|picoseconds", {1, 1e12}},
    [TIME_NS] = {"ns|nsec|nsecs|nanos|nanosec|nanosecond|nanoseconds", {1, 1e9}},
    [TIME_US] = {"us|\u00B5s|\u03BCs|usec|usecs|\u00B5sec|micros|microsecond|microseconds", {1, 1e6}},
    [TIME_MS] = {"ms|msec|msecs|milli|millis|millisec|millisecond|milliseconds", {1, 1e3}},
    [TIME_S] = {"s|sec|secs|second|seconds|sek|sekunden", {1, 1}},
    [TIME_MIN] = {"min|mins|minute|minutes|minuten", {MINUTE_S, 1}},
    [TIME_H] = {"h|hr|hrs|hour|hours|stunden", {HOUR_S, 1}},
    [TIME_D] = {"d|day|days|tage|" JULIAN_WORDS "|" MODIFIED_JULIAN_WORDS, {DAY_S, 1}},
    [TIME_YEAR] = {"year|years|yr|yrs|jahr", {YEAR_S, 1}},
};

struct time_scale time_unit_scale(enum time_unit unit)
{
    return units[unit].scale;
}

bool time_unit_read(struct span text, enum time_unit *unit)
{
    text = span_trim(text);
    if (text.bytes > 2 && strchr("([", *text.start) && strchr(")]", span_end(text)[-1]))
        text = span_trim((struct span){text.start + 1, text.bytes - 2});
    for (enum time_unit candidate = 0; candidate < COUNT_OF(units); candidate++)
        if (span_among(text, units[candidate].spellings)) {
            *unit = candidate;
            return true;
        }
    return false;
}

/* East Asian text has brackets and blanks of its own, three bytes each. */
static bool is_wide_mark(const char *at, const char *end)
{
    return end - at >= 3 && (memcmp(at, "\xEF\xBC", 2) == 0 || memcmp(at, "\xE3\x80", 2) == 0);
}

static bool is_in_word(const char *at, const char *end)
{
    return at < end && (is_letter(*at) || is_digit(*at) || (*at & 0x80 && !is_wide_mark(at, end)));
}

static bool is_capital(char c)
{
    return c >= 'A' && c <= 'Z';
}

/* The M of "timeMs" starts a word. The S of "mS", after a single letter and before no other, does not. */
static bool starts_inner_word(const char *start, const char *at, const char *end)
{
    bool follows_small_letter = is_letter(at[-1]) && !is_capital(at[-1]);
    bool is_end_of_symbol = at == start + 1 && !(at + 1 < end && is_letter(at[1]));
    return is_capital(*at) && follows_small_letter && !is_end_of_symbol;
}

/* Splits "Time (ms)", "time_ms" and "timeMs" alike. */
static size_t split_words(struct span name, struct span words[MAX_WORDS])
{
    size_t count = 0;
    for (const char *at = name.start, *end = span_end(name); at < end && count < MAX_WORDS;) {
        const char *start = at;
        at += is_wide_mark(at, end) ? 3 : 1;
        if (!is_in_word(start, end))
            continue;
        while (is_in_word(at, end) && !starts_inner_word(start, at, end))
            at++;
        words[count++] = span_between(start, at);
    }
    return count;
}

/* After such a word, a unit is not the column's: "time of day", "Time (0.1 s)". */
static bool qualifies(struct span word)
{
    return is_digit(*word.start) || span_among(word, "of");
}

/* Also with a number after it, as in "time2". */
static bool is_time_word(struct span word)
{
    while (word.bytes > 1 && is_digit(span_end(word)[-1]))
        word.bytes--;
    return span_among(word, TIME_WORDS "|" DATE_WORDS);
}

/* The words of a name, sorted by what they say. */
struct wording {
    struct span words[MAX_WORDS];
    size_t count;
    bool says_time;
    bool starts_with_t;
    bool spells_unit; /* in more than one letter, so that it is hardly anything else */
    size_t others;    /* words that have nothing to do with time */
};

static void sort_word(struct wording *wording, size_t position, struct time_name *name)
{
    struct span word = wording->words[position];
    bool may_be_unit = !name->has_unit && !(position > 0 && qualifies(wording->words[position - 1]));
    name->says_date |= span_among(word, DATE_WORDS "|day|" CALENDAR_WORDS) > 0;
    name->says_modified_julian |= span_among(word, MODIFIED_JULIAN_WORDS) > 0;
    if (is_time_word(word)) {
        wording->says_time = true;
    } else if (position == 0 && span_among(word, "t")) {
        wording->starts_with_t = true;
    } else if (may_be_unit && time_unit_read(word, &name->unit)) {
        name->has_unit = true;
        wording->spells_unit = word.bytes > 1;
    } else if (!span_among(word, NEUTRAL_WORDS)) {
        wording->others++;
    }
}

static enum time_hint hint_of(struct span text, const struct wording *wording, const struct time_name *name)
{
    struct span first = wording->words[0];
    /* "Time of arrival" is time, but "response time" may well be a measurement. */
    if (wording->says_time)
        return wording->others && !is_time_word(first) ? HINT_MAYBE : HINT_TIME;
    /* A lone capital T is more often a temperature. */
    if (wording->starts_with_t && !wording->others)
        return *first.start == 't' || name->has_unit ? HINT_TIME : HINT_MAYBE;
    /* Nothing is measured in Julian days, and a board's millis() is its clock. */
    if (span_among(first, JULIAN_WORDS "|" MODIFIED_JULIAN_WORDS) ||
        span_among(text, "year|jahr|seconds|millis|micros"))
        return HINT_TIME;
    /* "hours" and "ms" name durations as often as clocks. */
    if (wording->spells_unit && !wording->others)
        return HINT_MAYBE;
    bool suggests_time =
        span_among(first, "elapsed|uptime|" CALENDAR_WORDS) || span_among(text, "s|created_at|createdat");
    return suggests_time ? HINT_MAYBE : HINT_NONE;
}

/* In a name that says nothing of time, a lone letter is no unit ("phase h"), except on an oscilloscope's "X (s)". */
static bool is_unit_credible(const struct wording *wording, const struct time_name *name)
{
    bool is_x_axis = wording->count == 2 && span_among(wording->words[0], "x") && name->unit == TIME_S;
    return name->hint != HINT_NONE || wording->spells_unit || is_x_axis;
}

struct time_name time_name_read(struct span text)
{
    if (span_among(text, INDEX_NAMES))
        return (struct time_name){.hint = HINT_INDEX};
    struct time_name name = {0};
    struct wording wording = {0};
    wording.count = split_words(text, wording.words);
    if (wording.count == 0)
        return name;
    for (size_t i = 0; i < wording.count; i++)
        sort_word(&wording, i, &name);
    if (span_among(text, "modified julian date|modified julian day|modified_julian_date"))
        return (struct time_name){HINT_TIME, true, TIME_D, .says_modified_julian = true};
    name.hint = hint_of(text, &wording, &name);
    name.has_unit &= is_unit_credible(&wording, &name);
    return name;
}
