/* The table that describes every option. Its rows are in rows/. */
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

struct option_word {
    const char *text;
    unsigned only_for;       /* if not 0, only routes that take one of these groups take the word */
    const char *synonyms[2]; /* that are taken too, but not listed */
};

struct option_spec {
    enum option_type type;
    size_t offset; /* in struct options */
    const char *name;
    enum option_group group;
    const char *help;

    const struct option_word *words; /* by value */
    size_t word_count;
    double min, max;
    bool above_min, below_max; /* the bound itself is excluded */
    bool in_hertz;             /* "48 kHz" will do */
    bool is_name;              /* the user's own text, taken as it is */
    const char *bare_value;    /* what its name alone means in a query; NULL if nothing */
    const char *fallback;      /* the default, as text; NULL if there is none */

    /* Also read from a key beside a body's samples. No further option may be: bodies carry users' own keys, and a
     * request that works today has to keep its meaning. */
    bool beside_samples;
};

extern const struct option_spec option_table[OPTION_COUNT];

/* The default on `route`, or NULL. */
const char *option_fallback(enum option_id id, const struct route *route);
