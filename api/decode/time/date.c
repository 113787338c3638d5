#include "api/decode/time/date.h"

#include "core/base/common.h"

#define MAX_DATE_BYTES 80
#define MAX_FIELD_DIGITS 8
#define CENTURY_PIVOT 69 /* as in POSIX, 68 is 2068 and 69 is 1969 */
#define DOTTED_FLAG 100000000

#define WEEKDAYS "mon|tue|wed|thu|fri|sat|sun|monday|tuesday|wednesday|thursday|friday|saturday|sunday"

/* One of a date's three parts. */
struct field {
    unsigned value;
    size_t digits; /* 0 for a month's name */
};

/* The readers below work on a NUL-terminated copy, and move `*at` past what they take. */

static struct field take_digits(const char **at)
{
    struct field field = {0};
    for (; is_digit(**at) && field.digits < MAX_FIELD_DIGITS; field.digits++)
        field.value = field.value * 10 + (unsigned)(*(*at)++ - '0');
    return field;
}

static bool take(const char **at, char c)
{
    bool found = **at == c;
    *at += found;
    return found;
}

static void skip_blanks(const char **at)
{
    for (;;) {
        if (**at == ' ')
            *at += 1;
        else if (**at & 0x80 && strncmp(*at, "\u00A0", 2) == 0)
            *at += 2;
        else if (**at & 0x80 && strncmp(*at, "\u202F", 3) == 0) /* browsers put it before AM and PM */
            *at += 3;
        else
            return;
    }
}

static struct span word_at(const char *at)
{
    const char *end = at;
    while (is_letter(*end) || *end & 0x80)
        end++;
    return span_between(at, end);
}

static unsigned take_word(const char **at, const char *words)
{
    struct span word = word_at(*at);
    unsigned position = word.bytes ? span_among(word, words) : 0;
    *at += position ? word.bytes : 0;
    return position;
}

unsigned date_month(struct span text)
{
    static const char *const spellings[] = {
        "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec",
        "january|february|march|april|may|june|july|august|september|october|november|december",
        "januar|februar|märz|april|mai|juni|juli|august|sept|oktober|november|dezember",
        "jän|feb|mär|apr|mai|jun|jul|aug|sep|okt|nov|dez",
        "janv|févr|mrz|avr|mai|juin|juil|août|sept|oct|nov|déc",
        "janvier|février|mars|avril|mai|juin|juillet|août|septembre|octobre|novembre|décembre",
        "ene|feb|mar|abr|may|jun|jul|ago|sep|oct|nov|dic",
    };
    unsigned month = 0;
    for (size_t i = 0; i < COUNT_OF(spellings) && !month && text.bytes >= 3; i++)
        month = span_among(text, spellings[i]);
    return month;
}

static double take_fraction(const char **at)
{
    if ((**at != '.' && **at != ',' && **at != ':') || !is_digit((*at)[1]))
        return 0;
    double digits = 0, scale = 1;
    for (++*at; is_digit(**at); ++*at) {
        digits = digits * 10 + (**at - '0');
        scale *= 10;
    }
    return digits / scale;
}

static bool take_half_of_day(const char **at, unsigned *hours)
{
    const char *next = *at;
    skip_blanks(&next);
    char half = (char)(*next | ' ');
    if (half != 'a' && half != 'p')
        return false;
    next++;
    take(&next, '.');
    if ((!take(&next, 'm') && !take(&next, 'M')) || *hours > 12)
        return false;
    take(&next, '.');
    *hours = *hours % 12 + (half == 'p' ? 12 : 0);
    *at = next;
    return true;
}

/* "12:30", "12:30:05.25", "1:30 PM", "30:05.2"; after a date also "123005" and "12.30.05". CELL_WORD if it is none. */
static enum cell_kind take_clock(const char **at, bool after_date, double *seconds)
{
    struct field first = take_digits(at), minutes = {0}, whole_s = {0};
    char mark = **at == '.' && after_date ? '.' : ':';
    if (after_date && (first.digits == 4 || first.digits == 6)) {
        unsigned packed = first.digits == 4 ? first.value * 100 : first.value;
        first.value = packed / 10000;
        minutes = (struct field){packed / 100 % 100, 2};
        whole_s = (struct field){packed % 100, 2};
    } else if (first.digits && take(at, mark)) {
        minutes = take_digits(at);
        if (!minutes.digits || (take(at, mark) && !(whole_s = take_digits(at)).digits))
            return CELL_WORD;
    }
    const char *before_fraction = *at;
    double fraction = minutes.digits ? take_fraction(at) : 0;
    if (!first.digits || minutes.digits > 2 || whole_s.digits > 2 || minutes.value > 59 || whole_s.value > 60)
        return CELL_WORD;
    if (!whole_s.digits && *at != before_fraction) {
        *seconds = first.value * MINUTE_S + minutes.value + fraction;
        return after_date ? CELL_WORD : CELL_CLOCK;
    }
    bool has_half = take_half_of_day(at, &first.value);
    if (after_date ? first.value > 24 : !minutes.digits && !has_half)
        return CELL_WORD;
    *seconds = first.value * HOUR_S + minutes.value * MINUTE_S + whole_s.value + fraction;
    return whole_s.digits || has_half ? CELL_CLOCK : CELL_MINUTES;
}

