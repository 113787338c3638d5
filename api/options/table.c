#include "api/options/table.h"

#include "api/call.h"
#include "core/base/common.h"

#include <float.h>

#define MAX_COUNT 0x1p53 /* beyond it, a double cannot tell whole numbers apart */

#define WORD_LIST(...) ((const struct option_word[]){__VA_ARGS__})
#define WORDS(...) .words = WORD_LIST(__VA_ARGS__), .word_count = COUNT_OF(WORD_LIST(__VA_ARGS__))
#define RANGE(least, most) .min = (least), .max = (most)
#define FROM(least) RANGE(least, MAX_COUNT)
#define UNBOUNDED RANGE(-DBL_MAX, DBL_MAX)
#define POSITIVE RANGE(0, DBL_MAX), .above_min = true
#define IN_HERTZ .in_hertz = true
#define BESIDE_SAMPLES .beside_samples = true

/* A row leaves out what does not apply to it. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

const struct option_spec option_table[OPTION_COUNT] = {
#define OPTION(id, type, field, kind, ...) [id] = {kind, offsetof(struct options, field), __VA_ARGS__},
#include "api/options/rows/all.def"
};

const char *option_fallback(enum option_id id, const struct route *route)
{
    for (size_t i = 0; i < MAX_ROUTE_DEFAULTS && route->defaults[i].value; i++)
        if (route->defaults[i].option == id)
            return route->defaults[i].value;
    return option_table[id].fallback;
}

const char *option_name(enum option_id id)
{
    return option_table[id].name;
}

bool option_applies(enum option_id id, const struct route *route)
{
    return option_table[id].group & route->option_groups;
}

const char *option_word(enum option_id id, unsigned value)
{
    return option_table[id].words[value].text;
}

bool option_word_applies(enum option_id id, unsigned value, const struct route *route)
{
    unsigned only_for = option_table[id].words[value].only_for;
    return option_applies(id, route) && (!only_for || only_for & route->option_groups);
}
