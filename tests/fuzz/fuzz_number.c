/* Lists of numbers on every vector level: read as strtod does, and printed so that it reads them back. */
#include "api/number/number.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

#define CAPACITY 256

/* Returns the byte after the list's last comma. */
static const char *check_list(const char *text, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char *end;
        double value = strtod(text, &end);
        text = end + strspn(end, " \t\r\n") + 1;
        assert(value == values[i] && text[-1] == ',');
    }
    return text;
}

void fuzz(struct table *table)
{
    static double values[CAPACITY];
    static char printed[CAPACITY * NUMBER_MAX_BYTES + NUMBER_PADDING_BYTES];
    const char *text = table->source.start, *plain_end = text;
    size_t plain_count = number_parse_list(CPU_PLAIN, &plain_end, values, CAPACITY);
    for (enum cpu_level level = 0; level < CPU_LEVEL_COUNT; level++) {
        if (!cpu_supports(level))
            continue;
        const char *end = text;
        size_t count = number_parse_list(level, &end, values, CAPACITY);
        assert(count == plain_count && end == check_list(text, values, count));
        end = number_print_list(level, printed, values, count, 0);
        assert(end == check_list(printed, values, count));
    }
}
