/* Finding options by the names that people type. option_find, in api/options/options.h, is the exact form. */
#pragma once

#include "api/options/options.h"

/* Whether two names or words are the same, regardless of case, '_', '-' and blanks. */
bool same_spelling(const char *a, const char *b);

struct option_guess {
    enum option_id nearest;
    bool is_synonym;   /* another tool's name for `nearest` */
    bool is_near_miss; /* so close that it can hardly be anything else */
};

/* What a name that is no option may have meant. Ties go to the options of `route`. */
struct option_guess option_guess(const char *name, enum route route);
