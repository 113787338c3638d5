#include "api/decode/time/iso_date.h"

#include "core/time/calendar.h"

#include <endian.h>

#define DAY_BYTES 10    /* 2024-05-31 */
#define MINUTES_BYTES 6 /* T12:00, and also +02:00 */
#define SECONDS_BYTES 3 /* :05 */
#define MAX_DECIMALS 9

#define EACH_BYTE(value) (0x0101010101010101U * (uint64_t)(value))

static inline uint64_t word_at(const char *at)
{
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return le64toh(word);
}

/* Matches eight bytes against `pattern`, in which '0' stands for any digit. Byte i of `*pairs` becomes the two-digit
 * number that starts at byte i. */
static inline bool match(const char *at, const char pattern[8], uint64_t *pairs)
{
    uint64_t wanted = word_at(pattern), digits = word_at(at) ^ wanted;
    uint64_t is_mark = ((wanted ^ EACH_BYTE('0')) + EACH_BYTE(0x7F)) >> 7 & EACH_BYTE(1);
    *pairs = digits * 10 + (digits >> 8);
    bool are_all_under_ten = ((digits | (digits + EACH_BYTE(0x80 - 10))) & EACH_BYTE(0x80)) == 0;
    return are_all_under_ten && (digits & is_mark * 0xFF) == 0;
}

static inline unsigned pair_at(uint64_t pairs, unsigned byte)
{
    return pairs >> 8 * byte & 0xFF;
}

/* Two digits that make at most `highest`. */
static inline bool read_pair(const char *at, unsigned highest, unsigned *value)
{
    *value = (unsigned)(at[0] - '0') * 10 + (unsigned)(at[1] - '0');
    return is_digit(at[0]) && is_digit(at[1]) && *value <= highest;
}

/* "12:00" */
static inline bool read_minutes(const char *at, unsigned *seconds)
{
    unsigned hours, minutes;
    if (!read_pair(at, 23, &hours) || at[2] != ':' || !read_pair(at + 3, 59, &minutes))
        return false;
    *seconds = hours * 3600 + minutes * 60;
    return true;
}

static inline const char *add_fraction(const char *at, const char *end, double *seconds)
{
    if (end - at < 2 || *at != '.' || !is_digit(at[1]))
        return at;
    const char *first = ++at;
    uint32_t digits = 0, scale = 1;
    for (; at < end && at < first + MAX_DECIMALS && is_digit(*at); at++) {
        digits = digits * 10 + (uint32_t)(*at - '0');
        scale *= 10;
    }
    *seconds += (double)digits / scale;
    return at;
}

static inline const char *subtract_zone(const char *at, const char *end, struct cell *cell)
{
    if (at < end && *at == 'Z') {
        cell->date_traits = DATE_HAS_ZONE;
        return at + 1;
    }
    unsigned offset_s;
    if (end - at < MINUTES_BYTES || (*at != '+' && *at != '-') || !read_minutes(at + 1, &offset_s))
        return at;
    cell->date_traits = DATE_HAS_ZONE;
    cell->remainder -= *at == '+' ? offset_s : -(double)offset_s;
    return at + MINUTES_BYTES;
}

/* The epoch at which the day starts, or NaN. */
static inline double read_day(const char *at)
{
    uint64_t pairs;
    unsigned day;
    if (!match(at, "0000-00-", &pairs) || !read_pair(at + 8, 31, &day))
        return NAN;
    unsigned year = pair_at(pairs, 0) * 100 + pair_at(pairs, 2);
    return year < 100 ? NAN : calendar_epoch_s((struct calendar_day){year, pair_at(pairs, 5), day});
}

static inline const char *read_after_day(double day_s, const char *at, const char *end, struct cell *cell)
{
    unsigned whole_s, second;
    if (isnan(day_s))
        return NULL;
    *cell = (struct cell){.kind = CELL_DATE, .value = day_s};
    if (end - at < MINUTES_BYTES || (*at != 'T' && *at != ' ') || !read_minutes(at + 1, &whole_s))
        return at;
    at += MINUTES_BYTES;
    cell->remainder = whole_s;
    if (end - at >= SECONDS_BYTES && *at == ':' && read_pair(at + 1, 60, &second)) {
        cell->remainder = whole_s + second;
        at = add_fraction(at + SECONDS_BYTES, end, &cell->remainder);
    }
    return subtract_zone(at, end, cell);
}

const char *iso_date_read(const char *at, const char *end, struct cell *cell)
{
    return end - at < DAY_BYTES ? NULL : read_after_day(read_day(at), at + DAY_BYTES, end, cell);
}

const char *iso_date_read_next(struct iso_date_memory *memory, const char *at, const char *end, struct cell *cell)
{
    if (end - at < DAY_BYTES)
        return NULL;
    if (!memory->text || memcmp(memory->text, at, DAY_BYTES) != 0)
        *memory = (struct iso_date_memory){at, read_day(at)};
    return read_after_day(memory->day_s, at + DAY_BYTES, end, cell);
}
