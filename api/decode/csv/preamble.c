#include "api/decode/csv/preamble.h"

#include "api/decode/csv/rows.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#include <stdio.h>
#include <strings.h>

#define MAX_PREAMBLE_BYTES (64 * KIB)
#define MAX_BRACKETED_BYTES 24
#define MAX_CONTEXT_BYTES 256
#define DIGITS "0123456789"
#define SAMPLING "sampling|samples|sample|sampl|samp|smp"
#define RECORDING                                                                                                      \
    "scan|acquisition|acq|logging|log|recording|record|measurement|measuring|storage|save|output "                     \
    "data|data|frame|capture|update"
#define PER_SECOND "hz|hertz|s/s|sa/s|sps|samples/s|samples/sec|samples/second|sample/s|samples|fps|/s"

/* In the order in which they are tried. */
enum certainty {
    PLAIN,   /* it can mean nothing else */
    IF_UNIT, /* it needs a unit: "Data rate 9600" is a serial line's */
    IF_ALONE /* and no word before it: "Heart rate 1 Hz" is a reading */
};

/* A key is one of `leads` and then one of `nouns`. A blank in it also matches '_', '-', '.' and nothing. */
static const struct key {
    const char *leads, *nouns;
    bool is_interval;
    enum certainty certainty;
} keys[] = {
    {SAMPLING, "rate|frequency|freq|per second", false, PLAIN},
    {"", "fs|srate|abtastrate|abtastfrequenz|odr", false, PLAIN},
    {SAMPLING, "interval|period|spacing|step", true, PLAIN},
    {"", "x increment|xincr|tinc|delta x|delta t|time step|time increment|dt|abtastintervall|h resolution", true,
     PLAIN},
    {"epoch", "period|length", true, PLAIN},
    {RECORDING, "rate|frequency|freq", false, IF_UNIT},
    {RECORDING "|time", "interval|resolution", true, IF_UNIT},
    {SAMPLING, "time", true, IF_UNIT},
    {"sampled|recorded|logged|acquired", "at|every", false, IF_UNIT},
    {"", "rate|sampling|sr", false, IF_ALONE},
    {"", "interval|increment", true, IF_ALONE},
};

struct text {
    const char *start, *end;
    char separator;
};

static const char *pass_any(const char *at, const char *end, const char *bytes)
{
    while (at < end && *at && strchr(bytes, *at))
        at++;
    return at;
}

/* The first of `bytes` within `most_bytes`, or NULL. */
static const char *pass_until(const char *at, const char *end, size_t most_bytes, const char *bytes)
{
    for (const char *start = at; at < end && (size_t)(at - start) < most_bytes; at++)
        if (*at && strchr(bytes, *at))
            return at;
    return NULL;
}

/* Matches the words up to the next '|', and moves `*words` to the start of the next or to NULL. */
static const char *pass_alternative(const char *at, const char *end, const char **words)
{
    const char *word = *words, *stop = strchrnul(word, '|');
    *words = *stop ? stop + 1 : NULL;
    for (; word < stop; word++) {
        if (*word == ' ')
            at += at < end && *at && strchr(" _-.", *at);
        else if (at < end && (*at | ' ') == *word)
            at++;
        else
            return NULL;
    }
    return at;
}

/* A capital starts a new word, as in "sampleRateHz". */
static bool ends_word(const char *at, const char *end)
{
    return at == end || !is_letter(*at) || (*at < 'a' && at[-1] >= 'a');
}

static const char *pass_key(const char *at, const char *end, const struct key *key)
{
    for (const char *leads = key->leads; leads;) {
        const char *middle = pass_alternative(at, end, &leads);
        if (middle && middle > at)
            middle = pass_any(middle, end, " _-.");
        for (const char *nouns = key->nouns; middle && nouns;) {
            const char *after = pass_alternative(middle, end, &nouns);
            if (after && ends_word(after, end))
                return after;
        }
    }
    return NULL;
}

