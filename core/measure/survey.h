/* A first look at a record for the harmonics' sake: its spectrum under Hann's window, whatever the chart's is. */
#pragma once

#include "core/measure/fundamental.h"
#include "core/measure/series_fit.h"

/* A tone at k cycles per record has its amplitude squared in bin k. */
struct survey {
    double *power;
    size_t count;
};

/* Of `values`, taken at the times of `data`. Uneven ones must have a mean of 0, and are surveyed up to
 * `max_cycles`; even ones up to half their rate. False if there is no memory. */
bool survey_take(struct arena *arena, const struct series_data *data, const double *values, double max_cycles,
                 struct survey *survey);

/* The maxima from `min_cycles` on, placed between bins. With `only_clear`, those that stand clear of the noise. */
void survey_partials(const struct survey *survey, double min_cycles, bool only_clear, struct partials *partials);

/* The mean power that noise has around a frequency, on the high side where few bins can tell. */
double survey_noise_near(const struct survey *survey, double cycles);

/* The power, as a tone's amplitude squared, of all within `reach_cycles` of a frequency, less the noise further out. */
double survey_excess_near(const struct survey *survey, double cycles, double reach_cycles);