/* "Z", "+01:00", "-0500", "GMT+0100 (CET)", "PDT". Returns the seconds east of UTC. */
static double take_zone(const char **at)
{
    static const signed char hours_east[] = {0, 0,  0,  0,  0,  1,  1,  1,  2,  1, 2,  2,
                                             3, -5, -4, -6, -5, -7, -6, -8, -7, 9, 10, 11};
    skip_blanks(at);
    double east_s = HOUR_S * hours_east[take_word(at, "z|utc|gmt|wet|west|bst|cet|cest|mez|mesz|eet|eest|est|edt|cst|"
                                                      "cdt|mst|mdt|pst|pdt|jst|aest|aedt")];
    const char *next = *at + 1;
    if ((**at != '+' && **at != '-') || !is_digit(*next))
        return east_s;
    struct field hours = take_digits(&next), minutes = {0};
    if (hours.digits == 4) {
        minutes.value = hours.value % 100;
        hours.value /= 100;
    } else if (take(&next, ':')) {
        minutes = take_digits(&next);
    }
    if (hours.value > 23 || minutes.value > 59)
        return 0;
    east_s = (**at == '-' ? -1 : 1) * (hours.value * HOUR_S + minutes.value * MINUTE_S);
    skip_blanks(&next);
    const char *name_end = *next == '(' ? strchr(next, ')') : *next == '[' ? strchr(next, ']') : NULL;
    *at = name_end ? name_end + 1 : span_end(word_at(next)); /* the zone's name adds nothing to its offset */
    return east_s;
}

static bool take_field(const char **at, struct field *field)
{
    const char *next = *at;
    if (is_digit(*next)) {
        *field = take_digits(&next);
        if (*next == ':')
            return false;
        if (is_letter(*next) && *next != 'T')
            take_word(&next, "st|nd|rd|th");
    } else {
        struct span word = word_at(next);
        *field = (struct field){date_month(word), 0};
        next += word.bytes;
        if (!field->value)
            return false;
    }
    *at = next;
    return true;
}

/* Returns how many fields it took; `marks` gets the byte that follows each of the first two. */
static size_t take_fields(const char **at, struct field fields[3], char marks[2])
{
    size_t count = take_field(at, &fields[0]);
    while (count > 0 && count < 3 && fields[0].digits < MAX_FIELD_DIGITS) {
        const char *next = *at;
        marks[count - 1] = *next;
        next += *next == '-' || *next == '/' || *next == '.' || *next == ',';
        skip_blanks(&next);
        if (!take_field(&next, &fields[count]))
            break;
        *at = next;
        count++;
    }
    return count;
}

static unsigned full_year(unsigned year)
{
    return year >= 100 ? year : year + (year < CENTURY_PIVOT ? 2000 : 1900);
}

static bool is_year(struct field field)
{
    return field.digits == 4 && field.value >= 100;
}

static bool is_short(struct field field)
{
    return field.digits <= 2;
}

/* The code for a year and a month, or 0. */
static double code_of_two(struct field a, struct field b, char mark)
{
    if (a.digits && b.digits && mark != '-' && mark != '/')
        return 0;
    if (is_year(a) && is_short(b))
        return date_code(a.value, b.value, 1);
    return is_short(a) && is_year(b) ? date_code(b.value, a.value, 1) : 0;
}

/* The code for a whole date, or 0. */
static double code_of_three(const struct field fields[3], const char marks[2])
{
    struct field a = fields[0], b = fields[1], c = fields[2];
    bool has_name = !a.digits || !b.digits;
    if (!c.digits || !is_short(b) || (!has_name && (marks[0] != marks[1] || marks[0] == ' ' || marks[0] == ',')))
        return 0;
    if (is_year(a))
        return is_short(c) ? date_code(a.value, b.value, c.value) : 0;
    if (!is_short(a) || !(is_year(c) || c.digits == 2) || (!a.digits && !b.digits))
        return 0;
    if (has_name)
        return date_code(full_year(c.value), a.digits ? b.value : a.value, a.digits ? a.value : b.value);
    return -(double)((marks[0] == '.' ? DOTTED_FLAG : 0) + a.value * 1000000 + b.value * 10000 + c.value);
}

