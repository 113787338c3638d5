/* The table that describes every option. */
#pragma once

#include "api/options/options.h"

enum option_type {
    TYPE_FLAG,   /* bool */
    TYPE_WORD,   /* an enum: the index of one of `words` */
    TYPE_COUNT,  /* size_t, from `min` to `max` */
    TYPE_NUMBER, /* double, from `min` to `max` */
    TYPE_TEXT,   /* const char * */
    TYPE_LIST    /* struct option_list */
};

struct option_spec {
    const char *name;
    enum option_type type;
    unsigned routes; /* a bit for each enum route */
    size_t offset;   /* in struct options */
    const char *help;

    const char *const *words; /* ends in NULL */
    size_t ifft_word_count;   /* if not 0, /ifft takes only that many of the words */
    double min, max;
    bool above_min, below_max; /* the bound itself is excluded */
    bool is_name;              /* the user's own text, taken as it is */

    const char *fallback;           /* the default, as text; NULL if there is none */
    const char *transform_fallback; /* the default on /fft and /ifft, where it differs */
};

extern const struct option_spec option_table[OPTION_COUNT];

/* The default on `route`, or NULL. */
const char *option_fallback(const struct option_spec *spec, enum route route);

/* How many of its words `route` takes. */
size_t option_word_count(const struct option_spec *spec, enum route route);