static struct span unit_at(const char *at, const char *end)
{
    const char *stop = at;
    while (stop < end && (is_letter(*stop) || *stop == '/' || *stop & 0x80))
        stop++;
    return span_between(at, stop);
}

/* "ms" of "ms/sample", or the unit as it is. */
static struct span without_per_sample(struct span unit)
{
    const char *slash = memchr(unit.start, '/', unit.bytes);
    bool is_per_sample = slash && span_among(span_between(slash + 1, span_end(unit)), "sample|point|pt");
    return is_per_sample ? span_between(unit.start, slash) : unit;
}

/* 0 for a unit that is not known. */
static double to_hertz(double value, struct span unit, bool is_interval)
{
    enum time_unit time_unit = TIME_S;
    if (unit.bytes ? time_unit_read(without_per_sample(unit), &time_unit) : is_interval) {
        struct time_scale scale = time_unit_scale(time_unit);
        return scale.units / (value * scale.seconds);
    }
    if (!unit.bytes || span_among(unit, PER_SECOND))
        return is_interval && span_among(unit, "samples") ? 0 : value;
    double prefix = (*unit.start | ' ') == 'k' ? 1e3 : *unit.start == 'M' ? 1e6 : *unit.start == 'G' ? 1e9 : 0;
    return span_among((struct span){unit.start + 1, unit.bytes - 1}, PER_SECOND) ? value * prefix : 0;
}

/* The unit that is part of a key: "(Hz)", "_ms", " in seconds", "(hh:mm:ss)". Moves past it, and past "=" or the like.
 */
static struct span take_key_unit(const char **at, const char *end)
{
    const char *next = pass_any(*at, end, " _.");
    struct span unit = unit_at(pass_any(next, end, "(["), end);
    if (span_among(unit, "in|is|of|was"))
        unit = unit_at(pass_any(span_end(unit), end, " _"), end);
    next = span_end(unit);
    bool is_bracketed = unit.start > *at && strchr("([", unit.start[-1]);
    const char *close = is_bracketed ? pass_until(next, end, MAX_BRACKETED_BYTES, ")]\r\n") : NULL;
    if (close && close > next) {
        next = close;
        unit.bytes = 0;
    }
    next = pass_any(next, end, ")]:=,;\t \"'");
    bool names_channel = end - next > 4 && strncasecmp(next, "CH", 2) == 0 && next[3] == ':'; /* "CH1:1e-6" */
    *at = next + (names_channel ? strlen("CH1:") : 0);
    return unit;
}

/* "2.5", "2,5", "1/256" or "00:00:05". A CELL_WORD where it could be misread, as "44,100" and "44 100" could. */
static struct cell take_value(const char **at, const struct text *text)
{
    const struct cell doubtful = {.kind = CELL_WORD};
    const char *end = text->end, *next = pass_any(*at, end, DIGITS ".:eE+-");
    bool has_point = memchr(*at, '.', (size_t)(next - *at)), has_more = next + 1 < end && is_digit(next[1]);
    char mark = '.';
    bool is_own_cell = text->separator == ',' && *at > text->start && (*at)[-1] == ',';
    if (has_more && *next == ',' && !has_point && !is_own_cell) {
        if (text->separator == ',' || pass_any(next + 1, end, DIGITS) == next + strlen(",100"))
            return doubtful;
        mark = ',';
        next = pass_any(next + 1, end, DIGITS "eE+-");
    } else if (has_more && *next == ' ' && !has_point) {
        return doubtful;
    }
    struct cell cell = cell_read(span_between(*at, next), (struct number_style){mark, false});
    if (has_more && *next == '/' && cell.kind == CELL_NUMBER) {
        const char *divisor = next + 1;
        next = pass_any(divisor, end, DIGITS ".");
        cell.value /= cell_read(span_between(divisor, next), (struct number_style){'.', false}).value;
    }
    *at = next;
    return cell;
}

static double valid_rate(double rate_hz)
{
    return isnormal(rate_hz) && rate_hz > 0 ? rate_hz : 0;
}