/* "2024Q1", "2024-Q1" and "2024M01", as statistics offices write them. */
static double code_of_period(const char *at)
{
    struct field year = take_digits(&at);
    at += *at == '-' || *at == ' ';
    unsigned months = take(&at, 'Q') ? 3 : take(&at, 'M');
    struct field period = take_digits(&at);
    if (!is_year(year) || !months || !period.value || !is_short(period) || period.value * months > 12 || *at)
        return 0;
    return date_code(year.value, (period.value - 1) * months + 1, 1);
}

static bool is_possible(double code)
{
    return !isnan(date_epoch_s(code, DATE_DMY)) || !isnan(date_epoch_s(code, DATE_MDY)) ||
           !isnan(date_epoch_s(code, DATE_YMD));
}

static bool read_date(const char *at, struct cell *cell)
{
    *cell = (struct cell){.kind = CELL_DATE, .value = code_of_period(at)};
    if (cell->value != 0)
        return true;
    if (take_word(&at, WEEKDAYS)) {
        take(&at, ',');
        skip_blanks(&at);
    }
    struct field fields[3];
    char marks[2] = {0};
    size_t count = take_fields(&at, fields, marks);
    if (count == 1 && fields[0].digits == MAX_FIELD_DIGITS && (*at == 'T' || *at == ' ' || *at == '_'))
        cell->value = fields[0].value;
    if (*at) {
        at += *at == 'T' || *at == 't' || *at == ',' || *at == '_' || *at == '-';
        skip_blanks(&at);
        if (is_digit(*at) && take_clock(&at, true, &cell->extra) == CELL_WORD)
            return false;
        cell->extra -= take_zone(&at);
        skip_blanks(&at);
    }
    if (count == 2 && !fields[0].digits && is_digit(*at)) /* "Jan 5 12:00:00 UTC 2024" */
        fields[count++] = take_digits(&at);
    if (count > 1)
        cell->value = count == 2 ? code_of_two(fields[0], fields[1], marks[0]) : code_of_three(fields, marks);
    return !*at && is_possible(cell->value);
}

static bool read_clock(const char *at, struct cell *cell)
{
    const char *after_days = at;
    struct field days = take_digits(&after_days);
    if (days.digits && take(&after_days, ' ') && take_word(&after_days, "day|days")) {
        take(&after_days, ',');
        skip_blanks(&after_days);
        at = after_days;
    } else {
        days.value = 0;
    }
    *cell = (struct cell){0};
    cell->kind = take_clock(&at, false, &cell->value);
    if (cell->kind == CELL_WORD)
        return false;
    cell->value += days.value * DAY_S - take_zone(&at);
    return !*at;
}

bool date_read(struct span text, struct cell *cell)
{
    char copy[MAX_DATE_BYTES + 1];
    if (text.bytes > MAX_DATE_BYTES || text.bytes < 3 || memchr(text.start, '\0', text.bytes))
        return false;
    *(char *)mempcpy(copy, text.start, text.bytes) = '\0';
    return strpbrk(copy, "0123456789") && (read_date(copy, cell) || read_clock(copy, cell));
}

bool date_is_dotted(double code)
{
    return code <= -DOTTED_FLAG;
}

static double epoch_s(unsigned year, unsigned month, unsigned day)
{
    static const unsigned short days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    const double days_before_1970 = 719162;
    if (year < 1 || month < 1 || month > 12 || day < 1)
        return NAN;
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    unsigned day_of_year = days_before[month - 1] + (is_leap && month > 2) + day;
    if (day_of_year > (unsigned)(days_before[month] + (is_leap && month >= 2)))
        return NAN;
    unsigned past = year - 1, days = past * 365 + past / 4 - past / 100 + past / 400 + day_of_year - 1;
    return (days - days_before_1970) * DAY_S;
}

double date_epoch_s(double code, enum date_order order)
{
    if (!(code < date_code(10000, 0, 0) && code > -2.0 * DOTTED_FLAG) || code != (int)code)
        return NAN;
    unsigned packed = (unsigned)fabs(code) % DOTTED_FLAG;
    if (code >= 0)
        return epoch_s(packed / 10000, packed / 100 % 100, packed % 100);
    unsigned a = packed / 1000000, b = packed / 10000 % 100, c = packed % 10000;
    if (order == DATE_YMD)
        return epoch_s(full_year(a), b, c);
    return order == DATE_DMY ? epoch_s(full_year(c), b, a) : epoch_s(full_year(c), a, b);
}
