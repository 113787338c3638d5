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

/* Bytes beyond ASCII are kept, so that "µs" does not pass for "s". */
static struct span letters_of(struct span key, char letters[MAX_KEY_LETTERS])
{
    size_t count = 0;
    for (const char *at = key.start; at < span_end(key); at++)
        if (is_letter(*at) || *at & 0x80)
            letters[count++] = (char)(is_letter(*at) ? *at | ' ' : *at);
    return (struct span){letters, count};
}

/* The last letter of "steps" is no unit, as that of "step_s" or "stepS" is. */
static bool ends_within_word(struct span key)
{
    const char *last = span_end(key) - 1;
    return key.bytes > 1 && *last >= 'a' && is_letter(*last) && is_letter(last[-1]);
}

/* {"start": 1700000000, "step": 60}: a step is in the unit of the start. */
static bool starts_in_epoch_seconds(const struct node *object)
{
    const struct node *start = node_member(object, "start|from|start_time|starttime|t0");
    struct cell cell = start ? scalar_of_node(start) : (struct cell){.kind = CELL_GAP};
    const double least_epoch_s = 1e9, greatest_epoch_s = 4e9;
    return cell.kind == CELL_NUMBER && cell.value >= least_epoch_s && cell.value < greatest_epoch_s;
}

static double read_member(const struct node *member, struct span key_unit, const struct phrase *phrase)
{
    double rate_hz = read_value(member, key_unit, phrase);
    bool lacks_unit = rate_hz == 0 && !key_unit.bytes && node_is_called(member, "step|interval");
    return lacks_unit && starts_in_epoch_seconds(member->parent) ? read_value(member, span_of("s"), phrase) : rate_hz;
}

double stated_rate_hz(const struct node *member)
{
    const char *value = member->written.start + node_is_string(member);
    if (member->key.bytes > MAX_KEY_LETTERS || !(is_digit(*value) || *value == 'P'))
        return 0;
    char room[MAX_KEY_LETTERS];
    struct span letters = letters_of(member->key, room);
    for (size_t unit_bytes = 0; unit_bytes < letters.bytes && unit_bytes <= strlen("milliseconds"); unit_bytes++) {
        if (unit_bytes == 1 && ends_within_word(member->key))
            continue;
        struct span start = {letters.start, letters.bytes - unit_bytes}, unit = {span_end(start), unit_bytes};
        for (size_t i = 0; i < COUNT_OF(phrases); i++)
            if (span_among(start, phrases[i].spellings))
                return read_member(member, unit, &phrases[i]);
    }
    return 0;
}
