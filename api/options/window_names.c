#include "api/options/window_names.h"

#include "api/options/names.h"
#include "core/base/common.h"

#include <stdio.h>
#include <string.h>

#define MAX_NAME_BYTES 48

static const struct window_name window_names[] = {
    /* The name that replies use comes before any alias. */
    {"hann", WINDOW_HANN, 0, 0},
    {"rectangular", WINDOW_RECTANGULAR, 0, 0},
    {"hamming", WINDOW_HAMMING, 0, 0},
    {"blackman", WINDOW_BLACKMAN, 0, 0},
    {"blackmanharris", WINDOW_BLACKMAN_HARRIS, 0, 0},
    {"nuttall", WINDOW_NUTTALL, 0, 0},
    {"flattop", WINDOW_FLAT_TOP, 0, 0},
    {"bartlett", WINDOW_BARTLETT, 0, 0},
    {"kaiser", WINDOW_KAISER, 8.6, WINDOW_MAX_KAISER_BETA},
    {"tukey", WINDOW_TUKEY, 0.25, 1},
    {"boxcar", WINDOW_RECTANGULAR, 0, 0},
    {"none", WINDOW_RECTANGULAR, 0, 0},
    {"rect", WINDOW_RECTANGULAR, 0, 0},
    {"hanning", WINDOW_HANN, 0, 0},
};

const struct window_name *window_name_find(const char *text)
{
    char name[MAX_NAME_BYTES];
    snprintf(name, sizeof name, "%.*s", (int)min_size(strcspn(text, ":"), sizeof name), text);
    for (size_t i = 0; i < COUNT_OF(window_names); i++) {
        if (!option_same_spelling(name, window_names[i].name))
            continue;
        const struct window_name *first = window_names;
        while (first->kind != window_names[i].kind)
            first++;
        return first;
    }
    return NULL;
}
