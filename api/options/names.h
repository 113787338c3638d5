/* Finding options by the names that people type. */
#pragma once

#include "api/options/options.h"

enum option_scope {
    ALL_OPTIONS,
    OPTIONS_BESIDE_SAMPLES
};

/* Whether two names or words are the same, regardless of case, '_', '-' and blanks. */
bool option_same_spelling(const char *a, const char *b);

/* The option of any route that `name` spells, or OPTION_COUNT. */
enum option_id option_find_among(const char *name, enum option_scope scope);

struct option_guess {
    enum option_id nearest;
    bool is_synonym;   /* another tool's name for `nearest` */
    bool is_near_miss; /* so close that it can hardly be anything else */
};

/* What a name that is no option may have meant. Ties go to the options of `route`. */
struct option_guess option_guess(const char *name, const struct route *route, enum option_scope scope);
