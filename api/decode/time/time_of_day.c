#include "api/decode/time/time_of_day.h"

#include "api/decode/time/take.h"
#include "core/base/common.h"
#include "core/time/calendar.h"

/* A name that several zones share stands for the one that data most often comes from. */
static const struct zone {
    const char *names;
    double hours_east;
    bool is_shared;
} zones[] = {
    {"z|utc|ut|gmt|wet", 0, false},
    {"west|cet|mez|wat", 1, false},
    {"cest|mesz|eet|sast", 2, false},
    {"eest|msk|eat|idt", 3, false},
    {"pkt", 5, false},
    {"wib|ict", 7, false},
    {"hkt|sgt|awst", 8, false},
    {"jst|kst", 9, false},
    {"acst", 9.5, false},
    {"aest", 10, false},
    {"acdt", 10.5, false},
    {"aedt", 11, false},
    {"nzst", 12, false},
    {"nzdt", 13, false},
    {"ndt", -2.5, false},
    {"adt|brt|art", -3, false},
    {"nst", -3.5, false},
    {"edt", -4, false},
    {"est|cdt", -5, false},
    {"mdt", -6, false},
    {"mst|pdt", -7, false},
    {"pst|akdt", -8, false},
    {"akst", -9, false},
    {"hst", -10, false},
    {"bst", 1, true},   /* Britain; also Bangladesh */
    {"gst", 4, true},   /* the Gulf; also South Georgia */
    {"ist", 5.5, true}, /* India; also Ireland and Israel */
    {"ast", -4, true},  /* Atlantic; also Arabia */
    {"cst", -6, true},  /* North America; also China and Cuba */
    {"sst", -11, true}, /* Samoa; also Singapore */
};

struct clock_face {
    struct date_field hours, minutes, seconds; /* those that were not written have no digits */
};

/* "1230" or "123005". */
static struct clock_face unpack_face(struct date_field packed)
{
    unsigned hhmmss = packed.digits == 4 ? packed.value * 100 : packed.value;
    return (struct clock_face){{hhmmss / 10000, 2}, {hhmmss / 100 % 100, 2}, {hhmmss % 100, 2}};
}

/* Takes a mark and the one or two digits after it. False if the mark is there but they are not. */
static bool take_part(const char **at, const char *mark, unsigned highest, struct date_field *part)
{
    if (!take_text(at, mark))
        return true;
    *part = take_digits(at);
    return part->digits >= 1 && part->digits <= 2 && part->value <= highest;
}

static bool take_face(const char **at, bool follows_date, struct clock_face *face)
{
    const unsigned last_minute = 59, leap_second = 60;
    *face = (struct clock_face){.hours = take_digits(at)};
    if (follows_date && (face->hours.digits == 4 || face->hours.digits == 6)) {
        *face = unpack_face(face->hours);
        return face->minutes.value <= last_minute && face->seconds.value <= leap_second;
    }
    const char *mark = follows_date && **at == '.' ? "." : ":";
    return face->hours.digits && take_part(at, mark, last_minute, &face->minutes) &&
           take_part(at, mark, leap_second, &face->seconds);
}

/* Some loggers write a colon before the milliseconds. */
static bool take_fraction(const char **at, double *fraction)
{
    const char *next = *at;
    if (!take_one_of(&next, ".,:") || !is_digit(*next))
        return false;
    double digits = 0, scale = 1;
    for (; is_digit(*next); next++) {
        digits = digits * 10 + (*next - '0');
        scale *= 10;
    }
    *fraction = digits / scale;
    *at = next;
    return true;
}

/* "PM", "p.m." */
static bool take_half_of_day(const char **at, unsigned *hours)
{
    const char *next = *at;
    take_blanks(&next);
    char half = take_one_of(&next, "aApP");
    take_text(&next, ".");
    if (!half || !take_one_of(&next, "mM") || *hours > 12)
        return false;
    take_text(&next, ".");
    *hours = *hours % 12 + ((half | ' ') == 'p' ? 12 : 0);
    *at = next;
    return true;
}

enum cell_kind time_of_day_take(const char **at, bool follows_date, double *seconds)
{
    struct clock_face face;
    if (!take_face(at, follows_date, &face))
        return CELL_WORD;
    double fraction = 0;
    bool has_fraction = face.minutes.digits && take_fraction(at, &fraction);
    if (has_fraction && !face.seconds.digits) { /* "30:05.2" is minutes and seconds */
        *seconds = face.hours.value * MINUTE_S + face.minutes.value + fraction;
        return follows_date ? CELL_WORD : CELL_CLOCK;
    }
    bool has_half = take_half_of_day(at, &face.hours.value);
    bool is_bare_number = !face.minutes.digits && !has_half;
    if (follows_date ? face.hours.value > 24 : is_bare_number)
        return CELL_WORD;
    *seconds = face.hours.value * HOUR_S + face.minutes.value * MINUTE_S + face.seconds.value + fraction;
    return face.seconds.digits || has_half ? CELL_CLOCK : CELL_MINUTES;
}

static const struct zone *take_zone_name(const char **at)
{
    for (size_t i = 0; is_letter(**at) && i < COUNT_OF(zones); i++)
        if (take_word(at, zones[i].names))
            return &zones[i];
    return NULL;
}

/* "+01", "+0100", "+01:00" */
static bool take_offset(const char **at, double *east_s)
{
    const char *next = *at;
    char sign = take_one_of(&next, "+-");
    struct date_field written = take_digits(&next);
    unsigned hours = written.digits == 4 ? written.value / 100 : written.value;
    unsigned minutes = written.digits == 4 ? written.value % 100 : take_text(&next, ":") ? take_digits(&next).value : 0;
    if (!sign || !written.digits || hours > 23 || minutes > 59)
        return false;
    *east_s = (sign == '-' ? -1 : 1) * (hours * HOUR_S + minutes * MINUTE_S);
    *at = next;
    return true;
}

/* "(CET)", "[Europe/Paris]" and "CET" add nothing to the offset before them. */
static void skip_zone_comment(const char **at)
{
    take_blanks(at);
    const char *closing = **at == '(' ? strchr(*at, ')') : **at == '[' ? strchr(*at, ']') : NULL;
    if (closing)
        *at = closing + 1;
    else
        take_letters(at);
}

double time_of_day_take_zone(const char **at, uint8_t *traits)
{
    take_blanks(at);
    const struct zone *named = take_zone_name(at);
    double east_s;
    if (take_offset(at, &east_s)) {
        skip_zone_comment(at);
        *traits |= DATE_HAS_ZONE;
        return east_s;
    }
    if (!named)
        return 0;
    *traits |= DATE_HAS_ZONE | (named->is_shared ? DATE_HAS_SHARED_ZONE_NAME : 0);
    return named->hours_east * HOUR_S;
}
