/* One cell: numbers as people write them, and dates. Plain ones are compared with strtod and timegm. */
#include "api/decode/time/date.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <time.h>

#define ISO_FORMAT "%Y-%m-%dT%H:%M:%S"
#define MAX_PLAIN_BYTES 400

static void check_number(struct span text, struct cell cell)
{
    char *end;
    double value = strtod(text.start, &end);
    bool is_plain = text.bytes && text.bytes <= MAX_PLAIN_BYTES && strspn(text.start, "+-.0123456789eE") == text.bytes;
    if (is_plain && end == span_end(text) && isfinite(value))
        assert(cell.kind == CELL_NUMBER && cell.value == value);
}

static void check_date(struct span text, struct cell cell)
{
    struct tm parts = {0};
    char respelt[sizeof "2024-05-31T12:00:00"];
    if (!strptime(text.start, ISO_FORMAT, &parts))
        return;
    double epoch_s = (double)timegm(&parts);
    if (strftime(respelt, sizeof respelt, ISO_FORMAT, &parts) == sizeof respelt - 1 && *respelt != '-' &&
        span_equals(text, span_of(respelt)))
        assert(cell.kind == CELL_DATE && cell.value + cell.remainder == epoch_s);
}

void fuzz(struct table *table)
{
    struct span text = span_between(table->source.start, table->source.end);
    for (int style = 0; style < 4; style++) {
        struct cell cell = cell_read(text, (struct number_style){style % 2 ? ',' : '.', style / 2});
        assert(cell.kind == CELL_WORD || (isfinite(cell.value) && isfinite(cell.remainder)));
        if (style % 2 == 0)
            check_number(text, cell);
        check_date(text, cell);
    }
}
