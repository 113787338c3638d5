/* One axis of a chart: where a value lies on it, and its ticks. */
#pragma once

#include "api/encode/people/phrase.h"

#define RULER_MAX_TICKS 48

struct tick {
    double value;
    char label[40];
};

struct ruler {
    double min, max; /* finite, and in that order; positive if logarithmic */
    bool is_logarithmic;
    double start_px, end_px; /* of `min` and of `max` */
    struct tick ticks[RULER_MAX_TICKS];
    size_t tick_count;
};

/* Values beyond an end lie on it. */
double ruler_place_px(const struct ruler *ruler, double value);

/* Sets the range, which is widened if the two are all but equal. */
void ruler_set_range(struct ruler *ruler, double min, double max);

/* Each of these adds ticks that are at least `spacing_px` apart. */

/* At round numbers of `unit`, whose symbol may be empty. */
void ruler_add_numbers(struct ruler *ruler, double spacing_px, struct unit unit);

/* At round frequencies, on a logarithmic ruler. `has_rate` says whether they are in Hz. */
void ruler_add_frequencies(struct ruler *ruler, double spacing_px, bool has_rate);

/* At the frequencies of periods that people know, such as a day. */
void ruler_add_periods(struct ruler *ruler, double spacing_px);

/* At round dates, on a ruler of seconds from `start_epoch_s`. It adds none if those would be under a second apart. */
void ruler_add_dates(struct ruler *ruler, double spacing_px, double start_epoch_s);
