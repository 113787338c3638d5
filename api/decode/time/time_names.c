#include "api/decode/time/time_names.h"

#include "api/decode/time/date.h"
#include "core/base/common.h"

#define MAX_WORDS 8

#define TIME_WORDS                                                                                                     \
    "time|times|ts|timestamp|timestamps|tstamp|stamp|epoch|unixtime|timecode|zeit|zeitstempel|uhrzeit|temps|tiempo|"   \
    "tijd|tid|czas|时间|時間"
#define DATE_WORDS "date|dates|datetime|datum|fecha"
/* Words that may stand beside those without making them mean something else, as "response" or "cpu" would. */
#define NEUTRAL_WORDS                                                                                                  \
    "in|of|and|since|from|start|unix|posix|utc|gmt|local|iso|elapsed|relative|rel|absolute|abs|sample|decimal|1970|s"
#define INDEX_NAMES                                                                                                    \
    "index|idx|i|n|k|#|no|no.|nr|nr.|id|row|rownames|sample|samples #|sample #|sample no|sample "                      \
    "number|sample_number|sample index|sample_index|point|seq|sequence|record|frame|counter|unnamed: 0|...1"

static const struct {
    const char *spellings;
    struct time_scale scale;
} units[] = {
    [TIME_NS] = {"ns|nsec|nsecs|nanos|nanosecond|nanoseconds", {1, 1e9}},
    [TIME_US] = {"us|\u00B5s|\u03BCs|usec|usecs|\u00B5sec|micros|microsecond|microseconds", {1, 1e6}},
    [TIME_MS] = {"ms|msec|msecs|milli|millis|millisec|millisecond|milliseconds", {1, 1e3}},
    [TIME_S] = {"s|sec|secs|second|seconds|sek|sekunden", {1, 1}},
    [TIME_MIN] = {"min|mins|minute|minutes|minuten", {MINUTE_S, 1}},
    [TIME_H] = {"h|hr|hrs|hour|hours|stunden", {HOUR_S, 1}},
    [TIME_D] = {"d|day|days|tage|jd|mjd", {DAY_S, 1}},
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

/* Splits "Time (ms)", "time_ms" and "timeMs" alike. A capital that ends a word, as in "mS", starts none. */
static size_t split_words(struct span name, struct span words[MAX_WORDS])
{
    size_t count = 0;
    for (const char *at = name.start, *end = span_end(name); at < end && count < MAX_WORDS;) {
        const char *start = at;
        at += is_wide_mark(at, end) ? 3 : 1;
        if (!is_in_word(start, end))
            continue;
        while (is_in_word(at, end) && !(is_capital(*at) && is_letter(at[-1]) && !is_capital(at[-1]) &&
                                        at - start + (at + 1 < end && is_letter(at[1])) > 1))
            at++;
        words[count++] = span_between(start, at);
    }
    return count;
}

/* After such a word, a unit is not the column's: "time of day", "Time (0.1 s)". */
static bool qualifies(struct span word)
{
    return is_digit(span_end(word)[-1]) || span_among(word, "of");
}

struct time_name time_name_read(struct span name)
{
    struct time_name result = {0};
    if (span_among(name, INDEX_NAMES))
        return (struct time_name){.hint = HINT_INDEX};

    struct span words[MAX_WORDS];
    size_t count = split_words(name, words), others = 0;
    bool says_time = false, is_t = false, spells_unit = false;
    for (size_t i = 0; i < count; i++) {
        bool is_date = span_among(words[i], DATE_WORDS);
        result.says_date |= is_date || span_among(words[i], "day|month|yyyymm|yyyymmdd");
        if (is_date || span_among(words[i], TIME_WORDS)) {
            says_time = true;
        } else if (i == 0 && span_among(words[i], "t")) {
            is_t = true;
        } else if (!result.has_unit && !(i > 0 && qualifies(words[i - 1])) && time_unit_read(words[i], &result.unit)) {
            result.has_unit = true;
            spells_unit = words[i].bytes > 1;
        } else if (!span_among(words[i], NEUTRAL_WORDS)) {
            others++;
        }
    }
    bool is_elapsed = count && span_among(words[0], "elapsed|uptime|month|yyyymm|yyyymmdd");
    if (says_time)
        result.hint = others && !span_among(words[0], TIME_WORDS "|" DATE_WORDS) ? HINT_MAYBE : HINT_TIME;
    else if (is_t && !others) /* a lone capital T is more often a temperature */
        result.hint = *words[0].start == 't' || result.has_unit ? HINT_TIME : HINT_MAYBE;
    else if (span_among(name, "year|jahr|seconds|millis|micros"))
        result.hint = HINT_TIME;
    else if ((spells_unit && !others) || is_elapsed || span_among(name, "s|created_at|createdat"))
        result.hint = HINT_MAYBE;
    else if (result.has_unit && !spells_unit && !(count == 2 && span_among(words[0], "x") && result.unit == TIME_S))
        result.has_unit = false;
    return result;
}