/* Reads a value and its unit: "2,5 kHz", "1e-6,s". A word in the next cell that is no unit is the next key. */
static double take_rate(const char **at, const struct text *text, const struct key *key, struct span unit)
{
    struct cell cell = take_value(at, text);
    if (cell.kind == CELL_CLOCK) /* "Sample time 12:30:00" is a time of day */
        return key->is_interval && !strstr(key->nouns, "time") ? valid_rate(1 / cell.value) : 0;
    struct span suffix = unit_at(pass_any(*at, text->end, " ,;\t\"(["), text->end);
    bool is_next_cell = pass_any(*at, text->end, " ") < suffix.start || suffix.start > *at + 1;
    if (suffix.bytes && (!is_next_cell || to_hertz(1, suffix, key->is_interval) > 0)) {
        unit = suffix;
        *at = span_end(suffix);
    }
    if (cell.kind != CELL_NUMBER || (key->certainty != PLAIN && (!unit.bytes || span_among(unit, "samples"))))
        return 0;
    return valid_rate(to_hertz(cell.value, unit, key->is_interval));
}

static const char *line_start(const struct text *text, const char *at)
{
    const char *start = at;
    while (start > text->start && !is_line_end(start[-1]) && at - start < MAX_CONTEXT_BYTES)
        start--;
    return start;
}

/* Settings may be a small table: "Channels,Sample rate" above "3,1000". Gives the cell under the one at `key`. */
static struct span cell_beneath(const struct text *text, const char *key)
{
    struct rows above = {line_start(text, key), text->end, text->separator, .has_cell = true}, below = above;
    struct span cell = span_of("");
    if (!text->separator || text->separator == SEPARATOR_BLANKS ||
        !pass_until(key, text->end, MAX_CONTEXT_BYTES, "\r\n"))
        return cell;
    below.at = key;
    rows_pass_line(&below);
    for (below.has_cell = below.at < below.end; above.has_cell && above.at <= key;) {
        rows_cell(&above);
        cell = below.has_cell ? span_trim(rows_cell(&below)) : span_of("");
    }
    return cell;
}

static bool follows_word(const struct text *text, const char *at)
{
    while (at > text->start && (at[-1] == ' ' || at[-1] == '_'))
        at--;
    return at > text->start && is_letter(at[-1]);
}

static double read_statement(const struct text *text, const char *at, const struct key *key, struct span *statement)
{
    const char *after = pass_key(at, text->end, key);
    bool is_temperature = strncmp(at, "dT", 2) == 0;
    if (!after || is_temperature || (key->certainty == IF_ALONE && follows_word(text, at)))
        return 0;
    struct span key_words = span_between(at, after), unit = take_key_unit(&after, text->end);
    if (after < text->end && (is_digit(*after) || *after == '.' || *after == '+')) {
        double rate_hz = take_rate(&after, text, key, unit);
        *statement = span_between(at, after);
        return rate_hz;
    }
    struct span cell = cell_beneath(text, at);
    *statement = key_words;
    unit.bytes = to_hertz(1, unit, key->is_interval) > 0 ? unit.bytes : 0;
    return cell.bytes ? take_rate(&cell.start, &(struct text){cell.start, span_end(cell), '\0'}, key, unit) : 0;
}

static bool mentions(struct span text, const char *words)
{
    for (const char *at = text.start; at < span_end(text); at++)
        for (const char *rest = words; rest && is_letter(*at);)
            if (pass_alternative(at, span_end(text), &rest))
                return true;
    return false;
}

/* Some units need no key: "40 sps", "2 ms/sample". "at 30 Hz" could be a tone's or a filter's, so the words before it
 * have to be about recording. */
