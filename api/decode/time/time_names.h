/* What a column's name, or the unit written under it, says about time. */
#pragma once

#include "api/decode/table/text.h"
#include "api/signal/recording.h"

enum time_hint {
    HINT_NONE,
    HINT_INDEX, /* "n", "Unnamed: 0": may count the rows */
    HINT_MAYBE, /* "response_time", "T", "hours": time only if it keeps rising */
    HINT_TIME
};

struct time_name {
    enum time_hint hint;
    bool has_unit;
    enum time_unit unit;
    bool says_date; /* so its numbers may spell dates or years */
    bool says_modified_julian;
};

struct time_name time_name_read(struct span text);

/* Reads "ms", "(seconds)", "[µs]", … */
bool time_unit_read(struct span text, enum time_unit *unit);

struct time_scale time_unit_scale(enum time_unit unit);
