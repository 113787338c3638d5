#include "api/decode/json/stated_rate.h"

#include "api/decode/json/rows/scalars.h"
#include "api/decode/time/time_names.h"
#include "api/number/number.h"
#include "core/base/common.h"

#define MAX_KEY_LETTERS 40

/* Keys, in lower case and with only their letters. A unit may follow. */
static const struct phrase {
    const char *spellings;
    bool is_step;
    bool needs_unit; /* on its own it may mean anything */
} phrases[] = {
    {"samplerate|samplingrate|samplefrequency|samplingfrequency|samplefreq|samplingfreq|samplespersecond|fs|sps|sfreq|"
     "srate|odr",
     false, false},
    {"sampleinterval|samplinginterval|sampleperiod|samplingperiod|timestep|dt|deltat", true, false},
    {"rate|datarate|sampling", false, true},
    {"interval|step|period|resolution|granularity|increment", true, true},
};

/* 0 for a unit that is not known, or that does not go with the phrase. */
static double to_hertz(double value, struct span unit, const struct phrase *phrase)
{
    if (!unit.bytes && phrase->needs_unit)
        return 0;
    if (!phrase->is_step)
        return value * (span_among(unit, "|hz|sps") ? 1 : span_among(unit, "khz|ksps") ? 1e3 : 0);
    enum time_unit time_unit = TIME_S;
    if (unit.bytes && !time_unit_read(unit, &time_unit))
        return 0;
    struct time_scale scale = time_unit_scale(time_unit);
    return scale.units / (value * scale.seconds);
}

/* A number, or a string of one with any unit after it. ISO 8601 writes 15 minutes as "PT15M". */
static double read_value(const struct node *member, struct span key_unit, const struct phrase *phrase)
{
    const char *at = member->written.start, *end = span_end(member->written);
    if (node_is_string(member)) {
        at++;
        end--;
    }
    bool is_duration = strncmp(at, "PT", 2) == 0;
    double value;
    const char *after = number_parse_json(is_duration ? at + 2 : at, &value);
    if (!after || (phrase->is_step && !key_unit.bytes && value >= CELL_TIMESTAMP_MIN)) /* some call their time "dt" */
        return 0;
    struct span unit = span_trim(span_between(after, end));
    if (is_duration && span_among(unit, "m"))
        unit = span_of("min");
    double rate_hz = to_hertz(value, unit.bytes ? unit : key_unit, phrase);
    return isnormal(rate_hz) && rate_hz > 0 ? rate_hz : 0;
}

double stated_rate_hz(const struct node *member)
{
    const char *value = member->written.start + node_is_string(member);
    if (member->key.bytes > MAX_KEY_LETTERS || !(is_digit(*value) || *value == 'P'))
        return 0;
    char letters[MAX_KEY_LETTERS];
    size_t count = 0;
    for (size_t i = 0; i < member->key.bytes; i++) {
        if (member->key.start[i] & 0x80) /* "µs" must not pass for "s" */
            letters[count++] = member->key.start[i];
        else if (is_letter(member->key.start[i]))
            letters[count++] = (char)(member->key.start[i] | ' ');
    }
    /* The longest unit has 12 letters, as "milliseconds" has. A lone one is more likely a plural: "steps". */
    for (size_t unit_bytes = 0; unit_bytes < min_size(count, 13); unit_bytes++) {
        struct span start = {letters, count - unit_bytes}, unit = {letters + start.bytes, unit_bytes};
        const char *last = span_end(member->key) - 1;
        if (unit_bytes == 1 && is_letter(*last) && is_letter(last[-1]) && *last >= 'a')
            continue;
        for (size_t i = 0; i < COUNT_OF(phrases); i++)
            if (span_among(start, phrases[i].spellings))
                return read_value(member, unit, &phrases[i]);
    }
    return 0;
}