static double read_bare_rate(const struct text *text, const char *at, struct span *statement)
{
    const char *after = at;
    struct cell cell = take_value(&after, text);
    struct span unit = unit_at(pass_any(after, text->end, " "), text->end);
    double rate_hz = cell.kind == CELL_NUMBER && unit.bytes ? valid_rate(to_hertz(cell.value, unit, false)) : 0;
    if (rate_hz == 0)
        return 0;
    *statement = span_between(at, span_end(unit));
    if (memchr(unit.start, '/', unit.bytes) ? *unit.start != '/' : mentions(unit, "sps"))
        return rate_hz;
    struct span before = span_between(line_start(text, at), at);
    bool follows_at = before.bytes > strlen(" at ") && memcmp(at - strlen(" at "), " at ", strlen(" at ")) == 0;
    return follows_at && mentions(unit, "hz") && mentions(before, "data file|sampl|recording|logg") &&
                   !mentions(before, "filter|notch|pass|tone|sine|excit|driv")
               ? rate_hz
               : 0;
}

static double find_keyed_rate(const struct text *text, enum certainty certainty, struct span *statement)
{
    for (const char *at = text->start; at < text->end; at++) {
        if (!is_letter(*at) || (at > text->start && is_letter(at[-1])))
            continue;
        for (const struct key *key = keys; key < keys + COUNT_OF(keys); key++) {
            double rate_hz = key->certainty == certainty ? read_statement(text, at, key, statement) : 0;
            if (rate_hz > 0)
                return rate_hz;
        }
    }
    return 0;
}

static bool starts_number(const char *start, const char *at)
{
    return is_digit(*at) && (at == start || !(is_digit(at[-1]) || is_letter(at[-1]) || strchr(".-+/", at[-1])));
}

double preamble_rate_hz(struct span words, char separator, struct span *statement)
{
    struct text text = {words.start, words.start + min_size(words.bytes, MAX_PREAMBLE_BYTES), separator};
    struct span found;
    double rate_hz = 0;
    if (!preamble_may_count(words))
        return 0;
    for (enum certainty certainty = PLAIN; certainty <= IF_ALONE && rate_hz == 0; certainty++)
        rate_hz = find_keyed_rate(&text, certainty, &found);
    for (const char *at = text.start; at < text.end && rate_hz == 0; at++) {
        bool continues_number = at > text.start + 1 && (at[-1] == ',' || at[-1] == ':') && is_digit(at[-2]);
        if (starts_number(text.start, at) && !continues_number)
            rate_hz = read_bare_rate(&text, at, &found);
    }
    if (rate_hz > 0)
        *statement = found;
    return rate_hz;
}

bool preamble_states_rate(struct span line)
{
    struct span statement;
    return preamble_rate_hz(line, '\0', &statement) > 0;
}

bool preamble_may_count(struct span text)
{
    for (size_t i = 0; i < min_size(text.bytes, MAX_PREAMBLE_BYTES); i++)
        if (is_digit(text.start[i]))
            return true;
    return false;
}

const char *preamble_after_count(struct span text, size_t count)
{
    char digits[24];
    size_t bytes = (size_t)snprintf(digits, sizeof digits, "%zu", count);
    const char *end = text.start + min_size(text.bytes, MAX_PREAMBLE_BYTES);
    for (const char *at = text.start; (at = memmem(at, (size_t)(end - at), digits, bytes)); at++)
        if (starts_number(text.start, at) && !is_digit(at[bytes]) && !strchr("./:-", at[bytes]))
            return at + bytes;
    return NULL;
}

double preamble_rate_after_count(struct span words, size_t count, struct span *statement)
{
    const size_t min_count = 16; /* a smaller one turns up by chance */
    const char *after = count >= min_count ? preamble_after_count(words, count) : NULL;
    if (!after)
        return 0;
    const char *step = pass_any(after, span_end(words), " \t,;"), *end = step;
    struct cell cell = take_value(&end, &(struct text){words.start, span_end(words), ','});
    if (cell.kind != CELL_NUMBER || !(cell.value < 1) || valid_rate(1 / cell.value) == 0)
        return 0;
    while (after > words.start && is_digit(after[-1]))
        after--;
    *statement = span_between(after, end);
    return 1 / cell.value;
}
