#include "api/decode/csv/preamble.h"

#include "api/decode/table/cell.h"
#include "api/decode/time/time_names.h"
#include "core/base/common.h"

#include <strings.h>

#define MAX_PREAMBLE_BYTES (64 * KIB)

/* A blank in a key also matches '_' and nothing. */
static const struct {
    const char *text;
    bool is_interval;
} keys[] = {
    {"sample rate", false},  {"sampling rate", false},  {"sample frequency", false}, {"sampling frequency", false},
    {"fs", false},           {"abtastrate", false},     {"sample interval", true},   {"sampling interval", true},
    {"sample period", true}, {"sampling period", true}, {"x increment", true},       {"tinc", true},
    {"delta x", true},       {"time step", true},
};

static const char *pass_key(const char *at, const char *end, const char *key)
{
    for (; *key; key++) {
        if (*key == ' ')
            at += at < end && (*at == ' ' || *at == '_');
        else if (at < end && (*at | ' ') == *key)
            at++;
        else
            return NULL;
    }
    return at < end && is_letter(*at) ? NULL : at;
}

static const char *pass_any(const char *at, const char *end, const char *bytes)
{
    while (at < end && *at && strchr(bytes, *at))
        at++;
    return at;
}

static struct span unit_at(const char *at, const char *end)
{
    const char *stop = at;
    while (stop < end && (is_letter(*stop) || *stop == '/' || *stop & 0x80))
        stop++;
    return span_between(at, stop);
}

/* 0 for a unit that is not known. */
static double to_hertz(double value, struct span unit, bool is_interval)
{
    enum time_unit time_unit = TIME_S;
    if (unit.bytes ? time_unit_read(unit, &time_unit) : is_interval) {
        struct time_scale scale = time_unit_scale(time_unit);
        return scale.units / (value * scale.seconds);
    }
    const char *const per_second = "|hz|s/s|sa/s|sps|samples/s|samples/sec";
    if (span_among(unit, per_second))
        return value;
    double prefix = (*unit.start | ' ') == 'k' ? 1e3 : *unit.start == 'M' ? 1e6 : *unit.start == 'G' ? 1e9 : 0;
    return unit.bytes > 1 && span_among((struct span){unit.start + 1, unit.bytes - 1}, per_second) ? value * prefix : 0;
}

/* Reads what follows a key: `(Hz): 1000`, `,"CH1:1e-6"`, ` = 2,5 kHz`. */
static double read_statement(const char **at, const char *end, char separator, bool is_interval)
{
    const char *next = pass_any(*at, end, " _([");
    struct span unit = unit_at(next, end);
    next = pass_any(span_end(unit), end, ")]:=,;\t \"");
    if (end - next > 4 && strncasecmp(next, "CH", 2) == 0 && next[3] == ':')
        next += 4;
    struct span number = span_between(next, pass_any(next, end, "0123456789.eE+-"));
    next = span_end(number);
    if (next + 1 < end && *next == ',' && is_digit(next[1]) && !memchr(number.start, '.', number.bytes)) {
        if (separator == ',' || pass_any(next + 1, end, "0123456789") == next + 4)
            return 0; /* "44,100" */
        next = pass_any(next + 1, end, "0123456789eE+-");
        number = span_between(number.start, next);
    }
    struct cell cell =
        cell_read(number, (struct number_style){memchr(number.start, ',', number.bytes) ? ',' : '.', false});
    struct span suffix = unit_at(pass_any(next, end, " ,;\t\""), end);
    *at = suffix.bytes ? span_end(suffix) : next;
    if (cell.kind != CELL_NUMBER || (next + 1 < end && *next == ' ' && is_digit(next[1])))
        return 0;
    double rate_hz = to_hertz(cell.value, suffix.bytes ? suffix : unit, is_interval);
    return isnormal(rate_hz) && rate_hz > 0 ? rate_hz : 0;
}

double preamble_rate_hz(struct span text, char separator, struct span *statement)
{
    const char *end = text.start + min_size(text.bytes, MAX_PREAMBLE_BYTES);
    for (const char *at = text.start; at < end; at++) {
        if (!is_letter(*at) || (at > text.start && is_letter(at[-1])))
            continue;
        for (size_t i = 0; i < COUNT_OF(keys); i++) {
            const char *after = pass_key(at, end, keys[i].text);
            double rate_hz = after ? read_statement(&after, end, separator, keys[i].is_interval) : 0;
            if (rate_hz > 0) {
                *statement = span_between(at, after);
                return rate_hz;
            }
        }
    }
    return 0;
}

bool preamble_states_rate(struct span line)
{
    struct span statement;
    return preamble_rate_hz(line, '\0', &statement) > 0;
}
