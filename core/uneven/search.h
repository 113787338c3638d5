/* The spectrum in which tones are sought: that of a whitened residual, at several points to a bin. Frequencies are in
 * cycles per span. A power is on the scale of tone_fit.h, and only good for finding where to fit. */
#pragma once

#include "core/uneven/nufft.h"
#include "core/uneven/residual.h"

#define SEARCH_MAX_NEIGHBOURS 64

struct search {
    struct nufft nufft;
    size_t points_per_cycle;
    size_t point_count, zero_point; /* from 0 Hz; for complex samples, from as far below as above */
    double *strengths;

    /* The noise at a point is judged from this many others, far enough apart to be independent. */
    size_t neighbour_count, neighbour_stride;
    double clear_ratio; /* a tone is significant at this many times the noise */
};

struct search_maximum {
    double cycles, power;
};

/* `false_alarm` is the chance that noise stands clear anywhere up to `max_cycles`. False if there is no memory. */
bool search_open(struct search *search, struct arena *arena, const struct residual *residual, double max_cycles,
                 double false_alarm, enum cpu_level level);
void search_close(struct search *search, struct arena *arena);

/* With room for two spectra. */
size_t search_bytes(size_t sample_count, bool is_complex, double max_cycles);

/* Fills `point_count` powers. */
void search_transform(struct search *search, const struct residual *residual, const struct whitener *whitener,
                      double *power);

/* The highest maxima from about `min_cycles` to `max_cycles`, highest first. Returns how many there are, up to `room`.
 */
size_t search_maxima(const struct search *search, const double *power, double min_cycles, double max_cycles,
                     struct search_maximum *maxima, size_t room);

/* The highest power at the points beside `cycles`. */
double search_power_at(const struct search *search, const double *power, double cycles);

/* The mean power of the noise around `cycles`; a few tones there do not raise it. */
double search_noise_at(const struct search *search, const double *power, double cycles);

/* How far those neighbours reach on either side. */
static inline double search_reach_cycles(const struct search *search)
{
    return (double)(search->neighbour_count * search->neighbour_stride) / 2 / (double)search->points_per_cycle;
}

static inline double search_max_cycles(const struct search *search)
{
    return (double)(search->point_count - 1 - search->zero_point) / (double)search->points_per_cycle;
}
